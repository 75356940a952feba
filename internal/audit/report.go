package audit

import (
	"errors"
	"fmt"
	"strings"

	"regcap/internal/fault"
)

// Report is what a verification found.
type Report struct {
	Records, Runs, Blobs int
	// Key is the one in force.
	Key PublicKey
	// Damage names each thing that is not as it was recorded.
	Damage []string
	// Cautions are limits on what the verification shows.
	Cautions []string
}

// Found notes damage.
func (r *Report) Found(format string, args ...any) {
	r.Damage = append(r.Damage, fmt.Sprintf(format, args...))
}

// Caution notes a limit.
func (r *Report) Caution(format string, args ...any) {
	r.Cautions = append(r.Cautions, fmt.Sprintf(format, args...))
}

// Absorb notes a refusal as damage and returns nil. Any other error is
// returned as it is.
func (r *Report) Absorb(err error) error {
	if _, refused := errors.AsType[fault.Refusal](err); !refused {
		return err
	}
	r.Damage = append(r.Damage, err.Error())
	return nil
}

// CheckKeys notes what is wrong with a log's keys, and whether they can be used at all.
func (r *Report) CheckKeys(keys Keys, expected PublicKey) bool {
	if err := keys.Check(); err != nil {
		r.Found("%v", err)
		return false
	}
	r.Key = keys.Current()
	for _, e := range keys.unvouched() {
		r.Caution("%s replaced a lost key, so no earlier key vouches for %s", e.Describe(), e.Key.Public.Fingerprint())
	}
	if expected != "" {
		if err := keys.descendFrom(expected); err != nil {
			r.Found("%v", err)
		}
	}
	return true
}

// Err is a refusal that lists the damage, or nil if there is none.
func (r *Report) Err() error {
	if len(r.Damage) == 0 {
		return nil
	}
	shown := r.Damage[:min(len(r.Damage), fault.ShownInFull)]
	text := "verification failed:\n  " + strings.Join(shown, "\n  ")
	if more := len(r.Damage) - len(shown); more > 0 {
		text += fmt.Sprintf("\n  and %d more", more)
	}
	return fault.Refusal{Reason: text}
}
