package signoff

import (
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/storetest"
)

const phrase = "a long test phrase"

var shell = Shell("test")

type office struct {
	*Desk
	t   *testing.T
	now time.Time
}

func newOffice(t *testing.T, place storetest.Place) *office {
	o := &office{Desk: New(place.Open(t)), t: t, now: storetest.Day}
	o.Now = func() time.Time { return o.now }
	o.add("maker", audit.Grant{Role: audit.RolePreparer}, audit.Grant{Role: audit.RoleApprover})
	o.add("checker", audit.Grant{Role: audit.RoleApprover})
	return o
}

func sqliteOffice(t *testing.T) *office { return newOffice(t, storetest.Place{Dir: t.TempDir()}) }

func (o *office) add(name string, grants ...audit.Grant) {
	o.expect(o.AddUser(o.t.Context(), shell, audit.User{Name: name, Grants: grants, Identity: audit.Identity{Issuer: "idp", Subject: name}}, ""), "")
}

// expect wants an error that says something, or with "" none.
func (o *office) expect(err error, want string) {
	o.t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		o.t.Fatalf("got %v, want %q", err, want)
	}
}

func (o *office) take(step Step, run, want string) *audit.Status {
	o.t.Helper()
	step.Run = storetest.ID(o.t, run)
	status, err := o.Take(o.t.Context(), step)
	o.expect(err, want)
	return status
}

var (
	submit  = Step{Kind: audit.KindSubmit, By: "maker"}
	approve = Step{Kind: audit.KindApprove, By: "checker"}
)

func TestALargerMoveNeedsAComment(t *testing.T) {
	o := sqliteOffice(t)
	for _, run := range []storetest.Run{
		{Name: "bank/2025-10/1", Filed: "1000.00"}, {Name: "bank/2025-11/1", Filed: "1100.00"},
		{Name: "bank/2025-12/1", Filed: "899.99"}, {Name: "bank/2025-09/1", Filed: "1"},
	} {
		run.CommentAbove = "0.1"
		storetest.Seal(t, o.Store, run)
	}
	o.take(submit, "bank/2025-10", "")
	o.take(approve, "bank/2025-10", "")
	o.take(submit, "bank/2025-11", "") // exactly 10%
	o.take(submit, "bank/2025-09", "") // nothing approved before it
	o.take(Step{Kind: audit.KindSubmit, By: "maker", Comment: "  "}, "bank/2025-12", "from 1000.00 in bank/2025-10/1 to 899.99, by more than the entity's threshold of 10%")
	o.take(Step{Kind: audit.KindSubmit, By: "maker", Comment: "a recovery"}, "bank/2025-12", "")
}

func TestWaiversStandOrFallWithTheSubmission(t *testing.T) {
	o := sqliteOffice(t)
	storetest.Seal(t, o.Store, storetest.Run{Name: "bank/2025-12/1", Filed: "1", Blocking: []string{"a", "b"}})
	waive := func(waivers ...Waiver) Step { return Step{Kind: audit.KindSubmit, By: "maker", Waivers: waivers} }
	o.take(waive(Waiver{"a", "known"}), "bank/2025-12", "blocking findings (b)")
	o.take(waive(Waiver{"b", "known"}), "bank/2025-12", "blocking findings (a)")
	o.take(waive(Waiver{"a", " "}), "bank/2025-12", "no reason")
	o.take(waive(Waiver{"c", "known"}), "bank/2025-12", `no blocking finding "c"`)
	if status := o.take(waive(Waiver{"a", "known"}, Waiver{"b", "small"}), "bank/2025-12", ""); len(status.Steps) != 3 {
		t.Errorf("steps %+v", status.Steps)
	}
}

