// Package demo makes a workspace with a made-up bank and a made-up insurer, and
// works three months in it.
package demo

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"os"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/signoff"
	"regcap/jobs"
	"regcap/models"
)

// The months that are run. All but the last are signed off.
var firstPeriod, lastPeriod = calendar.MonthOf(2025, 10), calendar.MonthOf(2025, 12)

var entities = []string{"bank", "insurer"}

var users = []audit.User{
	{Name: "maker", Grants: []audit.Grant{{Role: audit.RolePreparer}}},
	{Name: "checker", Grants: []audit.Grant{{Role: audit.RoleApprover}}},
	{Name: "auditor", Grants: []audit.Grant{{Role: audit.RoleAuditor}}},
	{Name: "admin", Grants: []audit.Grant{{Role: audit.RoleAdmin}}},
}

// Tour is what the demo made.
type Tour struct {
	Runs  []models.Run
	Users []string
	// Password serves all the users. It is new each time.
	Password string
}

// Make fills a new or empty folder. by is the actor in the log.
func Make(ctx context.Context, dir, by string) (tour Tour, err error) {
	if found, err := os.ReadDir(dir); len(found) > 0 || err != nil && !errors.Is(err, os.ErrNotExist) {
		return tour, fault.Fault{Place: fault.Place{File: dir}, Cause: "this is not a new or empty folder", Remedy: "remove it, or name another, as in regcap demo demo2"}
	}
	// The books reach this month, so that the schedule has something to do.
	if err := cmp.Or(writeBank(dir, max(calendar.DateOf(time.Now()).Month(), lastPeriod+1)), writeInsurer(dir)); err != nil {
		return tour, err
	}
	runner, err := jobs.Open(ctx, dir)
	if err != nil {
		return tour, err
	}
	defer func() { err = errors.Join(err, runner.Close()) }()
	desk := signoff.New(runner.Store)
	tour.Password = strings.ToLower(rand.Text()[:16])
	for _, user := range users {
		if err := desk.AddUser(ctx, by, user, tour.Password); err != nil {
			return tour, err
		}
		tour.Users = append(tour.Users, user.Name)
	}
	group, groupCtx := errgroup.WithContext(ctx)
	for _, entity := range entities {
		group.Go(func() error { return workMonths(groupCtx, runner, desk, entity, by) })
	}
	if err := group.Wait(); err != nil {
		return tour, err
	}
	tour.Runs, err = runner.Store.Runs(ctx, models.RunFilter{})
	return tour, err
}

func workMonths(ctx context.Context, runner *jobs.Runner, desk *signoff.Desk, entity, by string) error {
	for period := firstPeriod; period <= lastPeriod; period++ {
		if entity == "bank" && period == lastPeriod {
			if err := postLateLoss(runner.Workspace.Dir); err != nil {
				return err
			}
		}
		outcome, err := runner.Run(ctx, entity, period, jobs.Options{By: by})
		if err != nil || period == lastPeriod {
			return err
		}
		for _, step := range []signoff.Step{
			{Kind: audit.KindSubmit, By: "maker", Comment: "Made-up month-end"},
			{Kind: audit.KindApprove, By: "checker", Comment: "Made-up approval"},
			{Kind: audit.KindFile, By: "maker", Reference: "MADE-UP-" + period.String()},
		} {
			step.Run = outcome.Run.ID
			if _, err := desk.Take(ctx, step); err != nil {
				return err
			}
		}
		if err := runner.Publish(ctx, outcome.Run.ID); err != nil {
			return err
		}
	}
	return nil
}
