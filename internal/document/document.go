// Package document has the JSON forms of what the store holds, so that the
// command line and the API cannot drift apart.
package document

import (
	"encoding/json"
	"slices"
	"time"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/internal/wording"
	"regcap/models"
)

// Signed is a run's figures and findings, with its state and manifest as
// further figures.
func Signed(sealed *audit.Sealed, status *audit.Status) *figure.Results {
	results := &figure.Results{Currency: sealed.Results.Currency, Figures: slices.Clone(sealed.Results.Figures), Findings: sealed.Results.Findings}
	add := func(id, label, text string) {
		results.Add(figure.Figure{ID: id, Label: figure.Text(label), Value: figure.Text(text)})
	}
	add("run.state", "State", string(status.State))
	add("run.manifest", "Manifest", string(sealed.Digest))
	if replaces := status.Replaces(); replaces.Number > 0 {
		add("run.replaces", "Replaces", replaces.String())
	}
	return results
}

// Runs is a list of runs.
type Runs struct {
	Runs []Run `json:"runs"`
}

// Run is a run in a list.
type Run struct {
	Run      audit.RunID               `json:"run"`
	State    audit.State               `json:"state"`
	SealedAt time.Time                 `json:"sealed_at"`
	Manifest snapshot.Digest           `json:"manifest"`
	Late     bool                      `json:"late"`
	Blocked  bool                      `json:"blocked"`
	Replaces audit.RunID               `json:"replaces,omitzero"`
	Figures  map[string]console.Figure `json:"figures"`
}

// Filed is the one figure that the index holds of a run.
func Filed(run models.Run) *figure.Results {
	return &figure.Results{Currency: run.Currency, Figures: []figure.Figure{{ID: run.Figure, Value: run.Filed}}}
}

// NewRun lists a run with some of its figures.
func NewRun(run models.Run, shown *figure.Results) Run {
	figures := console.NewDocument("", shown, wording.English()).Figures
	return Run{run.ID, run.State, run.SealedAt, run.Manifest, run.Late, run.Blocked, run.Replaces, figures}
}

// Log is a list of records.
type Log struct {
	Records []Record `json:"records"`
}

// Record is a record as it was hashed, at its place in the log.
type Record struct {
	Index  int64           `json:"index"`
	Record json.RawMessage `json:"record"`
}

// NewLog lists entries.
func NewLog(entries []audit.Entry) Log {
	log := Log{Records: []Record{}}
	for _, e := range entries {
		log.Records = append(log.Records, Record{e.Index, json.RawMessage(e.Body)})
	}
	return log
}

// Users is a list of users.
type Users struct {
	Users []audit.User `json:"users"`
}

// NewUsers leaves out the digests of their passwords.
func NewUsers(users []audit.User) Users {
	listed := append([]audit.User{}, users...)
	for i := range listed {
		listed[i].Password = ""
	}
	return Users{listed}
}

// Tokens is a list of API tokens.
type Tokens struct {
	Tokens []audit.Token `json:"tokens"`
}

// NewTokens leaves out the digests of their secrets.
func NewTokens(tokens []audit.Token) Tokens {
	listed := append([]audit.Token{}, tokens...)
	for i := range listed {
		listed[i].Secret = ""
	}
	return Tokens{listed}
}
