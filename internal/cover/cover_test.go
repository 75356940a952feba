package cover

import (
	"math"
	"slices"
	"testing"

	"regcap/internal/dist"
)

func payments(terms Terms, losses ...float64) (paid []float64) {
	account := terms.Open()
	for _, loss := range losses {
		paid = append(paid, account.Claim(loss, loss))
	}
	return paid
}

func TestPaymentsOnASequence(t *testing.T) {
	limited := Layer(15, 20)
	limited.AggregateLimit = 70
	shared := limited
	shared.AggregateDeductible, shared.Share = 25, 0.5
	for name, c := range map[string]struct {
		terms        Terms
		losses, want []float64
	}{
		"layer":            {Layer(15, 20), []float64{15, 16, 50}, []float64{0, 1, 20}},
		"aggregate limit":  {limited, []float64{50, 50, 50, 50, 50}, []float64{20, 20, 20, 10, 0}},
		"share comes last": {shared, []float64{50, 50, 50, 50, 50, 50}, []float64{0, 7.5, 10, 10, 7.5, 0}},
		"eroding":          {Eroding(10, 100), []float64{8, 40, 45, 30, 30}, []float64{0, 30, 35, 5, 0}},
		"eroded too far":   {Eroding(10, 100), []float64{92, 50}, []float64{82, 0}},
		"quota share":      {QuotaShare(0.25), []float64{8, 40}, []float64{2, 10}},
		"stop loss":        {StopLoss(50, 30), []float64{40, 20, 40}, []float64{0, 10, 20}},
	} {
		if got := payments(c.terms, c.losses...); !slices.Equal(got, c.want) {
			t.Errorf("%s pays %v, want %v", name, got, c.want)
		}
		account, total := c.terms.Open(), 0.0
		for _, paid := range c.want {
			total += paid
		}
		if got := account.ClaimAll(c.losses[:1]) + account.ClaimAll(c.losses[1:]); got != total {
			t.Errorf("%s pays %g in all, want %g", name, got, total)
		}
	}
	if got := StopLoss(50, 30).Retained(100); got != 70 {
		t.Errorf("the stop loss leaves %g of 100", got)
	}
}

func TestOnlyWhatIsPaidErodes(t *testing.T) {
	terms := Layer(0, math.Inf(1))
	terms.AggregateLimit = 100
	account := terms.Open()
	if first, second := account.Claim(80, 30), account.Claim(80, 80); first != 30 || second != 70 || !account.Spent() {
		t.Errorf("paid %g and %g", first, second)
	}
	account = terms.Open()
	if account.Default(); account.Claim(80, 80) != 0 {
		t.Error("an insurer in default paid")
	}
}

func TestResidualRisks(t *testing.T) {
	if got := Discount(2, 0.25); math.Abs(got-0.64) > 1e-15 {
		t.Errorf("discount = %g", got)
	}
	if got := ImpliedDefault(0.012, 0.4, 0.5); math.Abs(got-(1-math.Exp(-0.01))) > 1e-15 {
		t.Errorf("default = %g", got)
	}
}

// settled lists what is left of one loss under every outcome of the draws for
// payment, by presenting it to each account in turn.
func settled(loss float64, stack []Terms) (outcomes []dist.Atom) {
	for honoured := range 1 << len(stack) {
		unpaid, outcome := loss, dist.Atom{X: loss, P: 1}
		for i, terms := range stack {
			if honoured>>i&1 == 0 {
				outcome.P *= 1 - terms.PaymentProbability
				continue
			}
			account := terms.Open()
			paid := account.Claim(loss, unpaid)
			unpaid, outcome.X, outcome.P = unpaid-paid, outcome.X-paid*terms.Worth, outcome.P*terms.PaymentProbability
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes
}

func TestNetLawAgreesWithSettlingEachLoss(t *testing.T) {
	doubtful := Layer(1, 3)
	doubtful.PaymentProbability, doubtful.Share, doubtful.Worth = 0.8, 0.9, 0.7
	stacks := map[string][]Terms{
		"layer": {Layer(1, 2)}, "all": {Layer(0, math.Inf(1))}, "doubtful": {doubtful}, "tower": {Layer(0.5, 1), Layer(1.5, 4)},
		"overlapping": {doubtful, Layer(1.2, math.Inf(1))}, "coinsurance": {QuotaShare(0.3), QuotaShare(0.7)},
	}
	const points = 20_000
	for _, text := range []string{"weibull(shape=1.2, scale=2)", "discrete(0: 0.1, 1: 0.3, 2.5: 0.4, 9: 0.2)", "mix(0.5: discrete(1: 0.5, 3: 0.5), 0.5: gamma(shape=2, scale=1))"} {
		gross, err := dist.ParseSeverity(text)
		if err != nil {
			t.Fatal(err)
		}
		losses := make([]float64, points)
		for i := range losses {
			losses[i] = gross.Quantile((float64(i) + 0.5) / points)
		}
		for name, stack := range stacks {
			var outcomes []dist.Atom
			for _, loss := range losses {
				outcomes = append(outcomes, settled(loss, stack)...)
			}
			net := Net(gross, stack...)
			for _, y := range []float64{0.013, 0.41, 0.93, 1.13, 2.71, 50} {
				survival, limited := 0.0, 0.0
				for _, o := range outcomes {
					limited += min(o.X, y) * o.P / points
					if o.X > y {
						survival += o.P / points
					}
				}
				if math.Abs(net.Survival(y)-survival) > 3e-4 || math.Abs(dist.LimitedMean(net, y)-limited) > 3e-4 || y == 50 && math.Abs(net.Mean()-limited) > 3e-4 {
					t.Errorf("%s under %s at %g: survival %g, want %g; limited mean %g, want %g",
						text, name, y, net.Survival(y), survival, dist.LimitedMean(net, y), limited)
				}
			}
		}
	}
}

func TestUnlimitedCoverGivesAParetoAMean(t *testing.T) {
	// E[min(X, 4)] = 1 + the integral of x^-0.5 from 1 to 4.
	if got := Net(dist.NewPareto(0.5, 1), Layer(4, math.Inf(1))).Mean(); math.Abs(got-3) > 1e-9 {
		t.Errorf("mean = %g, want 3", got)
	}
}

func TestRecoveryOfTheUpperLayer(t *testing.T) {
	// The integral of x^-0.5 from 4 to 9 is 2.
	upper := Layer(4, 5)
	upper.Share, upper.Worth = 0.5, 0.8
	if got := Recovery(dist.NewPareto(0.5, 1), Layer(1, 3), upper); math.Abs(got-0.8) > 1e-9 {
		t.Errorf("recovery = %g, want 0.8", got)
	}
}
