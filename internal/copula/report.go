package copula

import (
	"cmp"
	"math"
	"slices"

	"regcap/internal/figure"
)

// How far another processor's search may end from this one's, as a share of
// one plus the estimate. The likelihood is flattest in df.
const (
	searchError = 1e-6
	jointError  = 1e-4
	dfErrorRate = 100
)

// mostListed pairs get a row and figures of their own: those of ten columns.
const mostListed = 45

// Report adds the study's figures, whose ids start with prefix, and its
// findings to results, and returns the blocks that show them. The charts
// compare the sample with the fit of the chosen family.
func (s *Study) Report(results *figure.Results, prefix string, chosen Family) []figure.Block {
	r := reporter{s, results, prefix}
	r.findings(s.Of(chosen))
	best := results.Add(figure.Figure{
		ID: prefix + "fit.best", Label: figure.Say("copula.best"), Value: figure.Text(string(s.Fits[0].Copula.Family())),
		Formula: r.rankedBy(),
	})
	count := results.Add(figure.Figure{ID: prefix + "observations", Label: figure.Say("copula.observations"), Value: figure.Count(s.sample.rows())})
	blocks := []figure.Block{figure.List(count, best), r.associations(), r.ranking()}
	if s.margins != nil {
		blocks = append(blocks, r.marginTable(s.Of(chosen)))
	}
	return append(blocks, s.charts(s.Of(chosen).Copula)...)
}

// Results are the study as an analyst gets it.
func (s *Study) Results() *figure.Results {
	results, best := &figure.Results{}, s.Fits[0].Copula
	blocks := slices.Concat(s.Report(results, "", Auto), best.MatrixBlocks("matrix", s.sample.names))
	results.Add(figure.Figure{ID: "fit.notation", Label: figure.Say("copula.notation"), Value: figure.Fitted(best.String())})
	results.Show("copula", figure.Say("copula.title"), append(blocks, figure.List("fit.notation"))...)
	return results
}

type reporter struct {
	*Study
	results *figure.Results
	prefix  string
}

func (r reporter) findings(chosen Fitted) {
	const fewRows = 30
	if n := r.sample.rows(); n < fewRows {
		r.results.Find(figure.Warning("small-sample", figure.Say("copula.finding.small", figure.Count(n))))
	}
	if r.moved > 0 {
		r.results.Find(figure.Warning("correlation-repaired", figure.Say("copula.finding.repaired", figure.Number(figure.Round(r.moved, 3)))))
	}
	if chosen.atBound {
		r.results.Find(figure.Warning("fit-at-boundary", figure.Say("copula.finding.boundary", chosen.Copula.Brief())))
	}
}

func (r reporter) rankedBy() figure.Value {
	switch r.options.RankBy {
	case ByMeanAbsolute:
		return figure.Say("copula.ranked.mad")
	case ByRootMeanSquare:
		return figure.Say("copula.ranked.rmse")
	}
	return figure.Say("copula.ranked.aic")
}

func (r reporter) fittedBy() figure.Value {
	switch r.options.Method {
	case AfterMargins:
		return figure.Say("copula.method.ifm")
	case Jointly:
		return figure.Say("copula.method.ml")
	}
	return figure.Say("copula.method.cml")
}

// listed are the pairs that are shown: all, or else the strongest.
func (s *Sample) listed() []samplePair {
	pairs := slices.Clone(s.pairs)
	if len(pairs) > mostListed {
		slices.SortStableFunc(pairs, func(a, b samplePair) int {
			return cmp.Compare(math.Abs(b.Kendall.Value), math.Abs(a.Kendall.Value))
		})
	}
	return pairs[:min(len(pairs), mostListed)]
}

// suffix tells a pair's figures from the other pairs', if there are any.
func (s *Sample) suffix(p samplePair) string {
	if len(s.pairs) == 1 {
		return ""
	}
	return "." + s.names[p.i] + "." + s.names[p.j]
}

