package fit

import (
	"fmt"
	"math"
	"slices"

	"regcap/internal/fault"
	"regcap/internal/figure"
)

// Sample is losses that were recorded from a threshold upwards. Those of zero,
// and those below their threshold, are counted and left out. No slice is changed.
type Sample struct {
	Amounts []float64
	// Threshold is the collection threshold, or 0. The fitted law is that of a
	// loss at or above it.
	Threshold float64
	// Thresholds, if not nil, gives each loss a threshold of its own for the
	// likelihood.
	Thresholds []float64
}

// points are the losses that a likelihood is of, in any order.
type points struct {
	x []float64
	// floor and ceiling bound the law. floors, if not nil, bound each loss.
	floor, ceiling  float64
	floors          []float64
	lowest, highest float64
	logs            *logSample
}

func newPoints(x, floors []float64, floor, ceiling float64) *points {
	p := &points{x: x, floors: floors, floor: floor, ceiling: ceiling, lowest: inf}
	for _, amount := range x {
		if amount < p.lowest {
			p.lowest = amount
		}
		if amount > p.highest {
			p.highest = amount
		}
	}
	return p
}

func (p *points) n() float64 { return float64(len(p.x)) }

func (p *points) floorOf(i int) float64 {
	if p.floors == nil {
		return p.floor
	}
	return p.floors[i]
}

// within keeps the losses x with above < x <= upTo, and moves the bounds in.
func (p *points) within(above, upTo float64) *points {
	var x, floors []float64
	for i, amount := range p.x {
		if amount > above && amount <= upTo {
			if x = append(x, amount); p.floors != nil {
				floors = append(floors, max(p.floors[i], above))
			}
		}
	}
	return newPoints(x, floors, max(p.floor, above), min(p.ceiling, upTo))
}

// meanExcess is the mean of f(x) - f(threshold).
func (p *points) meanExcess(f func(float64) float64) float64 {
	var sum float64
	for i, x := range p.x {
		sum += f(x) - f(p.floorOf(i))
	}
	return sum / p.n()
}

func (p *points) sorted() []float64 {
	if slices.IsSorted(p.x) {
		return p.x
	}
	x := slices.Clone(p.x)
	slices.Sort(x)
	return x
}

// usableAmount keeps every sum of squares finite.
func usableAmount(x float64) bool { return x == 0 || x >= 1e-100 && x <= 1e100 }

func (s Sample) check() error {
	if s.Thresholds != nil && len(s.Thresholds) != len(s.Amounts) {
		return fmt.Errorf("fit: %d thresholds for %d losses", len(s.Thresholds), len(s.Amounts))
	}
	for _, threshold := range append([]float64{s.Threshold}, s.Thresholds...) {
		if !usableAmount(threshold) {
			return fault.New(fmt.Sprintf("the threshold %g is not an amount", threshold), "make it zero or positive")
		}
	}
	return nil
}

// usable leaves out what cannot be fitted, and says so.
func (s Sample) usable() (*points, []figure.Finding, error) {
	if err := s.check(); err != nil {
		return nil, nil, err
	}
	var zeros, below int
	var floors []float64
	x := make([]float64, 0, len(s.Amounts))
	for i, amount := range s.Amounts {
		threshold := s.Threshold
		if s.Thresholds != nil {
			threshold = s.Thresholds[i]
		}
		switch {
		case !usableAmount(amount):
			return nil, nil, fault.New(fmt.Sprintf("the loss %g is negative or beyond the limits of 1e-100 and 1e100", amount), "correct or remove it")
		case amount == 0:
			zeros++
		case amount < threshold:
			below++
		default:
			if x = append(x, amount); s.Thresholds != nil {
				floors = append(floors, threshold)
			}
		}
	}
	if len(x) == 0 {
		return nil, nil, fault.New(fmt.Sprintf("there is no loss to fit: of %d, %d are zero and %d are below the threshold", len(s.Amounts), zeros, below),
			"supply losses, lower the threshold, or write the distribution with its parameters")
	}
	var findings []figure.Finding
	if zeros > 0 {
		findings = append(findings, figure.Note("zero-losses", figure.Say("fit.finding.zeros", figure.Count(zeros))))
	}
	if below > 0 {
		findings = append(findings, figure.Note("below-threshold", figure.Say("fit.finding.below", figure.Count(below))))
	}
	return newPoints(x, floors, s.Threshold, inf), append(findings, warnIfSmall(float64(len(x)))...), nil
}

func warnIfSmall(n float64) []figure.Finding {
	if n >= smallSample {
		return nil
	}
	return []figure.Finding{figure.Warning("small-sample", figure.Say("fit.finding.small_sample", figure.Count(int(math.Round(n))), figure.Count(smallSample)))}
}