func TestApprovalIsBoundToTheManifestAndGetsAReceipt(t *testing.T) {
	o := sqliteOffice(t)
	seen := storetest.Seal(t, o.Store, storetest.Run{Name: "bank/2025-12/1", Filed: "1"})
	storetest.Seal(t, o.Store, storetest.Run{Name: "bank/2025-12/2", Filed: "2"})
	o.take(submit, "bank/2025-12/1", "")
	o.take(submit, "bank/2025-12/2", "")
	bound := Step{Kind: audit.KindApprove, By: "checker", Manifest: seen.Manifest}
	o.take(bound, "bank/2025-12", "that you named")
	receipt, err := o.Store.Receipt(t.Context(), o.take(bound, "bank/2025-12/1", "").Steps[1])
	o.expect(err, "")
	keys, _ := o.Store.Keys(t.Context())
	tree, err := keys.Open(receipt.Checkpoint)
	o.expect(err, "")
	if entry, err := receipt.Records[0].Check(tree); err != nil || entry.Manifest != seen.Manifest || entry.By != "checker" {
		t.Errorf("the receipt holds %+v, %v", entry, err)
	}
	if replaces := o.take(approve, "bank/2025-12/2", "").Replaces(); replaces != seen.Run {
		t.Errorf("the restatement replaces %q", replaces)
	}
	o.take(Step{Kind: audit.KindFile, By: "maker", Reference: "R"}, "bank/2025-12/1", "replaced by bank/2025-12/2")
}

func TestNobodySignsForADamagedReport(t *testing.T) {
	o := sqliteOffice(t)
	seal := storetest.Seal(t, o.Store, storetest.Run{Name: "bank/2025-12/1", Filed: "1"})
	o.take(submit, "bank/2025-12", "")
	sealed, _ := audit.Load(t.Context(), o.Store, seal.Manifest)
	_, err := o.Store.SQL().Exec("DELETE FROM blobs WHERE digest = ?", string(sealed.Manifest.Documents[0].Digest))
	o.expect(err, "")
	o.take(approve, "bank/2025-12", "missing")
}

func TestOfRacingDecisionsOneWins(t *testing.T) {
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		place := empty(t)
		o := newOffice(t, place)
		run := storetest.Seal(t, o.Store, storetest.Run{Name: "bank/2025-12/1", Filed: "1"}).Run
		o.take(submit, "bank/2025-12", "")
		var won atomic.Int32
		var racers sync.WaitGroup
		for i := range 6 {
			desk := New(place.Open(t))
			racers.Go(func() {
				_, err := desk.Take(t.Context(), Step{Kind: []audit.Kind{audit.KindApprove, audit.KindReject}[i%2], Run: run, By: "checker", Comment: "why"})
				if err == nil {
					won.Add(1)
				} else if _, refused := errors.AsType[fault.Refusal](err); !refused {
					t.Error(err)
				}
			})
		}
		if racers.Wait(); won.Load() != 1 {
			t.Errorf("%d decisions won", won.Load())
		}
		storetest.Whole(t, o.Store)
	})
}

