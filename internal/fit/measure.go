package fit

import (
	"context"
	"math"
	"slices"

	"regcap/internal/dist"
	"regcap/internal/figure"
	"regcap/internal/random"
)

// judged is the fit whose likelihood and distances stand for this one's: the
// tail of a splice with an empirical body, which fits by construction.
func (f *SeverityFit) judged() *SeverityFit {
	if f.partial && f.tail != nil {
		return f.tail
	}
	return f
}

// measure adds what only a study needs.
func (f *SeverityFit) measure() {
	f.addStandardErrors()
	if g := f.judged(); g.points > 0 {
		law := g.lawOfSample()
		d := measureLosses(law, g.data)
		f.distances, f.logLik = &d, g.points*newLikelihood(g.data, false).of(law)
	}
}

// lawOfSample covers every loss, even one whose own threshold is below the law's.
func (f *SeverityFit) lawOfSample() dist.Severity {
	if f.data.floors != nil && math.IsInf(f.data.ceiling, 1) {
		return f.Untruncated
	}
	return f.Law
}

func (f *SeverityFit) addStandardErrors() {
	switch {
	case f.tail != nil:
		f.body.addStandardErrors()
		f.tail.addStandardErrors()
		f.listParts(f.Parameters[1].Given)
	case f.family != "" && !f.AtBoundary:
		addStandardErrors(f.family, f.data, f.Parameters)
	}
}

// ruler measures samples of one size, and keeps its space between them.
type ruler struct {
	// apply is each or sweep.
	apply                  func(f func(float64) float64, in, out []float64)
	logS, survival, logCDF []float64
}

func newRuler(n int, apply func(f func(float64) float64, in, out []float64)) ruler {
	return ruler{apply, make([]float64, n), make([]float64, n), make([]float64, n)}
}

// measureLosses compares a law that starts at the threshold with the losses.
func measureLosses(law dist.Severity, p *points) distances {
	return newRuler(len(p.x), each).measure(law, p)
}

// measure works on each loss's chance of being exceeded, given its threshold.
func (r ruler) measure(law dist.Severity, p *points) distances {
	if p.floors == nil {
		r.apply(law.LogSurvival, p.sorted(), r.logS)
	} else {
		for i, floor := range p.floors {
			r.logS[i] = law.LogSurvival(p.x[i]) - law.LogSurvival(floor)
		}
		slices.Sort(r.logS)
		slices.Reverse(r.logS)
	}
	r.apply(math.Exp, r.logS, r.survival)
	r.apply(func(logS float64) float64 { return math.Log(-math.Expm1(logS)) }, r.logS, r.logCDF)
	return r.distances()
}

func (r ruler) distances() distances {
	logS := r.logS
	n := float64(len(logS))
	cells := make([]float64, max(min(int(2*math.Pow(n, 0.4)), len(logS)/5), 2))
	var ks, ad, upper, msd, tied float64
	step := 1 / n
	for i, l := range logS {
		cdf, below := 1-r.survival[i], float64(i)
		if gap := math.Abs(cdf-(below+0.5)*step) + step/2; gap > ks {
			ks = gap
		}
		above := 2*(n-below) - 1
		ad += (2*below+1)*r.logCDF[i] + above*l
		upper += 2*l + above*step/r.survival[i]
		cells[min(max(int(cdf*float64(len(cells))), 0), len(cells)-1)]++
		// The empirical CDF at a tied value counts the whole tie.
		if tied++; i == len(logS)-1 || logS[i+1] != l {
			gap := cdf - (below+1)*step
			msd, tied = msd+tied*gap*gap, 0
		}
	}
	var chi float64
	expected := n / float64(len(cells))
	for _, seen := range cells {
		chi += (seen - expected) * (seen - expected) / expected
	}
	return distances{ks, -n - ad/n, upper, chi, msd / n}.finiteOrInf()
}

func (d distances) finiteOrInf() distances {
	for i, value := range d {
		if !figure.IsFinite(value) {
			d[i] = inf
		}
	}
	return d
}

// test draws samples from the fitted law, refits each and measures it.
func (f *SeverityFit) test(ctx context.Context, options Options) (err error) {
	g := f.judged()
	law := g.lawOfSample()
	f.pValues, err = bootstrap(ctx, options, f.Name, *f.distances, func() replicate {
		r, x := newRuler(len(g.data.x), sweep), make([]float64, len(g.data.x))
		return func(stream *random.Stream) (distances, bool) {
			p := drawLike(g.data, law, stream, r.survival, x)
			again, err := g.refit(p)
			if err != nil {
				return distances{}, false
			}
			return r.measure(again.lawOfSample(), p), true
		}
	})
	return err
}

// drawLike draws into x as many losses, with the same thresholds. With one
// threshold they come out sorted, as the sums of exponential spacings do.
func drawLike(p *points, law dist.Severity, stream *random.Stream, chances, x []float64) *points {
	stream.Uniforms(chances)
	if p.floors != nil {
		for i, floor := range p.floors {
			x[i] = max(law.InverseSurvival(chances[i]*law.Survival(floor)), floor)
		}
	} else {
		var sum float64
		for i, u := range slices.Backward(chances) {
			sum -= math.Log(u)
			chances[i] = sum
		}
		share := 1 / (sum + stream.Exponential())
		sweep(func(sum float64) float64 { return law.InverseSurvival(sum * share) }, chances, x)
	}
	for i := range x {
		if x[i] < 1e-100 {
			x[i] = 1e-100
		} else if x[i] > 1e100 {
			x[i] = 1e100
		}
	}
	return newPoints(x, p.floors, p.floor, p.ceiling)
}

// replicate draws one sample, refits it and measures it, if it can be fitted.
type replicate func(*random.Stream) (distances, bool)

// bootstrap gives the share of replicates that lie as far from their own fits,
// counting the sample as one. It is nil if most of them could not be fitted.
func bootstrap(ctx context.Context, options Options, name string, observed distances, newWorker func() replicate) (*distances, error) {
	key := random.NewKey(options.Seed, "fit."+options.Risk).Sub(name)
	var results [replicates]*distances
	err := random.Run(ctx, random.Job{Task: "testing " + name, Paths: replicates, Block: 1}, func() func(random.Block) {
		replicate := newWorker()
		return func(b random.Block) {
			stream := key.Path(b.First)
			if d, ok := replicate(&stream); ok {
				results[b.First] = &d
			}
		}
	})
	fitted := slices.DeleteFunc(results[:], func(d *distances) bool { return d == nil })
	if err != nil || len(fitted) < replicates/2 {
		return nil, err
	}
	p := observed
	for i, value := range observed {
		if !figure.IsFinite(value) {
			continue
		}
		further := 1.0
		for _, d := range fitted {
			if d[i] >= value-1e-9*math.Abs(value) {
				further++
			}
		}
		p[i] = further / float64(len(fitted)+1)
	}
	return &p, nil
}
