package figure

// ChartKind says which of a chart's fields are drawn, and how.
type ChartKind string

// The kinds of chart.
const (
	// ChartXY draws Series and Marks on two numeric axes.
	ChartXY ChartKind = "xy"
	// ChartBars draws each series' Y side by side over Categories.
	ChartBars ChartKind = "bars"
	// ChartWaterfall draws the first series' Y over Categories as steps that
	// build on each other. The last is a total, drawn from zero.
	ChartWaterfall ChartKind = "waterfall"
	// ChartHeatMap shades a cell for each series (a row) and category.
	ChartHeatMap ChartKind = "heatmap"
	// ChartContour draws level curves over the unit square. Each series' Y is
	// one row of heights at cell centres, the lowest row first.
	ChartContour ChartKind = "contour"
)

// Style is how a series of an XY chart is drawn.
type Style string

// The styles of series.
const (
	StyleLine   Style = "line"
	StyleDashed Style = "dashed"
	StylePoints Style = "points"
	StyleSteps  Style = "steps"
	// StyleHistogram draws touching bars centred on X.
	StyleHistogram Style = "histogram"
)

// Chart is the data of a plot. A few hundred points a series are enough.
type Chart struct {
	Kind       ChartKind `json:"kind"`
	Title      Value     `json:"title"`
	X          Axis      `json:"x,omitzero"`
	Y          Axis      `json:"y,omitzero"`
	Categories []Value   `json:"categories,omitempty"`
	Series     []Series  `json:"series"`
	Marks      []Mark    `json:"marks,omitempty"`
	// Half lets the chart share its line with the next one that is also half.
	Half bool `json:"half,omitempty"`
}

// Axis is labelled, and its ticks are written as values of Kind. An axis of
// money gains the currency in its label.
type Axis struct {
	Label Value `json:"label,omitzero"`
	Kind  Kind  `json:"kind,omitempty"`
	Log   bool  `json:"log,omitempty"`
}

// Series is one curve, cloud of points or row of bars.
type Series struct {
	Name  Value     `json:"name,omitzero"`
	Style Style     `json:"style,omitempty"`
	X     []float64 `json:"x,omitempty"`
	Y     []float64 `json:"y"`
}

// Mark is a labelled vertical line.
type Mark struct {
	Label Value   `json:"label"`
	X     float64 `json:"x"`
}

// plotDigits is finer than any page and coarser than a processor's last bits.
const plotDigits = 6

// Block puts the chart on the page, with its numbers rounded and without the
// points that its axes cannot show.
func (c Chart) Block() Block {
	series := make([]Series, len(c.Series))
	for i, s := range c.Series {
		series[i] = Series{Name: s.Name, Style: s.Style}
		for j, y := range s.Y {
			switch {
			case c.Kind != ChartXY && !IsFinite(y):
				series[i].Y = append(series[i].Y, 0)
			case c.Kind != ChartXY:
				series[i].Y = append(series[i].Y, Round(y, plotDigits))
			case c.X.shows(s.X[j]) && c.Y.shows(y):
				series[i].X = append(series[i].X, Round(s.X[j], plotDigits))
				series[i].Y = append(series[i].Y, Round(y, plotDigits))
			}
		}
	}
	var marks []Mark
	for _, mark := range c.Marks {
		if c.X.shows(mark.X) {
			marks = append(marks, Mark{mark.Label, Round(mark.X, plotDigits)})
		}
	}
	c.Series, c.Marks = series, marks
	return Block{Chart: &c}
}

func (a Axis) shows(x float64) bool { return IsFinite(x) && (!a.Log || x > 0) }