func (s *Sample) title(p samplePair) figure.Value {
	return figure.Say("copula.pair", figure.Text(s.names[p.i]), figure.Text(s.names[p.j]))
}

// shown rounds a number in a table to what a reader can use.
func shown(x float64) figure.Value { return figure.Number(math.Round(x*1e4) / 1e4) }

func (r reporter) associations() figure.Block {
	p := figure.Say("copula.p")
	pearson, kendall, spearman := figure.Say("copula.pearson"), figure.Say("copula.kendall"), figure.Say("copula.spearman")
	table := &figure.Table{
		ID: r.prefix + "association", Title: figure.Say("copula.association"), Note: figure.Say("copula.association.note"),
		Columns: []figure.Value{figure.Say("copula.series"), pearson, p, kendall, p, spearman, p},
	}
	if len(r.sample.pairs) > mostListed {
		table.Title = figure.Say("copula.association.strongest", figure.Count(mostListed), figure.Count(len(r.sample.pairs)))
	}
	for _, pair := range r.sample.listed() {
		title, suffix := r.sample.title(pair), r.sample.suffix(pair)
		cells := []figure.Value{title}
		add := func(id string, name figure.Value, c Coefficient) {
			id = r.results.Add(figure.Figure{ID: r.prefix + id + suffix, Label: figure.Say("copula.of", name, title), Value: figure.Number(c.Value).Within(1e-9)})
			r.results.Add(figure.Figure{
				ID: id + ".p", Label: figure.Say("copula.p_of", name, title), Value: figure.Number(c.P).Within(c.P * 1e-7), Inputs: []string{id},
			})
			cells = append(cells, shown(c.Value), shown(c.P))
		}
		add("pearson", pearson, pair.Pearson)
		add("kendall", kendall, pair.Kendall)
		add("spearman", spearman, pair.Spearman)
		table.Add(cells...)
	}
	return table.Block()
}

func (r reporter) ranking() figure.Block {
	table := &figure.Table{
		ID: r.prefix + "fits", Title: figure.Say("copula.fits", r.fittedBy(), r.rankedBy()), Note: r.rankingNote(),
		Columns: []figure.Value{
			figure.Say("copula.copula"), figure.Say("copula.loglik"), figure.Say("copula.aic"), figure.Say("copula.mad"),
			figure.Say("copula.rmse"), figure.Say("copula.lower_tail"), figure.Say("copula.upper_tail"),
		},
	}
	gap := func(x float64) figure.Value { return figure.Number(math.Round(x*1e6) / 1e6) }
	for _, f := range r.Fits {
		r.figures(f)
		name := f.Copula.Brief()
		if f.atBound {
			name = figure.Say("copula.at_bound", name)
		}
		lower, upper := f.Copula.meanTails()
		table.Add(name, shown(f.LogLikelihood), shown(f.AIC), gap(f.MeanAbsolute), gap(f.RootMeanSquare), shown(lower), shown(upper))
	}
	references := []Family{Independent, Comonotone}
	if len(r.sample.pairs) == 1 {
		references = append(references, Countermonotone)
	}
	for _, family := range references {
		c, likelihood := Fixed(family, len(r.sample.columns)), figure.Value{}
		if family == Independent {
			likelihood = shown(0)
		}
		meanAbsolute, rootMeanSquare := r.grid.distances(c)
		lower, upper := c.meanTails()
		table.Add(c.Brief(), likelihood, likelihood, gap(meanAbsolute), gap(rootMeanSquare), shown(lower), shown(upper))
	}
	return table.Block()
}

func (r reporter) rankingNote() figure.Value {
	lines, rows := figure.Count(len(r.grid.lines)), figure.Count(r.sample.rows())
	distances := figure.Say("copula.note.grid", rows)
	if !r.grid.whole {
		distances = figure.Say("copula.note.thinned", lines, rows)
	}
	if len(r.sample.pairs) > 1 {
		return figure.Say("copula.note.many", distances)
	}
	return figure.Say("copula.note.two", distances)
}

