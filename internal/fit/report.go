package fit

import (
	"cmp"
	"math"

	"regcap/internal/figure"
)

// Report says where a study's figures go, and how many of them.
type Report struct {
	// Prefix starts every id: PREFIX.best, PREFIX.distribution,
	// PREFIX.FAMILY.PARAMETER, PREFIX.FAMILY.MEASURE and so on.
	Prefix string
	// Rows select the data that were fitted.
	Rows []figure.Selector
	// All gives figures to the sample and to every fit, not to the best alone.
	All bool
}

// Error bounds what another processor's optimiser could make of the parameter.
// It has nothing to do with the standard error.
func (p Parameter) Error() float64 {
	switch {
	case p.Given:
		return 0
	case p.StandardError == 0:
		return 1e-4 * math.Abs(p.Value)
	}
	return 1e-7*math.Abs(p.Value) + 1e-4*p.StandardError
}

func (m Measure) label() figure.Value { return figure.Say("fit.measure." + string(cmp.Or(m, BIC))) }

// value is null for a measure that does not exist.
func (e *Estimate) value(m Measure) figure.Value {
	value, ok := e.Measure(m)
	switch {
	case !ok:
		return figure.Value{}
	case m == LogLik || m == AIC || m == BIC:
		return figure.Number(value).Within(1e-5 + 1e-9*math.Abs(value))
	}
	return figure.Number(value).Within(1e-4 * value)
}

func (e *Estimate) pValue(m Measure) figure.Value {
	p, ok := e.PValue(m)
	if !ok {
		return figure.Value{}
	}
	return figure.Number(p).Within(max(1.96*math.Sqrt(p*(1-p)/replicates), 1.0/(replicates+1)))
}

// addFigures adds one fit's, and returns the ids of its parameters.
func (e *Estimate) addFigures(r *figure.Results, to Report, method figure.Value) (ids []string) {
	prefix, name := to.Prefix+"."+e.Name+".", figure.Text(e.Name)
	add := func(id string, label, value, formula figure.Value, inputs ...string) string {
		return r.Add(figure.Figure{ID: prefix + id, Label: figure.Say("fit.label.of", label, name), Value: value, Formula: formula, Inputs: inputs, Rows: to.Rows})
	}
	for _, p := range e.Parameters {
		if p.Given {
			ids = append(ids, add(p.Name, figure.Text(p.Name), figure.Number(p.Value), figure.Say("fit.formula.given")))
			continue
		}
		ids = append(ids, add(p.Name, figure.Text(p.Name), figure.Number(p.Value).Within(p.Error()), method))
		if p.StandardError > 0 && to.All {
			add(p.Name+"_se", figure.Say("fit.label.standard_error", figure.Text(p.Name)),
				figure.Number(p.StandardError).Within(standardErrorSlack*p.StandardError), figure.Say("fit.formula.standard_error"), prefix+p.Name)
		}
	}
	add("distribution", figure.Say("fit.label.distribution"), figure.Fitted(e.Notation), method, ids...)
	for _, m := range measures {
		value := e.value(m)
		if value.IsNull() && (e.distances == nil || !to.All) {
			continue
		}
		if value.IsNull() {
			r.Find(figure.Note("infinite-measure", figure.Say("fit.finding.infinite_measure", m.label())))
		}
		id := add(string(m), m.label(), value, figure.Say("fit.formula."+string(m)), ids...)
		if p := e.pValue(m); !p.IsNull() {
			add(string(m)+"_p", figure.Say("fit.label.p_value", m.label()), p, figure.Say("fit.formula.p_value", figure.Count(replicates)), id)
		}
	}
	return ids
}

// study is what the reports of amounts and of counts have in common.
type study struct {
	fits        []*Estimate
	rank        Measure
	moments     bool
	description Description
	write       func(float64) figure.Value
	// written is set if the best law was not fitted.
	written bool
}

func newStudy[F estimated](fits []F, s study) study {
	for _, f := range fits {
		s.fits = append(s.fits, f.estimate())
	}
	return s
}

func (s *SeverityStudy) common() study {
	return newStudy(s.Fits, study{rank: s.rank, moments: s.Best.moments, description: s.Description, write: figure.Money, written: s.Best.Spec.Written()})
}

func (s *FrequencyStudy) common() study {
	return newStudy(s.Fits, study{rank: s.rank, moments: s.Best.moments, description: s.Description, write: figure.Number, written: s.Best.Spec.Written()})
}

// AddFigures adds the study's figures to r, and returns the ids of the best law
// and of its parameters. The study's Findings are the caller's to add.
func (s *SeverityStudy) AddFigures(r *figure.Results, to Report) []string {
	return s.common().addFigures(r, to)
}

// AddFigures adds the study's figures to r, and returns the ids of the best law
// and of its parameters. The study's Findings are the caller's to add.
func (s *FrequencyStudy) AddFigures(r *figure.Results, to Report) []string {
	return s.common().addFigures(r, to)
}

// Tables describe the sample, then rank the fits and give their parameters and
// tests. Their ids start with id.
func (s *SeverityStudy) Tables(id string) []figure.Block {
	return s.common().tables(id, figure.Say("fit.sample.losses"))
}

