package reserve

import (
	"context"
	"fmt"
	"math"

	"regcap/internal/curve"
	"regcap/internal/figure"
	"regcap/internal/random"
)

const (
	// tolerableExplosions is the share of replications that may be left out
	// before the bootstrap's tail means nothing.
	tolerableExplosions = 0.01
	// mostCellDraws is about two minutes of one core.
	mostCellDraws = 2e10
)

// Basis values future payments.
type Basis struct {
	Inflation float64
	// Curve is empty for no discounting.
	Curve curve.Curve
}

// Analysis is all that the methods make of one triangle.
type Analysis struct {
	*ladder
	settings Settings
	basis    Basis
	// draws holds the undiscounted totals, then those on the basis, then those
	// on each further basis. It is nil if there is no bootstrap, and why says so.
	draws     *replications
	resampler *resampler
	why       figure.Value
}

// Analyse projects a triangle by the chain ladder.
func Analyse(t *Triangle, settings Settings, zero curve.Curve) (*Analysis, error) {
	l, err := newLadder(t, settings)
	if err != nil {
		return nil, err
	}
	return &Analysis{ladder: l, settings: settings, basis: Basis{settings.Inflation, zero}}, nil
}

// Basis is the settings' inflation with the zero curve.
func (a *Analysis) Basis() Basis { return a.basis }

// weights turn each future period's payment into a present value.
func (a *Analysis) weights(basis Basis) []float64 {
	weights := make([]float64, a.horizon())
	for period := range weights {
		years := a.years(period)
		weights[period] = math.Pow(1+basis.Inflation, years) * basis.Curve.Discount(years)
	}
	return weights
}

// PresentValue is the chain ladder's reserve on a basis, if there is one.
func (a *Analysis) PresentValue(basis Basis) (float64, bool) {
	weights := a.weights(basis)
	for period, payment := range a.payments() {
		weights[period] *= payment
	}
	return sum(weights), !a.isBlind()
}

// Bootstrap resamples the triangle, where it can be, and values each
// replication on the analysis's own basis and on the further ones.
func (a *Analysis) Bootstrap(ctx context.Context, key *random.Key, further ...Basis) (err error) {
	if a.isBlind() {
		a.why = figure.Say("reserve.finding.bootstrap_blind")
		return nil
	}
	if a.resampler, a.why = newResampler(a.ladder); a.resampler == nil {
		return nil
	}
	count := a.settings.replications()
	if cells := len(a.origins) * len(a.developments); float64(count)*float64(cells) > mostCellDraws {
		return a.set.Fault(fmt.Sprintf("%d replications of %d cells exceed the limit of %g cells", count, cells, mostCellDraws), "ask for fewer replications")
	}
	weights := [][]float64{a.weights(Basis{}), a.weights(a.basis)}
	for _, basis := range further {
		weights = append(weights, a.weights(basis))
	}
	a.draws, err = a.resampler.run(ctx, key, count, weights)
	return err
}

// PresentValues is the bootstrap's outcomes on the own basis and then on each
// further one, or nil if there is no bootstrap or most of it exploded.
func (a *Analysis) PresentValues() [][]float64 {
	if a.draws == nil || a.explodedShare() > 0.5 {
		return nil
	}
	return a.draws.totals[1:]
}

// IsUnstable reports whether so many replications exploded that the others are
// no fair picture of the tail.
func (a *Analysis) IsUnstable() bool {
	return a.draws != nil && a.explodedShare() > tolerableExplosions
}

func (a *Analysis) explodedShare() float64 {
	return float64(a.draws.exploded) / float64(a.settings.replications())
}

// Results reports the analysis on its own, under ids that start with "reserve".
func (a *Analysis) Results() *figure.Results {
	r := &figure.Results{Headline: []string{"reserve.total"}}
	blocks, findings := a.Report(r, "reserve", nil)
	r.Find(findings...)
	r.Show("reserve", figure.Say("reserve.title"), append(blocks, a.bootstrapCharts()...)...)
	return r
}
