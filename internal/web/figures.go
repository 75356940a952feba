package web

import (
	"net/http"
	"slices"
	"strings"

	"regcap/internal/explain"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

const (
	figuresOnPage = 100
	// mostSteps keeps the walk from a total over many units readable. Each step links on.
	mostSteps = 150
	usualRows = 1000
	mostRows  = 100_000
	// rowsOnPage is shared among all the figures behind the one that is asked about.
	rowsOnPage = 500
)

type figuresPage struct {
	Run     *openRun
	Search  string
	Figures []figureView
	Pager   pager
}

func listFigures(r *request) error {
	run, err := r.openRun()
	if err != nil {
		return err
	}
	page := figuresPage{Run: run, Search: r.query("q")}
	if page.Pager, err = r.pager(figuresOnPage); err != nil {
		return err
	}
	words := strings.Fields(strings.ToLower(page.Search))
	var found []figureView
	for _, f := range run.Sealed.Results.Figures {
		view := run.sheet.figure(f)
		text := strings.ToLower(view.ID + " " + view.Label)
		if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) }) {
			found = append(found, view)
		}
	}
	page.Pager.Total = len(found)
	page.Figures = found[min(page.Pager.skip(), len(found)):page.Pager.Last()]
	return render(r, "figures", run.title("All figures"), page)
}

func (r *request) walk() (*openRun, []explain.Step, error) {
	run, err := r.openRun()
	if err != nil {
		return nil, nil, err
	}
	steps, err := explain.Walk(run.Sealed.Results, r.in.PathValue("figure"))
	if _, missing := fault.In(err); missing {
		return nil, nil, notFound("%v", err)
	}
	return run, steps, err
}

type figurePage struct {
	Run    *openRun
	Figure figureView
	Steps  []stepView
	// Deeper counts the figures that lie further down than Steps go.
	Deeper  int
	UsedBy  []figureView
	HasRows bool
}

type stepView struct {
	figureView
	// Indent counts from 0 for the figure's own inputs.
	Indent int
}

func explainFigure(r *request) error {
	run, steps, err := r.walk()
	if err != nil {
		return err
	}
	results := run.Sealed.Results
	if r.api {
		return sendJSON(r, http.StatusOK, explain.NewDocument(run.ID.String(), explain.Describe(steps, results.Currency), nil))
	}
	asked := steps[0].Figure
	page := figurePage{Run: run, Figure: run.sheet.figure(asked), HasRows: len(withRows(steps)) > 0}
	page.Steps = run.sheet.tree(asked)
	shown := map[string]bool{}
	for _, step := range page.Steps {
		shown[step.ID] = true
	}
	page.Deeper = len(steps) - 1 - len(shown)
	for _, f := range results.Figures {
		if slices.Contains(f.Inputs, asked.ID) {
			page.UsedBy = append(page.UsedBy, run.sheet.figure(f))
		}
	}
	return render(r, "figure", run.title(page.Figure.Label), page)
}

// tree goes as many levels below a figure as fit on a page. Each figure that is
// opened shows all of its inputs, even those met before.
func (s sheet) tree(top figure.Figure) []stepView {
	const mostLevels = 6
	steps := s.below(top, 0, 1, map[string]bool{})
	for levels := 2; levels <= mostLevels; levels++ {
		deeper := s.below(top, 0, levels, map[string]bool{})
		if len(deeper) > mostSteps {
			break
		}
		steps = deeper
	}
	return steps
}

func (s sheet) below(f figure.Figure, indent, levels int, opened map[string]bool) []stepView {
	if indent == levels || opened[f.ID] {
		return nil
	}
	opened[f.ID] = true
	var steps []stepView
	for _, input := range s.list(f.Inputs) {
		steps = append(steps, stepView{input, indent})
		steps = append(steps, s.below(s.figures[input.ID], indent+1, levels, opened)...)
	}
	return steps
}

func withRows(steps []explain.Step) []figure.Figure {
	var figures []figure.Figure
	for _, step := range steps {
		if len(step.Figure.Rows) > 0 {
			figures = append(figures, step.Figure)
		}
	}
	return figures
}

func explainRows(r *request) error {
	run, steps, err := r.walk()
	if err != nil {
		return err
	}
	figures, usual := withRows(steps), usualRows
	sharing := max(len(figures), 1)
	if !r.api {
		usual = max(rowsOnPage/sharing, 5)
	}
	limit, err := r.number("limit", usual, max(mostRows/sharing, usual))
	if err != nil {
		return err
	}
	currency := run.Sealed.Results.Currency
	var selections []*explain.Selection
	err = r.bounded(func() (err error) {
		selections, err = explain.Rows(r.ctx, run.Sealed.Snapshot, currency, figures, limit)
		return err
	})
	if err != nil {
		return err
	}
	if r.api {
		return sendJSON(r, http.StatusOK, explain.NewDocument(run.ID.String(), explain.Describe(steps, currency), selections))
	}
	page := rowsPage{Run: run, Figure: run.sheet.figure(steps[0].Figure)}
	for _, selection := range selections {
		if selection.Count > 0 {
			page.Selections = append(page.Selections, selectionView{run.sheet.figure(run.sheet.figures[selection.Figure]), newTableView(selection.Table())})
		}
		if more := min(limit*10, mostRows/sharing); selection.Count > limit && more > limit {
			page.MoreRows = more
		}
	}
	return render(r, "rows", run.title("Source rows"), page)
}

type rowsPage struct {
	Run        *openRun
	Figure     figureView
	Selections []selectionView
	// MoreRows is the next limit on offer, if any rows are left out.
	MoreRows int
}

type selectionView struct {
	Figure figureView
	Table  *tableView
}
