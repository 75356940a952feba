package market

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"regcap/internal/calendar"
	"regcap/internal/curve"
	"regcap/internal/dataset"
	"regcap/internal/fault"
)

const monthsInYear = 12

// bond is a position. Its payments are for a face of 1.
type bond struct {
	place        fault.Place
	name, issuer string
	grade
	// writtenSector is the sector as the bond's own row spells it.
	writtenSector string
	value         float64
	recovery      recovery
	payments      []payment
	// margin and floor serve floating coupons.
	margin, floor float64
	// face and duration are zero until they are given or derived.
	face, duration float64
	// units is the market value over today's model price.
	units float64
}

// payment is due after so many years. A floating one also pays interest over
// the accrual before it.
type payment struct{ years, amount, accrual float64 }

// recovery is the share of face that a default leaves.
type recovery struct{ mean, sd float64 }

// bondRow reads one row and keeps its faults.
type bondRow struct {
	dataset.Row
	set    *dataset.Set
	faults *fault.List
}

func (r bondRow) text(column string) string { return r.Text(r.set.Column(column)) }

func (r bondRow) number(column string) (float64, bool) { return r.Float(r.set.Column(column)) }

func (r bondRow) require(holds bool, column, cause, remedy string) bool {
	if !holds {
		r.faults.Add(fault.Fault{Place: r.Place, Column: column, Value: r.text(column), Cause: cause, Remedy: remedy})
	}
	return holds
}

func (r bondRow) rate(column string) (float64, bool) {
	x, given := r.number(column)
	r.require(curve.IsRate(x), column, "a rate is a fraction between -0.2 and 1", asFraction)
	return x, given
}

func readBonds(set *dataset.Set, period calendar.Month) ([]*bond, error) {
	if set == nil {
		return nil, nil
	}
	var (
		bonds  []*bond
		faults fault.List
	)
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		bonds = append(bonds, bondRow{row, set, &faults}.bond(period))
	}
	sectors := map[string]string{} // one spelling of each, whatever the rows' order
	for _, b := range bonds {
		folded := b.folded().sector
		sectors[folded] = max(sectors[folded], b.sector)
	}
	for _, b := range bonds {
		b.writtenSector, b.sector = b.sector, sectors[b.folded().sector]
	}
	slices.SortStableFunc(bonds, func(a, b *bond) int {
		return cmp.Or(cmp.Compare(a.issuer, b.issuer), cmp.Compare(a.sector, b.sector), cmp.Compare(a.rating, b.rating), cmp.Compare(a.name, b.name))
	})
	return bonds, faults.Err()
}

func (r bondRow) bond(period calendar.Month) *bond {
	b := &bond{place: r.Place, name: r.text("name"), grade: grade{r.text("sector"), r.text("rating")}}
	b.issuer = cmp.Or(r.text("issuer"), b.name)
	b.value, _ = r.number("value")
	r.require(b.value > 0, "value", "a bond's market value must be above zero", "leave out a bond that is no longer held")
	m, _ := r.number("recovery_mean")
	sd, _ := r.number("recovery_sd")
	if b.recovery = (recovery{m, sd}); r.require(m >= 0 && m <= 1, "recovery_mean", "a recovery lies between 0 and 1", "write 40% as 0.4") {
		r.require(sd == 0 || sd > 0 && sd*sd < m*(1-m), "recovery_sd", "no Beta law has this mean and standard deviation", "keep it below the square root of mean x (1 - mean)")
	}
	var hasFace, hasDuration bool
	b.face, hasFace = r.number("face")
	r.require(!hasFace || b.face > 0, "face", "a face amount must be above zero", "leave it blank if it is not known")
	b.duration, hasDuration = r.number("duration")
	r.require(!hasDuration || b.duration > 0 && b.duration <= curve.LongestTerm, "duration", "a duration lies above 0 and within 150 years", "give it in years")
	switch hasInterest := r.text("coupon") != "" || r.text("margin") != ""; {
	case r.text("maturity") != "" && (hasInterest || !hasDuration):
		r.terms(b, period)
	case r.require(hasDuration, "duration", "the bond has neither a duration nor a maturity", "give its duration, or its face, coupon, frequency and maturity"):
		b.payments = []payment{{years: b.duration, amount: 1}}
	}
	return b
}

