package demo

import (
	"math"
	"testing"

	"regcap/internal/calendar"
	"regcap/internal/engine"
	"regcap/internal/figure"
	"regcap/internal/workspace"
)

func TestInsurerIsSolventAndShowsItsMaking(t *testing.T) {
	dir := t.TempDir()
	if err := writeInsurer(dir); err != nil {
		t.Fatal(err)
	}
	space, err := workspace.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, period := range []calendar.Month{insurerEnds - 2, insurerEnds} {
		pulled, err := space.Pull(t.Context(), "insurer", period)
		if err != nil {
			t.Fatal(err)
		}
		defer pulled.Close()
		results, err := engine.Compute(t.Context(), pulled.Snapshot, engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for id, want := range map[string][2]float64{
			"solvency.ratio": {1.7, 0.6}, "solvency.equity.beta.Alder": {1.25, 0.1}, "solvency.rates.sigma": {0.055, 0.006},
			"solvency.reserve.motor.odp.scale": {30_000, 12_000},
		} {
			if got, _ := results.Value(id).Float(); math.Abs(got-want[0]) > want[1] {
				t.Errorf("%s: %s = %g, want %g ± %g", period, id, got, want[0], want[1])
			}
		}
		for _, finding := range results.Findings {
			if finding.Severity == figure.SeverityBlocking {
				t.Errorf("%s: %v", period, finding)
			}
		}
	}
}
