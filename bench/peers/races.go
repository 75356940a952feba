package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"os"

	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/fit"
	"regcap/internal/random"
)

var heavy = dist.Lognormal{Mu: 0, Sigma: 2}

func poisson(mean float64, severity dist.Severity) []compound.Part {
	return []compound.Part{{Frequency: dist.Poisson{Lambda: mean}, Severity: severity}}
}

// draw makes up losses.
func draw(severity dist.Severity, n int) []float64 {
	stream, losses := random.NewKey(1, severity.String()).Path(0), make([]float64, n)
	for i := range losses {
		losses[i] = severity.InverseSurvival(stream.Uniform())
	}
	return losses
}

func otherSeverities() ([]dist.Severity, error) {
	history := dist.NewEmpirical(draw(heavy, 2000))
	tail := dist.GPD{Xi: 0.5, Scale: 30, Min: history.Quantile(1)}
	laws := []dist.Severity{history, dist.NewMix(dist.Part{Weight: 0.95, Law: history}, dist.Part{Weight: 0.05, Law: tail})}
	for _, text := range []string{
		"gamma(shape=0.5, scale=3)", "weibull(shape=0.5, scale=3)", "pareto(alpha=0.8, min=1)", "burr(alpha=1.2, gamma=1.5, scale=2)",
		"truncate(lognormal(mu=0, sigma=2), min=1)", "discrete(2000: 0.55, 35000: 0.3, 100000: 0.15)",
		"mix(0.9: lognormal(mu=5, sigma=1.8), 0.1: lognormal(mu=10, sigma=1.6))",
		"mix(0.7: lognormal(mu=0, sigma=2), 0.3: discrete(0: 0.5, 1: 0.3, 4: 0.2))",
		"splice(body=lognormal(mu=0, sigma=1), tail=gpd(xi=0.5, scale=4, min=5), at=5)",
	} {
		law, err := dist.ParseSeverity(text)
		if err != nil {
			return nil, err
		}
		laws = append(laws, law)
	}
	return laws, nil
}

// simulation times whole runs of a million years, with the building of tables.
// The contestants take turns, so that a machine whose speed drifts favours none.
func (b bench) simulation(ctx context.Context) ([]row, error) {
	const years, losses = 1_000_000, 100
	others, err := otherSeverities()
	if err != nil {
		return nil, err
	}
	type contestant struct {
		cores    int
		severity dist.Severity
		perLoss  float64
	}
	field := []contestant{{1, heavy, math.Inf(1)}, {2, heavy, math.Inf(1)}}
	for _, severity := range others {
		field = append(field, contestant{1, severity, math.Inf(1)})
	}
	once, peer, peerPerLoss := b, "", math.Inf(1)
	once.repeats = 1
	for range b.repeats {
		numpy, err := runScript(ctx, b.python, "simulate.py", 1)
		if err != nil {
			return nil, err
		}
		peer, peerPerLoss = "numpy "+numpy.version, min(peerPerLoss, numpy.seconds)
		for i, c := range field {
			seconds, err := once.best(c.cores, func() error {
				_, err := compound.Totals(ctx, poisson(losses, c.severity), random.NewKey(1, "peers"), years)
				return err
			})
			if err != nil {
				return nil, err
			}
			field[i].perLoss = min(c.perLoss, seconds/(years*losses))
		}
	}
	one := field[0].perLoss
	rows := []row{
		faster("a simulated loss of Poisson(100) x lognormal(0, 2), one core", one, peer, peerPerLoss, 10),
		faster("the same on two cores", field[1].perLoss, "one core", one, 1.8),
	}
	for _, c := range field[2:] {
		rows = append(rows, row{
			work: fmt.Sprintf("a loss of `%s`, one core", c.severity), ours: duration(c.perLoss), peer: "the lognormal: " + duration(one),
			result: fmt.Sprintf("%.2f times the cost", c.perLoss/one), target: "at most 1.5 times", met: c.perLoss <= 1.5*one,
		})
	}
	return rows, nil
}

func (b bench) transform(ctx context.Context) ([]row, error) {
	var found compound.Estimate
	quantile := func(losses float64, times int) (float64, error) {
		seconds, err := b.best(1, func() error {
			for range times {
				result, err := compound.Compute(ctx, poisson(losses, heavy), []float64{0.999}, compound.Options{})
				if err != nil {
					return err
				}
				if len(result.Findings) > 0 {
					return fmt.Errorf("%v losses a year give the finding %s", losses, result.Findings[0].Code)
				}
				found = result.Levels[0].VaR
			}
			return nil
		})
		return seconds / float64(times), err
	}
	actuar, err := runScript(ctx, b.rscript, "recursion.R", b.repeats)
	if err != nil {
		return nil, err
	}
	hundred, err := quantile(100, 20)
	if err != nil {
		return nil, err
	}
	if math.Abs(actuar.answer/found.Value-1) > 2*compound.DefaultTolerance {
		return nil, fmt.Errorf("actuar's VaR is %v and ours %v", actuar.answer, found.Value)
	}
	million, err := quantile(1e6, 1)
	return []row{
		faster("99.9% VaR of Poisson(100) x lognormal(0, 2), to 0.01%", hundred, "actuar "+actuar.version, actuar.seconds, 50),
		{work: "the same with 1,000,000 losses a year", ours: duration(million), target: "under 1 s", met: million < 1},
	}, err
}

func (b bench) fitting(ctx context.Context) ([]row, error) {
	var rows []row
	for _, family := range []struct {
		name, inR string
		law       dist.Severity
	}{
		{"lognormal", "lnorm", heavy},
		{"weibull", "weibull", dist.Weibull{Shape: 0.7, Scale: 3}},
		{"gamma", "gamma", dist.Gamma{Shape: 0.7, Scale: 3}},
	} {
		losses := draw(family.law, 1_000_000)
		var fitted *fit.SeverityFit
		ours, err := b.best(1, func() (err error) {
			fitted, err = fit.EstimateSeverity(dist.Spec{Name: family.name}, fit.Sample{Amounts: losses})
			return err
		})
		if err != nil {
			return nil, err
		}
		theirs, err := b.fitInR(ctx, family.inR, losses)
		if err != nil {
			return nil, err
		}
		var likelihood float64
		for _, x := range losses {
			likelihood += fitted.Law.LogPDF(x)
		}
		if likelihood < theirs.answer-0.01 {
			return nil, fmt.Errorf("%s: fitdistrplus reached a log-likelihood of %v, and we only %v", family.name, theirs.answer, likelihood)
		}
		rows = append(rows, faster(family.name+" estimated from 1,000,000 losses, one core", ours, "fitdistrplus "+theirs.version, theirs.seconds, 20))
	}
	return rows, nil
}

// fitInR takes the best of two at most, since each takes seconds.
func (b bench) fitInR(ctx context.Context, family string, losses []float64) (timing, error) {
	file, err := os.CreateTemp("", "losses")
	if err != nil {
		return timing{}, err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	if err := binary.Write(file, binary.LittleEndian, losses); err != nil {
		return timing{}, err
	}
	return runScript(ctx, b.rscript, "fit.R", min(b.repeats, 2), file.Name(), family)
}
