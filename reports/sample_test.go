package reports

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// All the runs in these tests are made up.

type blobs map[snapshot.Digest][]byte

func (b blobs) Blob(_ context.Context, digest snapshot.Digest) ([]byte, error) { return b[digest], nil }

// withTemplates freezes a workspace's own files into the run.
func withTemplates(run Run, files map[string]string) Run {
	held := blobs{}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		digest := snapshot.DigestOf([]byte(files[name]))
		held[digest] = []byte(files[name])
		run.Snapshot.Inputs.Templates = append(run.Snapshot.Inputs.Templates, snapshot.File{Name: name, Digest: digest})
	}
	run.Snapshot.Blobs = held
	return run
}

func money(amount string) figure.Value {
	return figure.ExactMoney(decimal.RequireFromString(amount), 2)
}

func sampled(name string, style figure.Style, points int, from, to float64, f func(float64) float64) figure.Series {
	series := figure.Series{Name: figure.Text(name), Style: style}
	for i := range points {
		x := from + (to-from)*float64(i)/float64(max(points-1, 1))
		series.X, series.Y = append(series.X, x), append(series.Y, f(x))
	}
	return series
}

func unitCharts() []figure.Block {
	amount := figure.Axis{Label: figure.Text("Yearly loss"), Kind: figure.KindMoney}
	hump := func(x float64) float64 { return x / 2e7 * math.Exp(-x/1e6) }
	tail := func(x float64) float64 { return math.Pow(x/1e4, -1.3) }
	logAmount := amount
	logAmount.Log = true
	return []figure.Block{
		figure.Chart{Kind: figure.ChartXY, Title: figure.Text("Loss distribution"), X: amount, Y: figure.Axis{Label: figure.Text("Probability"), Kind: figure.KindPercent},
			Series: []figure.Series{sampled("Gross", figure.StyleHistogram, 60, 1e5, 12e6, hump), sampled("Net", figure.StyleHistogram, 60, 1e5, 12e6, func(x float64) float64 { return hump(1.2 * x) })},
			Marks:  []figure.Mark{{Label: figure.Text("Mean"), X: 2e6}, {Label: figure.Text("VaR 99.9%"), X: 9.2e6}, {Label: figure.Text("Expected shortfall"), X: 9.6e6}}}.Block(),
		figure.Chart{Kind: figure.ChartXY, Half: true, Title: figure.Text("Tail"), X: logAmount, Y: figure.Axis{Label: figure.Text("Chance of exceeding"), Log: true},
			Series: []figure.Series{sampled("Observed", figure.StylePoints, 200, 1e4, 3e6, func(x float64) float64 { return tail(x) * (1 + math.Sin(x)/5) }), sampled("Fitted", figure.StyleLine, 200, 1e4, 5e6, tail)}}.Block(),
		figure.Chart{Kind: figure.ChartBars, Half: true, Title: figure.Text("Counts"), X: figure.Axis{Label: figure.Text("Losses in a month")}, Y: figure.Axis{Label: figure.Text("Months"), Kind: figure.KindCount},
			Categories: figure.Texts("0", "1", "2", "3", "4+"), Series: []figure.Series{{Name: figure.Text("Observed"), Y: []float64{8, 19, 15, 11, 7}}, {Name: figure.Text("Poisson"), Y: []float64{9.2, 17.3, 16.1, 10, 7.4}}}}.Block(),
	}
}

// clayton is that copula's density at theta = 1.
func clayton(u, v float64) float64 {
	either := u + v - u*v
	return 2 * u * v / (either * either * either)
}

