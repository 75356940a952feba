package reserve

import (
	"fmt"
	"strconv"

	"github.com/shopspring/decimal"

	"regcap/internal/figure"
)

// refuseZeroFuture catches a sheet whose future is filled with zeros. Taken as
// values, they would leave nothing outstanding.
func (r *reader) refuseZeroFuture() {
	const fewestZeros, fewestPaying = 3, 2
	var zeros, paying int
	for _, e := range r.entries {
		switch i, j := r.cell(e); {
		case e.isTail:
		case i+j >= len(r.origins) && !e.amount.IsZero():
			return
		case i+j >= len(r.origins):
			zeros++
		case i+j == len(r.origins)-1 && !e.amount.IsZero():
			paying++
		}
	}
	if zeros >= fewestZeros && paying >= fewestPaying {
		r.refuse("every amount after the diagonal of "+r.origins[len(r.origins)-1]+" is zero, as if the future were filled with zeros",
			"leave the future blank; if nothing was paid then, give cumulative amounts that stand still")
	}
}

// fill lays the entries out, and takes differences exactly, so that a
// cumulative amount that stands still gives a true zero.
func (r *reader) fill() {
	given, tail := r.place()
	if r.faults.Err() != nil {
		return
	}
	r.cells = make([][]float64, len(r.origins))
	for i := range r.cells {
		before := decimal.Zero
		for j := range min(len(r.developments), r.latest-i+1) {
			e, found := given[[2]int{i, j}]
			if !found {
				r.refuseHole(r.origins[i], r.developments[j])
				continue
			}
			r.cells[i] = append(r.cells[i], e.amount.Sub(before).InexactFloat64())
			if r.cumulative {
				before = e.amount
			}
		}
	}
	// A blank corner would otherwise pass for a triangle that is not square.
	for _, e := range r.blanks {
		if i, j := r.cell(e); min(i, j) >= 0 && i+j <= r.latest && (i >= len(r.origins) || j >= len(r.developments)) {
			r.refuseHole(e.label, strconv.Itoa(e.development))
		}
	}
	if len(r.origins) <= r.latest {
		r.findings = append(r.findings, figure.Note("no-latest-origin", figure.Say("reserve.finding.run_off", figure.Text(r.origins[len(r.origins)-1]))))
	}
	if tail != nil {
		r.hasTail = true
		r.developments = append(r.developments, tailName)
		r.cells[0] = append(r.cells[0], r.outstanding(*tail, given[[2]int{0, len(r.developments) - 2}]))
	}
}

func (r *reader) refuseHole(origin, development string) {
	r.refuse(fmt.Sprintf("origin %s has no amount at development %s, which is inside the triangle", origin, development), "fill it in: a zero is a value, a blank is not")
}

// outstanding reads the tail. In a cumulative triangle it is cumulative like
// every other cell; one below the amount paid can only be the outstanding part.
func (r *reader) outstanding(tail, last entry) float64 {
	if !r.cumulative {
		return tail.amount.InexactFloat64()
	}
	amount := tail.amount
	if amount.GreaterThanOrEqual(last.amount) {
		amount = amount.Sub(last.amount)
	}
	r.findings = append(r.findings, figure.Note("cumulative-tail", figure.Say("reserve.finding.cumulative_tail",
		figure.Money(tail.amount.InexactFloat64()), figure.Money(amount.InexactFloat64()))))
	return amount.InexactFloat64()
}

func (r *reader) place() (given map[[2]int]entry, tail *entry) {
	given = map[[2]int]entry{}
	for _, e := range r.entries {
		i, j := r.cell(e)
		_, twice := given[[2]int{i, j}]
		switch {
		case e.isTail && i > 0:
			r.blame(e, "origin", e.label, "only the oldest origin, "+r.origins[0]+", may have a tail", "remove this row")
		case e.isTail && tail != nil, !e.isTail && twice:
			r.blame(e, "origin", e.label, "this origin has two rows for one development", "keep one, or give one triangle at a time")
		case e.isTail:
			tail = &e
		default:
			given[[2]int{i, j}] = e
			for len(r.developments) <= j {
				r.developments = append(r.developments, strconv.Itoa(r.firstDevelopment+len(r.developments)*r.developmentStep))
			}
		}
	}
	return given, tail
}
