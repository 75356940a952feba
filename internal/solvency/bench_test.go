package solvency

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/random"
)

// BenchmarkLargeInsurer has 50 shares, 500 bonds of 100 issuers and 5 lines, at
// 1,000,000 paths. Betas, the short rate and the issuers' matrix are estimated.
// MB-held is the memory that the Go runtime took from the system.
func BenchmarkLargeInsurer(b *testing.B) {
	model, sets := largeInsurer()
	for b.Loop() {
		if _, err := attempt(b, model, sets...); err != nil {
			b.Fatal(err)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "MB-held")
}

func largeInsurer() (string, []*dataset.Set) {
	const issuers, days, sectors = 100, 1300, 10
	ratings, stream := strings.Fields("AAA AA A BBB BB B"), random.NewKey(1, "large").Path(0)
	var prices, shares, bonds, spreads, paid strings.Builder
	prices.WriteString("date,IDX")
	shares.WriteString("name,value\n")
	bonds.WriteString(bondColumns)
	for i := range issuers {
		fmt.Fprintf(&prices, ",c%d", i)
		if i < 50 {
			fmt.Fprintf(&shares, "c%d,400000\n", i)
		}
		for k := range 5 {
			coupon := []string{"0.035,2,%g,,", ",4,%g,0.01,0.02"}[k/4]
			fmt.Fprintf(&bonds, "b%d-%d,c%[1]d,s%[3]d,%s,300000,0.4,0.2,,300000,"+coupon+"\n", i, k, i%sectors, ratings[i%len(ratings)], 0.5+20*stream.Uniform())
		}
	}
	levels := make([]float64, issuers+1)
	for day := range days {
		fmt.Fprintf(&prices, "\n%s", period.Last()-calendar.Date(days-1-day))
		move := 0.01 * stream.Normal()
		for i := range levels {
			levels[i] += move + 0.012*stream.Normal()*float64(min(i, 1))
			fmt.Fprintf(&prices, ",%.6f", math.Exp(levels[i]))
		}
	}
	spreads.WriteString("sector,rating,spread\n")
	for i := range sectors * len(ratings) {
		fmt.Fprintf(&spreads, "s%d,%s,%g\n", i/len(ratings), ratings[i%len(ratings)], 0.002*math.Pow(2, float64(i%len(ratings))))
	}
	paid.WriteString("origin,development,incremental\n")
	for i := range 10 {
		for j := range 10 - i {
			fmt.Fprintf(&paid, "%d,%d,%.0f\n", 2016+i, j, 20_000*stream.Gamma(400*math.Pow(0.6, float64(j))))
		}
	}
	model := "paths = 1000000\ncopula = 't(rho=0.25, df=5)'\n[equity]\nindex = 'IDX'\n"
	for line := range 5 {
		model += fmt.Sprintf(`[lines.l%d.reserve]
triangle = 'paid'
provision = 3e7
[lines.l%[1]d.premium]
frequency = 'negbin(size=500, mean=%d)'
severity = 'splice(body=lognormal(mu=6.7, sigma=1.35), tail=lomax(alpha=2.05, scale=2400), at=30000)'
provision = 1e7
excess_of_loss = { deductible = 1e6, limit = 2e7 }
`, line, 3000+1000*line)
	}
	return model, []*dataset.Set{
		data(dataset.Prices, prices.String()), data(dataset.Equities, shares.String()), data(dataset.Bonds, bonds.String()),
		data(dataset.Spreads, spreads.String()), csv("paid", dataset.Triangle, paid.String()), madeUpRates(400, 0.4, 0.014, 0.06, 0),
		data(dataset.ZeroCurve, "years,rate\n1,0.033\n5,0.035\n20,0.037"),
		data(dataset.Transitions, "from,AAA,AA,A,BBB,BB,B,D\nAAA,91,8,0.8,0.1,0.05,0.04,0.01\nAA,0.7,91,7.5,0.6,0.1,0.08,0.02\nA,0.1,2.2,91,5.8,0.6,0.2,0.1\n"+
			"BBB,0.1,0.3,5,88,5,1.3,0.3\nBB,0.1,0.1,0.6,7.2,82,8.8,1.2\nB,0.1,0.1,0.3,0.5,7,86,6"),
	}
}