func otherCharts() []figure.Block {
	amount := figure.Axis{Label: figure.Text("Capital"), Kind: figure.KindMoney}
	heat := figure.Chart{Kind: figure.ChartHeatMap, Title: figure.Text("Losses by cell"), Y: figure.Axis{Kind: figure.KindMoney}}
	for _, event := range dataset.EventTypes {
		heat.Categories = append(heat.Categories, figure.Category(event))
	}
	for i, line := range dataset.BusinessLines {
		row := sampled("", "", len(heat.Categories), 0, 6, func(x float64) float64 { return 4e6 * math.Abs(math.Sin(x*float64(i+1))) })
		heat.Series = append(heat.Series, figure.Series{Name: figure.Category(line), Y: row.Y})
	}
	contour := figure.Chart{Kind: figure.ChartContour, Half: true, Title: figure.Text("Clayton density"), X: figure.Axis{Label: figure.Text("u")}, Y: figure.Axis{Label: figure.Text("v")}}
	for i := range 30 {
		v := (float64(i) + 0.5) / 30
		contour.Series = append(contour.Series, sampled("", "", 30, 1.0/60, 59.0/60, func(u float64) float64 { return clayton(u, v) }))
	}
	steps := figure.Chart{Kind: figure.ChartWaterfall, Title: figure.Text("From internal data to capital"), Y: amount,
		Categories: figure.Texts("Internal data", "External data", "Scenarios", "Control factors", "Diversification", "Insurance", "Capital"),
		Series:     []figure.Series{{Y: []float64{9e6, 2e6, 1.5e6, -4e5, -2e6, -1e6, 9.1e6}}}}
	narrow := steps
	narrow.Half = true
	return []figure.Block{steps.Block(), heat.Block(), contour.Block(), narrow.Block()}
}

func wideTable(id string, columns, rows int, amount string) *figure.Table {
	table := &figure.Table{ID: id, Sheet: id, Title: figure.Text(id + " Losses by business line"), Columns: figure.Texts("Business line"), Note: figure.Text("Totals come from events.")}
	for j := range columns {
		table.Columns = append(table.Columns, figure.Text(fmt.Sprint("Gross loss of year ", 2025-j)))
	}
	for i := range rows {
		cells := []figure.Value{figure.Category(dataset.BusinessLines[i%8])}
		for range columns {
			cells = append(cells, money(amount))
		}
		table.Rows = append(table.Rows, figure.Row{Cells: cells, Total: i == rows-1})
	}
	return table
}

func sampleRun(units int) Run {
	results := &figure.Results{Currency: "EUR", Headline: []string{"bia.capital", "adequacy.ratio", "ama.capital", "ama.losses"}}
	results.Add(figure.Figure{ID: "bia.capital", Label: figure.Text("Capital, basic indicator approach"), Value: money("19500"), Formula: figure.Text("15% × mean gross income"), Rule: "Basel II, 649"})
	results.Add(figure.Figure{ID: "adequacy.ratio", Label: figure.Text("Capital ratio"), Value: figure.ExactPercent(decimal.RequireFromString("0.14285714"))})
	results.Add(figure.Figure{ID: "ama.capital", Label: figure.Text("VaR at 99.9% over one year"), Value: figure.Money(9123456.78).Within(4200)})
	results.Add(figure.Figure{ID: "ama.losses", Label: figure.Text("Losses used"), Value: figure.Count(2167)})
	results.Find(figure.Note("year-left-out", figure.Text("The year 2024 had no positive income, and is left out.")), figure.Blocking("unmapped-account", figure.Text("Account 7777 is mapped to no item.")))
	results.Show("bia", figure.Text("Basic indicator"), figure.Paragraph(figure.Text(strings.Repeat("The working follows. ", 12))), figure.List("bia.capital", "adequacy.ratio", "ama.capital"), wideTable("OR2", 3, 9, "1234567.5").Block())
	results.Show("ama.steps", figure.Text("Elements"), otherCharts()...)
	for i := range units {
		results.Show(fmt.Sprint("ama.unit.u", i), figure.Text(fmt.Sprint("Unit ", i+1)),
			append([]figure.Block{figure.List("ama.capital", "ama.losses"), figure.Heading(figure.Text("Fit")), wideTable(fmt.Sprint("U", i), 4, 22, "98765.43").Block()}, unitCharts()...)...)
	}
	period := calendar.MonthOf(2025, 12)
	frozen := snapshot.Context{
		Run: "bank/2025-12/1", SealedAt: time.Date(2026, 1, 5, 23, 30, 0, 0, time.UTC), ModelFile: "# A made-up bank\nname = \"Sample Bank\"\n\n[oprisk]\n  approaches = [\"bia\"]\n",
		Engine: snapshot.Engine{Release: "1.0.0", Calculation: 1, Go: "go1.26", Platform: "linux/amd64", Executable: snapshot.DigestOf([]byte("engine"))},
		Sources: []snapshot.Source{
			{Set: "ledger", Database: "core", Query: "select booked as date, account, amount\nfrom postings", Read: 12345, Kept: 12000, Totals: []snapshot.Total{{Column: "amount", Sum: "1234567.891"}}},
			{Set: "losses", Files: []snapshot.SourceFile{{Name: "losses/2025.csv", Digest: snapshot.DigestOf([]byte("losses")), Rows: 2167}}, Read: 2167, Kept: 2167, Readings: figure.Texts("UTF-8", "Decimal comma")},
		},
	}
	for back := calendar.Month(5); back > 0; back-- {
		frozen.Earlier = append(frozen.Earlier, snapshot.Earlier{Run: "bank/" + (period - back).String() + "/1", Period: period - back, Filed: money(fmt.Sprint(19500 - 700*int(back)))})
	}
	return Run{
		Snapshot: &snapshot.Snapshot{Inputs: snapshot.Inputs{Entity: "bank", Period: period}, Context: frozen},
		Results:  results, ResultsDigest: snapshot.DigestOf([]byte("results")), Name: "Sample Bank", Language: "en",
	}
}

