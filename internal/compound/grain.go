package compound

import (
	"math"

	"regcap/internal/dist"
)

// grain describes a total that is made of spikes, as when every loss is one of
// a few amounts, or very near one. A lattice blurs each spike over some steps,
// and until the blur is narrower than the gaps, no change under refinement shows
// that they exist.
type grain struct {
	blur, gap float64
	// width is the least spread of the losses that make spikes: zero for an atom.
	width float64
}

func (g grain) hidden(step float64) float64 {
	if 4*step < g.width {
		return 0
	}
	return min(g.blur*step, g.gap)
}

func (t *total) grain(tail float64) grain {
	g := grain{width: math.Inf(1)}
	var logSpiky, losses float64
	for _, part := range t.parts {
		many := part.Frequency.Mean() + 3*math.Sqrt(part.Frequency.Variance())
		var smooth float64
		for _, c := range components(part.Severity) {
			share, width := smoothShare(c.Law, many, c.Weight)
			smooth, g.width = smooth+c.Weight*share, min(g.width, width)
		}
		logSpiky += real(part.Frequency.LogPGF1p(complex(-min(smooth, 1), 0)))
		g.gap, losses = max(g.gap, part.Severity.InverseSurvival(part.Severity.Survival(0)/2)), losses+many
	}
	// The years with no loss are a spike that the lattice does not blur.
	if math.Exp(logSpiky)-(1-t.positive) > max(tail/100, 1e-12) {
		g.blur = 1 + math.Sqrt(losses)
	}
	return g
}

// smoothShare is the chance that a loss of one component smooths the spikes
// away, in a year of many losses, and the spread of those that do not.
func smoothShare(law dist.Severity, many, weight float64) (share, width float64) {
	share, width = 1, math.Inf(1)
	for _, atom := range law.Atoms() {
		if share -= atom.P; atom.X > 0 {
			width = 0
		}
	}
	counted := law.Survival(0)
	if many < 2 || share <= counted/2 {
		return max(share, 0), width
	}
	// Losses that hardly vary add up to spikes too.
	spread := law.InverseSurvival(counted/4) - law.InverseSurvival(counted*3/4)
	if spread*math.Sqrt(max(many*weight, 1)) <= law.InverseSurvival(counted/2) {
		return 0, min(width, spread)
	}
	return share, width
}

// components takes mixtures and splices apart, however they are nested or cut.
func components(law dist.Severity) []dist.Part {
	var all []dist.Part
	switch law := law.(type) {
	case interface{ Parts() []dist.Part }:
		for _, part := range law.Parts() {
			for _, c := range components(part.Law) {
				all = append(all, dist.Part{Weight: part.Weight * c.Weight, Law: c.Law})
			}
		}
	case *dist.Truncated:
		for _, c := range components(law.Base) {
			kept := c.Weight * (c.Law.Survival(math.Nextafter(law.Min, -1)) - c.Law.Survival(law.Max))
			if cut, err := dist.Truncate(c.Law, law.Min, law.Max); err == nil && kept > 0 {
				all = append(all, dist.Part{Weight: kept, Law: cut})
			}
		}
	}
	if len(all) < 2 {
		return []dist.Part{{Weight: 1, Law: law}}
	}
	var total float64
	for _, c := range all {
		total += c.Weight
	}
	for i := range all {
		all[i].Weight /= total
	}
	return all
}
