package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/signoff"
	"regcap/jobs"
)

func init() {
	register(newSubmit)
	register(newApprove)
	register(newReject)
	register(newFile)
}

// stepRequest is a sign-off step as the flags give it.
type stepRequest struct {
	signoff.Step
	waivers []string
}

func newSubmit(a *app) *cobra.Command {
	command, request := a.stepCommand(audit.KindSubmit, "Put a draft before the approvers", `  regcap submit bank/2025-12 --as maker
  regcap submit bank/2025-12 --as maker --waive unmapped-account="Closed in January" --comment "One large fraud loss"`)
	command.Flags().StringVar(&request.Comment, "comment", "", "a `COMMENT`, needed if the filed figure moved by more than the entity's threshold")
	command.Flags().StringArrayVar(&request.waivers, "waive", nil, "set a blocking finding aside, as `CODE=REASON`")
	return command
}

func newApprove(a *app) *cobra.Command {
	command, request := a.stepCommand(audit.KindApprove, "Approve a submitted run, and get a signed receipt", `  regcap approve bank/2025-12/1 --as checker`)
	command.Flags().StringVar(&request.Comment, "comment", "", "a `COMMENT`, printed on the certificate")
	return command
}

func newReject(a *app) *cobra.Command {
	command, request := a.stepCommand(audit.KindReject, "Reject a submitted run, for good", `  regcap reject bank/2025-12/1 --as checker --reason "November's losses are missing"`)
	command.Flags().StringVar(&request.Comment, "reason", "", "the `REASON` why the run is rejected")
	return command
}

func newFile(a *app) *cobra.Command {
	command, request := a.stepCommand(audit.KindFile, "Record that an approved run went to the supervisor", `  regcap file bank/2025-12/1 --as maker --reference R-2025-12`)
	command.Flags().StringVar(&request.Reference, "reference", "", "the supervisor's `REFERENCE`")
	command.Flags().StringVar(&request.Comment, "comment", "", "a `COMMENT`, printed on the certificate")
	return command
}

func (a *app) stepCommand(kind audit.Kind, short, example string) (*cobra.Command, *stepRequest) {
	request := &stepRequest{Step: signoff.Step{Kind: kind}}
	command := &cobra.Command{
		Use:               string(kind) + " RUN --as NAME",
		GroupID:           groupSignOff,
		Short:             short,
		Long:              short + ".\n\nThe password is asked for, or read from " + passwordVariable + ".",
		Example:           example,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completeRun,
		RunE: func(c *cobra.Command, args []string) error {
			step, err := request.step(args[0])
			if err != nil {
				return err
			}
			return a.changing(c.Context(), func(runner *jobs.Runner) error { return a.takeStep(c.Context(), runner, step) })
		},
	}
	command.Flags().StringVar(&request.By, "as", "", "your user's `NAME`")
	command.Flags().StringVar((*string)(&request.Manifest), "manifest", "", "refuse unless the run's manifest starts with this `DIGEST`")
	return command, request
}

func (r *stepRequest) step(run string) (step signoff.Step, err error) {
	step = r.Step
	if step.Run, err = audit.ParseRunID(run); err != nil {
		return step, err
	}
	if step.By == "" {
		return step, fault.New("nobody is named to take this step", "give --as NAME")
	}
	for _, waiver := range r.waivers {
		code, reason, _ := strings.Cut(waiver, "=")
		step.Waivers = append(step.Waivers, signoff.Waiver{Code: code, Reason: reason})
	}
	return step, step.Check()
}

func (a *app) takeStep(ctx context.Context, runner *jobs.Runner, step signoff.Step) error {
	sealed, status, err := runner.Load(ctx, step.Run)
	if err != nil {
		return err
	}
	// What is signed is the run that is shown, even if another is sealed meanwhile.
	step.Run = sealed.Manifest.Run
	if os.Getenv(passwordVariable) == "" && canAsk() {
		shown := &app{dir: a.dir, stdout: a.stderr, stderr: a.stderr}
		if err := shown.printRun(runSummary{sealed: sealed, status: status}); err != nil {
			return err
		}
	}
	password, err := a.password(ctx, fmt.Sprintf("\nPassword of %s, to %s %s: ", step.By, step.Kind, step.Run))
	if err != nil {
		return err
	}
	desk := signoff.New(runner.Store)
	if _, err := desk.SignIn(ctx, step.By, password); err != nil {
		return err
	}
	summary := runSummary{sealed: sealed}
	if summary.status, err = desk.Take(ctx, step); err != nil {
		return err
	}
	// The step is recorded and cannot be taken again, so this is no failure of it.
	if err := runner.Publish(ctx, step.Run); err != nil {
		fmt.Fprintf(a.stderr, "regcap: the step is recorded, but out/ is not up to date: %v\nRun 'regcap store publish %s'.\n", err, step.Run)
	}
	if step.Kind == audit.KindApprove {
		receipt, err := runner.Store.Receipt(ctx, summary.status.Steps[len(summary.status.Steps)-1])
		if err != nil {
			return err
		}
		path := shortPath(filepath.Join(step.Run.Folder(a.dir), audit.ReceiptFile(step.By)))
		summary.extra = append(summary.extra, textFigure("receipt.file", "Receipt", path), textFigure("receipt.checkpoint", "Checkpoint", string(receipt.Checkpoint)))
		summary.closing = []string{"Receipt:  " + path, "", "Keep the receipt, or this signed checkpoint, away from this machine:", "", strings.TrimSpace(string(receipt.Checkpoint))}
	}
	return a.printRun(summary)
}