func (r bondRow) terms(b *bond, period calendar.Month) {
	coupon, hasCoupon := r.rate("coupon")
	margin, floats := r.rate("margin")
	floor, hasFloor := r.rate("floor")
	if b.margin, b.floor = margin, floor; !hasFloor {
		b.floor = math.Inf(-1)
	}
	frequency, hasFrequency := r.number("frequency")
	if !floats && coupon == 0 && frequency == 0 {
		frequency, hasFrequency = 1, true
	}
	months, known := monthsTo(r.text("maturity"), period)
	sound := []bool{
		r.require(hasCoupon || floats, "coupon", "the bond has neither a coupon nor a margin", "give 0 for a zero-coupon bond"),
		r.require(floats || !hasFloor, "floor", "only a floating coupon has a floor", "give its margin too, even if that is 0"),
		r.require(hasFrequency && slices.Contains([]float64{1, 2, 3, 4, 6, 12}, frequency), "frequency", "the frequency is the number of coupons in a year", "give 1, 2, 3, 4, 6 or 12"),
		r.require(known && months <= curve.LongestTerm*monthsInYear, "maturity", "a maturity is a date or a number of years, within 150 years", "write it as 2030-06-15 or as 4.5"),
		r.require(!known || months > 0, "maturity", "the bond has matured by "+period.Last().String(), "leave it out"),
	}
	if slices.Contains(sound, false) {
		return
	}
	const sameDay = 1e-6
	step := monthsInYear / frequency
	for due := months; due > sameDay; due -= step {
		p := payment{years: due / monthsInYear, amount: coupon / frequency}
		// The coupon of a floating bond is the one already fixed for the running period.
		if floats && !(hasCoupon && due <= step+sameDay) {
			p.amount, p.accrual = 0, 1/frequency
		}
		if due == months {
			p.amount++
		}
		b.payments = append(b.payments, p)
	}
}

// monthsTo counts from the period's end in whole months and a share of the
// last, so that a year from now is exactly 12.
func monthsTo(maturity string, period calendar.Month) (float64, bool) {
	if years, err := strconv.ParseFloat(maturity, 64); err == nil {
		return years * monthsInYear, !math.IsNaN(years)
	}
	day, err := calendar.ParseDate(maturity)
	if err != nil {
		return 0, false
	}
	month := day.Month()
	return float64(month-period) - float64(month.Last()-day)/float64(month.Last()-month.First()+1), true
}

// pricer values payments on the model's curve.
type pricer struct {
	cir
	// jump is a stress's parallel shift in the yields to come.
	jump float64
}

// priceToday sets what follows from today's model price: the units held, and
// the face and the Fisher-Weil duration where they were not given.
func (p pricer) priceToday(b *bond, spread curve.Curve, byDuration bool) {
	discount := func(years float64) float64 { return math.Pow(1+p.yield(p.r0, years)+spread.Rate(years), -years) }
	var price, weighted float64
	for _, due := range b.payments {
		amount := due.amount
		if due.accrual > 0 {
			amount += b.interest(due, p.forward(p.r0, max(due.years-due.accrual, 0), due.accrual))
		}
		worth := amount * discount(due.years)
		price, weighted = price+worth, weighted+worth*due.years
	}
	b.units = b.value / price
	b.face = cmp.Or(b.face, b.units)
	if b.duration == 0 || !byDuration {
		b.duration = weighted / price
	}
	if byDuration {
		b.payments, b.units = []payment{{years: b.duration, amount: 1}}, b.value/discount(b.duration)
	}
}

func (b *bond) interest(due payment, rate float64) float64 {
	return max(rate+b.margin, b.floor) * due.accrual
}

// forward is the simple rate over an accrual that starts so many years ahead.
func (p pricer) forward(r, start, accrual float64) float64 {
	return math.Expm1(p.at(start).logPrice(r)-p.at(start+accrual).logPrice(r)) / accrual
}

// amountThen is a payment as it is known at the year's end, when the short rate
// is r. A coupon fixed during the year takes the rate on the way there.
func (p pricer) amountThen(b *bond, due payment, r float64) float64 {
	switch start := due.years - due.accrual; {
	case due.accrual == 0:
		return due.amount
	case start <= 0:
		return due.amount + b.interest(due, p.forward(p.r0, 0, due.accrual))
	case start < 1:
		return due.amount + b.interest(due, p.forward(p.r0+start*(r-p.r0), 0, due.accrual)+p.jump)
	default:
		return due.amount + b.interest(due, p.forward(r, start-1, due.accrual)+p.jump)
	}
}

// addWorth adds the position's worth in a year, at each node's short rate, to
// the table of each rating that it can reach.
func (p pricer) addWorth(b *bond, rates *table, spreadOf []curve.Curve, worth []*table) {
	var amounts, growth table
	for _, due := range b.payments {
		left := max(due.years-1, 0)
		term := p.at(left)
		for node, r := range rates {
			amounts[node], growth[node] = b.units*p.amountThen(b, due, r), 1
			if left > 0 {
				growth[node] = math.Exp(-term.logPrice(r)/left) + p.jump
			}
		}
		for rating, into := range worth {
			if into == nil {
				continue
			}
			spread := spreadOf[rating].Rate(left)
			for node := range into {
				into[node] += amounts[node] * math.Exp(-left*math.Log(growth[node]+spread))
			}
		}
	}
}