func (r reporter) figures(f Fitted) {
	spec, family := f.Copula.spec, figure.Text(string(f.Copula.Family()))
	slack := searchError
	if r.options.Method != ByRanks {
		slack = jointError
	}
	add := func(id string, name figure.Value, x, scale float64) {
		r.results.Add(figure.Figure{
			ID: r.prefix + "fit." + string(spec.Family) + "." + id, Label: figure.Say("copula.of_family", name, family),
			Value: figure.Number(x).Within(slack * scale * (1 + math.Abs(x))), Formula: r.fittedBy(), Inputs: []string{r.prefix + "observations"},
		})
	}
	if spec.Family.elliptical() {
		for _, pair := range r.sample.listed() {
			add("rho"+r.sample.suffix(pair), figure.Say("copula.of", figure.Text("rho"), r.sample.title(pair)), f.Copula.Pair(pair.i, pair.j).parameter, 1)
		}
	}
	if spec.DF != nil {
		add("df", figure.Text("df"), *spec.DF, dfErrorRate)
	}
	if spec.Theta != nil {
		add("theta", figure.Text("theta"), *spec.Theta, 1)
	}
	lower, upper := f.Copula.meanTails()
	add("loglik", figure.Say("copula.loglik"), f.LogLikelihood, 1)
	add("aic", figure.Say("copula.aic"), f.AIC, 1)
	add("mad", figure.Say("copula.mad"), f.MeanAbsolute, 1)
	add("rmse", figure.Say("copula.rmse"), f.RootMeanSquare, 1)
	add("lower_tail", figure.Say("copula.lower_tail"), lower, 10)
	add("upper_tail", figure.Say("copula.upper_tail"), upper, 10)
}

func (r reporter) marginTable(chosen Fitted) figure.Block {
	table := &figure.Table{
		ID: r.prefix + "margins", Title: figure.Say("copula.margins", figure.Text(string(chosen.Copula.Family()))),
		Columns: []figure.Value{figure.Say("copula.series"), figure.Say("copula.margin"), figure.Say("copula.zeros")},
	}
	margins := chosen.margins
	if margins == nil {
		margins = r.margins
	}
	for i, m := range margins {
		table.Add(figure.Text(r.sample.names[i]), figure.Text(m.String()), figure.Count(m.zeros))
	}
	return table.Block()
}

// meanTails averages the coefficients of tail dependence over all pairs.
func (c *Copula) meanTails() (lower, upper float64) {
	pairs := float64(c.margins * (c.margins - 1) / 2)
	for i := range c.margins {
		for j := range i {
			l, u := c.Pair(i, j).Tails()
			lower, upper = lower+l, upper+u
		}
	}
	return lower / pairs, upper / pairs
}

// Brief is the copula in the notation, but for a matrix, which would not fit
// in a line.
func (c *Copula) Brief() figure.Value {
	switch {
	case c.spec.Matrix == nil:
		return figure.Fitted(c.String())
	case c.spec.DF != nil:
		return figure.Say("copula.t_matrix", figure.Fitted(number(*c.spec.DF)))
	}
	return figure.Say("copula.gaussian_matrix")
}

// MatrixBlocks shows the correlation matrix of a copula that has one: as a
// table where that fits on a page, and otherwise as a heat map.
func (c *Copula) MatrixBlocks(id string, names []string) []figure.Block {
	const widest = 8
	title := figure.Say("copula.matrix")
	switch {
	case c.spec.Matrix == nil:
		return nil
	case len(names) > widest:
		return []figure.Block{heatMap(title, names, c.spec.Matrix)}
	}
	table := &figure.Table{ID: id, Title: title, Columns: []figure.Value{figure.Text("")}}
	for i, row := range c.spec.Matrix {
		cells := []figure.Value{figure.Text(names[i])}
		for _, rho := range row {
			cells = append(cells, shown(rho))
		}
		table.Columns = append(table.Columns, cells[0])
		table.Add(cells...)
	}
	return []figure.Block{table.Block()}
}