// Tables describe the sample, then rank the fits and give their parameters and
// tests. Their ids start with id.
func (s *FrequencyStudy) Tables(id string) []figure.Block {
	return s.common().tables(id, figure.Say("fit.sample.counts"))
}

func (s study) addFigures(r *figure.Results, to Report) []string {
	method := figure.Say("fit.formula.likelihood")
	if s.moments {
		method = figure.Say("fit.formula.moments")
	}
	if s.written {
		method = figure.Say("fit.formula.given")
	}
	best := s.fits[0]
	parameters := best.addFigures(r, to, method)
	if to.All {
		for _, line := range s.description.statistics(s.write) {
			if !line.value.IsNull() {
				r.Add(figure.Figure{ID: to.Prefix + ".sample." + line.name, Label: line.label, Value: line.value, Rows: to.Rows})
			}
		}
		for _, e := range s.fits[1:] {
			if !e.AtBoundary {
				e.addFigures(r, to, method)
			}
		}
	}
	r.Add(figure.Figure{ID: to.Prefix + ".best", Label: figure.Say("fit.label.best"), Value: figure.Text(cmp.Or(best.limit, best.Name)),
		Formula: figure.Say("fit.formula.best", s.rank.label()), Rows: to.Rows})
	law := r.Add(figure.Figure{ID: to.Prefix + ".distribution", Label: figure.Say("fit.label.distribution"), Value: figure.Fitted(best.Notation),
		Formula: method, Inputs: parameters, Rows: to.Rows})
	return append([]string{law}, parameters...)
}

func (s study) tables(id string, sample figure.Value) []figure.Block {
	blocks := []figure.Block{describeSideBySide(id+".sample", s.write, []figure.Value{sample}, s.description).Block()}
	for _, table := range []*figure.Table{s.ranking(id + ".ranking"), s.tests(id + ".tests"), s.parameters(id + ".parameters")} {
		if len(table.Rows) > 0 {
			blocks = append(blocks, table.Block())
		}
	}
	return blocks
}

// brief keeps a table narrow. The figures have all of the digits.
func brief(v figure.Value, digits int) figure.Value {
	x, ok := v.Float()
	if !ok {
		return v
	}
	// A number is shown to the second digit of its error, which must not be a padded zero.
	rounded := figure.Round(x, digits+1)
	return figure.Number(rounded).Within(v.Error + math.Abs(x)*math.Pow10(1-digits))
}

func (s study) ranking(id string) *figure.Table {
	table := &figure.Table{ID: id, Title: figure.Say("fit.table.ranking", s.rank.label()), Columns: []figure.Value{figure.Say("fit.column.family")},
		Note: figure.Say("fit.table.ranking_note")}
	for _, m := range measures {
		table.Columns = append(table.Columns, figure.Say("fit.short."+string(m)))
	}
	for i, e := range s.fits {
		cells := []figure.Value{figure.Text(e.Name)}
		switch {
		case e.distances == nil:
			continue
		case e.AtBoundary:
			cells[0] = figure.Say("fit.row.at_boundary", cells[0])
		case e.partial:
			cells[0] = figure.Say("fit.row.tail_only", cells[0])
		}
		for j, m := range measures {
			switch {
			case e.AtBoundary && i > 0:
				cells = append(cells, figure.Value{})
			case j < len(measures)-len(distanceMeasures):
				cells = append(cells, e.value(m))
			default:
				cells = append(cells, brief(e.value(m), 4))
			}
		}
		table.Add(cells...)
	}
	return table
}

func (s study) tests(id string) *figure.Table {
	table := &figure.Table{ID: id, Title: figure.Say("fit.table.tests", figure.Count(replicates)), Columns: []figure.Value{figure.Say("fit.column.family")}}
	for _, m := range distanceMeasures {
		table.Columns = append(table.Columns, figure.Say("fit.short."+string(m)))
	}
	for _, e := range s.fits {
		if e.pValues == nil {
			continue
		}
		cells := []figure.Value{figure.Text(e.Name)}
		for _, m := range distanceMeasures {
			cells = append(cells, brief(e.pValue(m), 3))
		}
		table.Add(cells...)
	}
	return table
}

func (s study) parameters(id string) *figure.Table {
	table := &figure.Table{ID: id, Title: figure.Say("fit.table.parameters"), Columns: []figure.Value{figure.Say("fit.column.family"),
		figure.Say("fit.column.parameter"), figure.Say("fit.column.estimate"), figure.Say("fit.column.standard_error")}}
	for i, e := range s.fits {
		if e.AtBoundary && i > 0 {
			continue
		}
		name := figure.Text(e.Name)
		for _, p := range e.Parameters {
			var standardError figure.Value
			if p.StandardError > 0 {
				standardError = brief(figure.Number(p.StandardError).Within(standardErrorSlack*p.StandardError), 3)
			}
			table.Add(name, figure.Text(p.Name), figure.Number(p.Value).Within(p.Error()), standardError)
		}
	}
	return table
}