func TestRolesAreLimitedToEntitiesAndDays(t *testing.T) {
	first := calendar.Day(2026, 8, 1)
	deputy := audit.User{Name: "deputy", Grants: []audit.Grant{{Role: audit.RoleApprover, Entities: []string{"bank"}, From: first, Until: first + 1}}}
	for _, c := range []struct {
		action  Action
		entity  string
		after   time.Duration
		allowed bool
	}{
		{Decide, "bank", -time.Second, false}, {Decide, "bank", 0, true}, {Decide, "bank", 48*time.Hour - time.Second, true}, {Decide, "bank", 48 * time.Hour, false},
		{Decide, "insurer", 0, false}, {Read, "bank", 0, true}, {Read, "insurer", 0, false}, {Read, "", 0, false},
		{Prepare, "bank", 0, false}, {Administer, "bank", 0, false}, {"unknown", "bank", 0, false},
	} {
		if err := Permit(deputy, c.action, c.entity, first.Time().Add(c.after)); (err == nil) != c.allowed {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestAdminsStayWithinTheirEntities(t *testing.T) {
	o, ctx := sqliteOffice(t), t.Context()
	o.add("root", audit.Grant{Role: audit.RoleAdmin})
	o.add("local", audit.Grant{Role: audit.RoleAdmin, Entities: []string{"bank"}})
	o.add("clerk", audit.Grant{Role: audit.RoleAuditor, Entities: []string{"bank"}})
	grant := func(entities ...string) func(*audit.User) error {
		return func(u *audit.User) error {
			u.Grants = append(u.Grants, audit.Grant{Role: audit.RoleApprover, Entities: entities})
			return nil
		}
	}
	o.expect(o.ChangeUser(ctx, "local", "clerk", grant("bank")), "")
	o.expect(o.ChangeUser(ctx, "local", "clerk", grant("insurer")), "admin for insurer")
	o.expect(o.ChangeUser(ctx, "local", "clerk", grant()), "all entities")
	o.expect(o.SetPassword(ctx, "local", "root", phrase), "all entities")
	o.expect(o.ChangeUser(ctx, "maker", "clerk", grant("bank")), "role admin")
	o.expect(o.ChangeUser(ctx, "root", "root", grant()), "their own")
	o.expect(o.ChangeUser(ctx, "root", "clerk", grant()), "")
	auditor := []audit.Grant{{Role: audit.RoleAuditor}}
	o.expect(o.AddUser(ctx, shell, audit.User{Name: "clerk", Grants: auditor}, phrase), "already exists")
	o.expect(o.AddUser(ctx, shell, audit.User{Name: audit.Scheduler, Grants: auditor}, phrase), "cannot be a user's name")
	o.expect(o.AddUser(ctx, shell, audit.User{Name: "bare", Grants: auditor}, ""), "at least 12")
	o.expect(o.AddUser(ctx, shell, audit.User{Name: "twin", Grants: auditor, Identity: audit.Identity{Issuer: "idp", Subject: "maker"}}, ""), "already that of maker")
}

func TestPasswordsAreThrottledAfterFiveFailuresInARow(t *testing.T) {
	o := sqliteOffice(t)
	signIn := func(name, password, want string) {
		t.Helper()
		_, err := o.SignIn(t.Context(), name, password)
		o.expect(err, want)
	}
	signIn("maker", "", "wrong") // has no password
	signIn("", phrase, "wrong")
	o.expect(o.SetPassword(t.Context(), shell, "maker", phrase), "")
	for _, failures := range []int{4, 5} {
		signIn("maker", phrase, "")
		for range failures {
			signIn("maker", "another", "wrong user name or password")
		}
	}
	signIn("maker", phrase, "too many")
	o.now = o.now.Add(time.Minute)
	signIn("maker", "another", "wrong user name or password")
	o.now = o.now.Add(time.Minute)
	signIn("maker", phrase, "too many")
	o.now = o.now.Add(time.Minute)
	signIn("maker", phrase, "")
	o.expect(o.ChangeUser(t.Context(), shell, "maker", func(u *audit.User) error { u.Disabled = true; return nil }), "")
	signIn("maker", phrase, "disabled")
}

// The vector is from the tests of Argon2's reference implementation.
func TestHashesAreStandardArgon2id(t *testing.T) {
	const hash = "$argon2id$v=19$m=65536,t=2,p=1$c29tZXNhbHQ$CTFhFdXPJO1aFaMaO6Mm5c8y7cJHAph8ArZWb2GRPPc"
	if !passwordMatches("password", hash) {
		t.Error("the reference hash does not match")
	}
}

func TestTokensAndIdentities(t *testing.T) {
	o, ctx := sqliteOffice(t), t.Context()
	signIn := func(secret, want string) {
		t.Helper()
		user, err := o.SignInToken(ctx, secret)
		if o.expect(err, want); (user.Name == "maker") != (want == "") {
			t.Fatalf("signed in %q", user.Name)
		}
	}
	_, _, err := o.IssueToken(ctx, "checker", "maker", "", 0)
	o.expect(err, "role admin")
	secret, token, err := o.IssueToken(ctx, "maker", "maker", "feed", 0)
	o.expect(err, "")
	signIn(secret, "")
	signIn(secret+"x", "unknown")
	signIn("", "unknown")
	var leaks int
	o.expect(o.Store.SQL().QueryRow("SELECT count(*) FROM log_records WHERE instr(body, ?)", secret[len(secret)-20:]).Scan(&leaks), "")
	if leaks > 0 {
		t.Error("the secret is in the log")
	}
	o.now = storetest.Day.AddDate(0, 0, 91)
	signIn(secret, "expired")
	o.now = storetest.Day
	o.expect(o.RevokeToken(ctx, "maker", token.ID), "")
	signIn(secret, "revoked")
	if user, err := o.SignInIdentity(ctx, audit.Identity{Issuer: "idp", Subject: "checker"}); err != nil || user.Name != "checker" {
		t.Error(user, err)
	}
	_, err = o.SignInIdentity(ctx, audit.Identity{Issuer: "elsewhere", Subject: "checker"})
	o.expect(err, "no user")
}