// degenerateCharts has every kind of chart over every awkward run of numbers.
func degenerateCharts(name string) []figure.Block {
	var blocks []figure.Block
	many := sampled("", "", 56, 1, 56, func(x float64) float64 { return x * 1e13 }).Y
	for i, ys := range [][]float64{nil, {5}, {0, 0, 0}, {7, 7, 7}, {1e-300, 1, 1e300}, {-math.MaxFloat64, math.MaxFloat64}, {1e15, 1e15 + 1}, {math.NaN(), 1, math.Inf(1)}, many} {
		for _, kind := range []figure.ChartKind{figure.ChartXY, figure.ChartBars, figure.ChartWaterfall, figure.ChartHeatMap, figure.ChartContour} {
			axis := figure.Axis{Label: figure.Text(name), Kind: []figure.Kind{figure.KindMoney, figure.KindPercent, figure.KindCount}[i%3], Log: i == 3 || i == 4}
			c := &figure.Chart{Kind: kind, Half: true, Title: figure.Text(name), X: axis, Y: axis}
			for j, y := range ys {
				c.Categories = append(c.Categories, figure.Text(name))
				c.Marks = append(c.Marks, figure.Mark{Label: figure.Text(name), X: y})
				c.Series = append(c.Series, figure.Series{Name: figure.Text(name), X: ys, Y: ys, Style: []figure.Style{figure.StyleHistogram, figure.StyleSteps, figure.StylePoints}[j%3]})
			}
			if len(c.Series) > 3 && kind != figure.ChartHeatMap {
				c.Series = c.Series[:1]
			}
			blocks = append(blocks, figure.Block{Chart: c})
		}
	}
	return blocks
}

func extremeRun() Run {
	const huge = "-999999999999999.99"
	long := strings.Repeat("Sociedade de Crédito e Financiamento ", 6) + strings.Repeat("W", 90)
	run := sampleRun(0)
	run.Name, run.Language = long+" 🙂 \xff\x00", "pt"
	run.Snapshot.Context.Late, run.Snapshot.Context.Replaces = true, "bank/2025-12/1"
	run.Snapshot.Context.ModelFile += "# " + long + long
	results := run.Results
	results.Figures[0].Value, results.Figures[0].Label = money(huge), figure.Text(long)
	results.Figures[2].Value, results.Figures[2].Label = figure.Money(9.87654321e14).Within(3e12), figure.Text(long)
	results.Figures[3].Value = figure.Text(long)
	for i := range 300 {
		results.Find(figure.Warning(fmt.Sprint("code-", i), figure.Text(strings.Repeat("Something to judge. ", 1+i%20))))
	}
	tall := &figure.Table{Title: figure.Text(long), Columns: figure.Texts(long, long)}
	tall.Add(figure.Text(strings.Repeat(long+" ", 30)), money(huge))
	results.Show("tables", figure.Text(long), wideTable("C 17.01", 12, 60, huge).Block(), figure.Paragraph(figure.Text(long)), wideTable("OR1", 11, 5, "123456789.00").Block(), tall.Block())
	results.Show("empty", figure.Text("Empty"), figure.List(), (&figure.Table{}).Block())
	results.Show("charts", figure.Text("Charts"), degenerateCharts(long)...)
	return run
}
