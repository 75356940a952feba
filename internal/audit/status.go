package audit

import (
	"slices"
	"strings"

	"regcap/internal/fault"
)

// State is how far a run has come. It is in no digest.
type State string

// The states. Rejected and filed are final.
const (
	Draft     State = "draft"
	Submitted State = "submitted"
	Approved  State = "approved"
	Filed     State = "filed"
	Rejected  State = "rejected"
)

// States are all the states there are.
var States = []State{Draft, Submitted, Approved, Filed, Rejected}

// Check refuses a state that no run has.
func (s State) Check() error {
	if slices.Contains(States, s) {
		return nil
	}
	return fault.Fault{Value: string(s), Cause: "there is no such state", Remedy: "use draft, submitted, approved, filed or rejected"}
}

// Stands reports whether a run in this state is one that others are measured against.
func (s State) Stands() bool { return s == Approved || s == Filed }

// Status is a run's seal and its sign-off steps, and the state that they give.
type Status struct {
	State  State
	Sealed Entry
	// Steps are the waivers, the submission, the decisions and the filing, in order.
	Steps []Entry
}

// StatusOf replays the records of one run, the seal first.
func StatusOf(entries []Entry) (*Status, error) {
	if len(entries) == 0 || entries[0].Kind != KindSeal {
		return nil, Damaged("the log holds no seal for this run")
	}
	s := &Status{State: Draft, Sealed: entries[0]}
	for _, e := range entries[1:] {
		if err := s.Apply(e); err != nil {
			return nil, Damaged("%s breaks the rules of sign-off: %v", e.Describe(), err)
		}
	}
	return s, nil
}

// Of returns the steps of one kind.
func (s *Status) Of(kind Kind) []Entry {
	return slices.DeleteFunc(slices.Clone(s.Steps), func(e Entry) bool { return e.Kind != kind })
}

// Replaces names the run that this one restates. That is the one in its report,
// unless another was approved between its seal and its own approval.
func (s *Status) Replaces() RunID {
	for _, step := range slices.Backward(s.Steps) {
		if step.Replaces.Number > 0 {
			return step.Replaces
		}
	}
	return s.Sealed.Replaces
}

// Unwaived lists the blocking findings that still stop a submission.
func (s *Status) Unwaived() []string {
	return slices.DeleteFunc(slices.Clone(s.Sealed.Seal.Blocking), func(code string) bool {
		return slices.ContainsFunc(s.Steps, func(e Entry) bool { return e.Kind == KindWaive && e.Finding == code })
	})
}

// ApprovalsLacking is how many more approvers must sign.
func (s *Status) ApprovalsLacking() int {
	return max(s.Sealed.Seal.Approvers, 1) - len(s.Of(KindApprove))
}

// Allows says why a user may not take a step of this kind now, whatever the
// user's roles are, or returns nil.
func (s *Status) Allows(kind Kind, user string) error {
	run := s.Sealed.Run
	needed, isStep := map[Kind]State{KindWaive: Draft, KindSubmit: Draft, KindApprove: Submitted, KindReject: Submitted, KindFile: Approved}[kind]
	took := func(kinds ...Kind) bool {
		return slices.ContainsFunc(s.Steps, func(e Entry) bool { return e.By == user && slices.Contains(kinds, e.Kind) })
	}
	switch {
	case !isStep:
		return fault.Refuse("%s is already sealed", run)
	case strings.Contains(user, ":"):
		return fault.Refuse("%s is not a user and cannot sign", user)
	case s.State == Rejected:
		return fault.Refuse("%s was rejected, which is final; mend the cause and run it again, with --new if no input changes", run)
	case s.State == Draft && needed != Draft:
		return fault.Refuse("%s is a draft and has not been submitted", run)
	case s.State == Submitted && needed == Approved:
		return fault.Refuse("%s is submitted but not yet approved", run)
	case s.State != needed:
		return fault.Refuse("%s is already %s", run, s.State)
	case kind == KindApprove && took(KindSubmit, KindWaive):
		return fault.Refuse("%s submitted %s, and the same person cannot approve it", user, run)
	case kind == KindApprove && took(KindApprove):
		return fault.Refuse("%s has already approved %s, which needs a second, different approver", user, run)
	}
	return nil
}

// Apply takes one step, or says which rule forbids it.
func (s *Status) Apply(e Entry) error {
	run := s.Sealed.Run
	if e.Run != run || e.Manifest != s.Sealed.Manifest {
		return fault.Refuse("the step names the manifest %.16s, but that of %s is %.16s", e.Manifest, run, s.Sealed.Manifest)
	}
	if err := s.Allows(e.Kind, e.By); err != nil {
		return err
	}
	switch e.Kind {
	case KindWaive:
		if !slices.Contains(s.Unwaived(), e.Finding) {
			return fault.Refuse("%s has no blocking finding %q left to waive", run, e.Finding)
		}
	case KindSubmit:
		if codes := s.Unwaived(); len(codes) > 0 {
			return fault.Refuse("%s has blocking findings (%s); mend them, or waive each with --waive CODE=REASON", run, strings.Join(codes, ", "))
		}
		s.State = Submitted
	case KindApprove:
		if s.ApprovalsLacking() == 1 {
			s.State = Approved
		}
	case KindReject:
		s.State = Rejected
	case KindFile:
		s.State = Filed
	}
	s.Steps = append(s.Steps, e)
	return nil
}
