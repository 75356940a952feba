package joint

import (
	"context"

	"regcap/internal/copula"
	"regcap/internal/figure"
	"regcap/internal/setting"
)

// neutralPrudence makes the pairwise weight p/p+ itself. The charts use it
// where no expert has given one.
const neutralPrudence = 0.5

// charts draw the sum, the copula and the pairwise method against correlation
// and against prudence.
func (d *dependence) charts(ctx context.Context) ([]figure.Block, error) {
	if d.Detail < Thorough || d.copula == nil {
		return nil, nil
	}
	profiles, err := d.profiles(ctx, d.gross)
	if err != nil {
		return nil, err
	}
	method := pairing{profiles: profiles, copula: d.copula, level: d.Level, prudence: setting.Or(d.Prudence, neutralPrudence)}
	byCorrelation, err := d.againstCorrelation(ctx, method)
	if err != nil {
		return nil, err
	}
	return []figure.Block{figure.Heading(figure.Say("dependence.charts")), byCorrelation.Block(), d.againstPrudence(method).Block()}, nil
}

// threeMethods is a chart with no points yet.
func threeMethods(title, across figure.Value) figure.Chart {
	return figure.Chart{
		Kind: figure.ChartXY, Title: title, Half: true,
		X: figure.Axis{Label: across, Kind: figure.KindNumber}, Y: figure.Axis{Label: figure.Say("dependence.var"), Kind: figure.KindMoney},
		Series: []figure.Series{
			{Name: methodName(bySum), Style: figure.StyleDashed},
			{Name: methodName(byCopula), Style: figure.StyleLine},
			{Name: methodName(byPairwise), Style: figure.StyleLine},
		},
	}
}

func plot(chart *figure.Chart, x float64, ys ...float64) {
	for i, y := range ys {
		chart.Series[i].X, chart.Series[i].Y = append(chart.Series[i].X, x), append(chart.Series[i].Y, y)
	}
}

// againstCorrelation gives every pair one rho, in the filed t copula or else
// in a Gaussian one.
func (d *dependence) againstCorrelation(ctx context.Context, method pairing) (figure.Chart, error) {
	spec := copula.Spec{Family: copula.Gaussian}
	if d.copula.Family() == copula.T {
		spec = copula.Spec{Family: copula.T, DF: d.copula.Spec().DF}
	}
	chart := threeMethods(figure.Say("dependence.by_correlation", figure.Text(spec.String())), figure.Say("dependence.correlation"))
	rhos := []float64{0, 0.2, 0.4, 0.6, 0.8, 1}
	if len(d.names) == 2 {
		rhos = []float64{-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1}
	}
	for _, rho := range rhos {
		spec.Rho = &rho
		var err error
		if method.copula, err = copula.New(spec, len(d.names)); err != nil {
			return chart, err
		}
		total := d.totals[bySum]
		if rho < 1 {
			if total, err = d.joined(ctx, plan{joining: joining{copula: method.copula}, effort: d.aside(workEachPoint)}); err != nil {
				return chart, err
			}
		}
		plot(&chart, rho, d.totals[bySum].Value, total.Value, method.total(d.pairs).Value)
	}
	return chart, nil
}

func (d *dependence) againstPrudence(method pairing) figure.Chart {
	const steps = 20
	chart := threeMethods(figure.Say("dependence.by_prudence"), figure.Say("dependence.prudence"))
	if d.Prudence != nil {
		chart.Marks = []figure.Mark{{Label: figure.Say("dependence.expert"), X: *d.Prudence}}
	}
	for i := range steps + 1 {
		method.prudence = max(0.01, min(float64(i)/steps, 0.99))
		plot(&chart, method.prudence, d.totals[bySum].Value, d.totals[byCopula].Value, method.total(d.pairs).Value)
	}
	return chart
}
