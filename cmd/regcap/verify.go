package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/bundle"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/jobs"
	"regcap/models"
)

func init() { register(newVerify) }

func newVerify(a *app) *cobra.Command {
	var kept keptFiles
	command := &cobra.Command{
		Use:     "verify [BUNDLE]",
		GroupID: groupAudit,
		Short:   "Check the store or a bundle, and name whatever is damaged",
		Long: `Check every record, proof, signature and digest of the store, or of a bundle.

A store that was rolled back or rewritten as a whole looks sound from inside.
Only a checkpoint or an approver's receipt that was kept elsewhere shows it.`,
		Example: `  regcap verify --checkpoint kept.txt
  regcap verify december.zip --key firm.pub`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			expected, err := kept.read()
			if err != nil {
				return err
			}
			if len(args) == 1 {
				return a.verifyBundle(c.Context(), args[0], expected)
			}
			return a.verifyStore(c.Context(), expected)
		},
	}
	command.Flags().StringVar(&kept.checkpoint, "checkpoint", "", "a `FILE` with a checkpoint or a receipt that the log must still hold")
	kept.keyFlag(command)
	return command
}

func (a *app) verifyStore(ctx context.Context, expected audit.Expected) error {
	err := a.reading(ctx, func(runner *jobs.Runner) error {
		report, err := runner.Store.Verify(ctx, expected)
		if err != nil {
			return err
		}
		return a.printVerification("", "The store", report, cautions(report, expected, false))
	})
	if errors.Is(err, models.ErrNoStore) && expected.Checkpoint != "" {
		return fault.Refusal{Reason: "there is no store here, so it is behind the checkpoint: it was removed, or this is another folder"}
	}
	return err
}

func (a *app) verifyBundle(ctx context.Context, path string, expected audit.Expected) error {
	opened, err := bundle.Open(ctx, path, expected)
	if err != nil {
		return err
	}
	defer opened.Close()
	if opened.Sealed == nil {
		return a.printVerification("", path, &opened.Report, nil)
	}
	run := opened.Sealed.Manifest.Run.String()
	return a.printVerification(run, path, &opened.Report, cautions(&opened.Report, expected, true),
		textFigure("run.name", "Run", run),
		textFigure("run.state", "State", string(opened.Status.State)),
		textFigure("run.manifest", "Manifest", string(opened.Sealed.Digest)))
}

func (a *app) printVerification(run, subject string, report *audit.Report, findings []figure.Finding, extra ...figure.Figure) error {
	verdict := "whole"
	if len(report.Damage) > 0 {
		verdict = "damaged"
	}
	results := &figure.Results{Findings: findings, Figures: append(extra,
		figure.Figure{ID: "verify.records", Label: figure.Text("Records"), Value: figure.Count(report.Records)},
		figure.Figure{ID: "verify.runs", Label: figure.Text("Runs"), Value: figure.Count(report.Runs)},
		figure.Figure{ID: "verify.blobs", Label: figure.Text("Blobs"), Value: figure.Count(report.Blobs)},
	)}
	if report.Key != "" {
		results.Add(textFigure("verify.key", "Key fingerprint", report.Key.Fingerprint()))
	}
	table := &figure.Table{}
	for _, f := range results.Figures {
		table.Add(f.Label, figure.Text(f.Value.Raw))
	}
	results.Add(textFigure("verify.verdict", "Verdict", verdict))
	results.Show("verify", figure.Text(fmt.Sprintf("%s is %s", subject, verdict)), table.Block())
	if a.json { // a person reads the damage in the error
		for _, damage := range report.Damage {
			results.Findings = append(results.Findings, figure.Blocking("damaged", figure.Text(damage)))
		}
	}
	return errors.Join(a.print(run, results), report.Err())
}

// cautions say what a verification does not show.
func cautions(report *audit.Report, expected audit.Expected, isBundle bool) []figure.Finding {
	var findings []figure.Finding
	for _, caution := range report.Cautions {
		findings = append(findings, figure.Warning("caution", figure.Text(caution)))
	}
	switch {
	case isBundle && expected == audit.Expected{}:
		findings = append(findings, figure.Note("key-unconfirmed", figure.Text("Anyone can sign a bundle. Compare the key's fingerprint with the firm's, or give --key.")))
	case !isBundle && expected.Checkpoint == "":
		findings = append(findings, figure.Note("no-checkpoint", figure.Text("To show that no history was lost, give --checkpoint with one that was kept elsewhere.")))
	}
	return findings
}

// keptFiles name what a verifier kept outside the thing that it verifies.
type keptFiles struct {
	checkpoint, key string
}

func (k *keptFiles) keyFlag(command *cobra.Command) {
	command.Flags().StringVar(&k.key, "key", "", "a `FILE` with the public key to expect, from 'regcap key show'")
}

func (k keptFiles) read() (expected audit.Expected, err error) {
	if expected.Checkpoint, err = readKept(k.checkpoint, audit.ParseCheckpoint); err != nil {
		return expected, err
	}
	expected.Key, err = readKept(k.key, audit.ParsePublicKey)
	return expected, err
}

func readKept[T ~string](path string, parse func([]byte) (T, error)) (T, error) {
	const largest = 1 << 20
	if path == "" {
		return "", nil
	}
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir() {
		return "", fault.Fault{Place: fault.Place{File: path}, Cause: "there is no such file", Remedy: "check its name"}
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, largest))
	if err != nil {
		return "", err
	}
	value, err := parse(content)
	return value, fault.Amend(err, func(f *fault.Fault) { f.File = path })
}
