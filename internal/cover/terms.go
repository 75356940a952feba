// Package cover applies insurance and reinsurance contracts to losses. It
// knows no regulation and draws no random numbers: the caller says which
// claims are refused and which insurers default.
package cover

import "math"

// Terms are one contract. Start from Layer, Eroding, QuotaShare or StopLoss,
// which fill every field, and then change what differs.
//
// A loss passes through the layer, the draw for payment, the aggregate
// deductible, the aggregate limit, the share and the discount, in that order.
type Terms struct {
	// Erodes makes the aggregate limit fall by the deductible too, and cap the
	// loss before the deductible is taken off.
	Erodes bool
	// Deductible and Limit act on each loss. A limit may be infinite.
	Deductible, Limit float64
	// AggregateDeductible and AggregateLimit act on the horizon's claims.
	AggregateDeductible, AggregateLimit float64
	// DefaultProbability is the chance that nothing is paid in a horizon.
	DefaultProbability float64
	// PaymentProbability is the chance that one claim is honoured.
	PaymentProbability float64
	// Share is the part of an honoured claim that is paid.
	Share float64
	// Worth is what one unit of payment counts for, after the discount for
	// delay and any haircut. It does not change what is left unpaid.
	Worth float64
}

// Layer pays min(max(x - deductible, 0), limit) on each loss x. It is also
// excess-of-loss reinsurance.
func Layer(deductible, limit float64) Terms {
	return Terms{
		Deductible: deductible, Limit: limit, AggregateLimit: math.Inf(1),
		PaymentProbability: 1, Share: 1, Worth: 1,
	}
}

// Eroding pays min(x, L) - deductible where that is positive, and then L, what
// is left of the sum insured, falls by min(x, L).
func Eroding(deductible, insured float64) Terms {
	t := Layer(deductible, math.Inf(1))
	t.Erodes, t.AggregateLimit = true, insured
	return t
}

// QuotaShare pays the same share of every loss.
func QuotaShare(ceded float64) Terms {
	t := Layer(0, math.Inf(1))
	t.Share = ceded
	return t
}

// StopLoss pays what the horizon's total exceeds the retention by, up to the
// limit.
func StopLoss(retention, limit float64) Terms {
	t := Layer(0, math.Inf(1))
	t.AggregateDeductible, t.AggregateLimit = retention, limit
	return t
}

// PerLoss reports whether the terms act on each loss alone, so that they only
// change the severity.
func (t Terms) PerLoss() bool {
	return !t.Erodes && t.AggregateDeductible == 0 && math.IsInf(t.AggregateLimit, 1) && t.DefaultProbability == 0
}

// Reach is the most that the terms can be asked for on one loss.
func (t *Terms) Reach(loss float64) float64 {
	if loss <= t.Deductible {
		return 0
	}
	if over := loss - t.Deductible; over < t.Limit {
		return over
	}
	return t.Limit
}

// Retained is what is left of an amount that is the horizon's only claim, and
// is honoured. For a stop loss, pass the horizon's total.
func (t Terms) Retained(amount float64) float64 {
	account := t.Open()
	return amount - float64(account.Claim(amount, amount)*t.Worth)
}

// Account is a contract during one horizon.
type Account struct {
	terms *Terms
	// waiting is what is left of the aggregate deductible, and left of the
	// aggregate limit.
	waiting, left float64
}

// Open starts a horizon.
func (t *Terms) Open() Account {
	return Account{terms: t, waiting: t.AggregateDeductible, left: t.AggregateLimit}
}

// Default makes the insurer pay nothing more in this horizon.
func (a *Account) Default() { a.left = 0 }

// Spent reports whether no later loss can be paid.
func (a *Account) Spent() bool {
	return a.left <= 0 || a.terms.Erodes && a.left <= a.terms.Deductible
}

// Claim returns the payment on the horizon's next loss, before Worth. A claim
// that is refused erodes nothing, so it is not presented at all.
//
// Where contracts stack, present the gross loss to each in order of
// deductible, with what the earlier ones have left unpaid.
func (a *Account) Claim(loss, unpaid float64) float64 {
	t := a.terms
	if t.Erodes && loss > a.left {
		loss = a.left
	}
	claim := t.Reach(loss)
	if claim <= a.waiting {
		a.waiting -= claim
		return 0
	}
	claim, a.waiting = claim-a.waiting, 0
	if claim > a.left {
		claim = a.left
	}
	paid := float64(claim * t.Share)
	if paid > unpaid {
		if unpaid <= 0 {
			return 0
		}
		paid, claim = unpaid, unpaid/t.Share
	}
	a.left -= claim
	if t.Erodes {
		a.left -= t.Deductible
	}
	return paid
}

// ClaimAll returns the total that Claim would pay on losses that no other
// contract pays on, several times faster.
func (a *Account) ClaimAll(losses []float64) float64 {
	t := a.terms
	deductible, left, claimed := t.Deductible, a.left, 0.0
	if t.Erodes {
		for _, loss := range losses {
			if loss > left {
				loss = left
			}
			if loss > deductible {
				claimed, left = claimed+(loss-deductible), left-loss
			}
		}
		a.left = left
		return claimed * t.Share
	}
	for _, loss := range losses {
		claimed += t.Reach(loss)
	}
	claimed, a.waiting = min(max(claimed-a.waiting, 0), left), max(a.waiting-claimed, 0)
	a.left -= claimed
	return claimed * t.Share
}

// Discount is the worth of a payment that comes so many years late, at a
// yearly compounded rate.
func Discount(years, rate float64) float64 { return math.Pow(1+rate, -years) }

// ImpliedDefault is the chance of default within so many years that a credit
// spread implies: the hazard is spread / (1 - recovery).
func ImpliedDefault(spread, recovery, years float64) float64 {
	return -math.Expm1(-spread / (1 - recovery) * years)
}
