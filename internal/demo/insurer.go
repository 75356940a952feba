package demo

import (
	"fmt"
	"math"
	"time"

	"regcap/internal/calendar"
	"regcap/internal/workspace"
	"regcap/templates"
)

// The insurer's streams of random numbers, apart from the bank's.
const (
	streamPrices = iota + 100
	streamShortRate
	streamMotorPaid
	streamPropertyPaid
	streamClaimSizes
)

var insurerEnds = calendar.MonthOf(2025, 12)

// writeInsurer writes a made-up insurer whose data serve the last quarter of 2025.
func writeInsurer(dir string) error {
	model, err := templates.Files.ReadFile("demo/insurer.toml")
	if err != nil {
		return err
	}
	if err := workspace.WriteFile(dir, "entities/insurer.toml", model); err != nil {
		return err
	}
	for name, content := range map[string][]byte{
		"equities": insurerShares(), "currencies": []byte("name,value\nUSD,3000000\nGBP,-800000\n"), "bonds": []byte(insurerBonds),
		"prices": dailyPrices(), "short_rate": shortRates(), "zero_curve": []byte(zeroCurve),
		"transitions": []byte(transitions), "spreads": creditSpreads(), "price_index": claimsIndex(),
		"motor_paid": motorPaid(), "motor_counts": []byte(motorCounts), "motor_claims": motorClaims(), "property_paid": propertyPaid(),
	} {
		if err := workspace.WriteFile(dir, "data/insurer/"+name+".csv", content); err != nil {
			return err
		}
	}
	return nil
}

const insurerBonds = `name,issuer,sector,rating,value,face,coupon,frequency,maturity,margin,floor,duration,recovery_mean,recovery_sd
Republic 2026,Republic,government,AA,9950000,10000000,0.015,1,2026-09-15,,,,0.55,0.2
Republic 2028,Republic,government,AA,13950000,14000000,0.025,1,2028-04-15,,,,0.55,0.2
Republic 2032,Republic,government,AA,11950000,12000000,0.0275,1,2032-10-15,,,,0.55,0.2
Province 2030,Province,government,A,6050000,6000000,0.03,2,2030-06-30,,,,0.5,0.2
Alder 2029,Alder,financial,A,5100000,5000000,0.035,1,2029-03-01,,,,0.4,0.25
Alder floating 2028,Alder,financial,A,4020000,4000000,,4,2028-11-20,0.009,0.01,,0.4,0.25
Birch 2031,Birch,financial,BBB,3550000,3500000,0.04,1,2031-07-10,,,,0.35,0.25
Cedar 2030,Cedar,industrial,BBB,4050000,4000000,0.0375,2,2030-02-15,,,,0.4,0.2
Damson 2028,Damson,industrial,BB,1520000,1500000,0.055,2,2028-08-01,,,,0.35,0.2
Elm loan,Elm,industrial,A,2500000,,,,,,,3.4,0.45,0.2
`

const zeroCurve = "years,rate\n1,0.0222\n2,0.0237\n3,0.0249\n5,0.0266\n7,0.0277\n10,0.0287\n"

const transitions = `from,AAA,AA,A,BBB,BB,B,D,NR
AAA,88,8,0.8,0.2,0,0,0,3
AA,0.6,87.4,7.3,0.55,0.1,0.03,0.02,4
A,0.05,2,87.5,5.4,0.4,0.08,0.07,4.5
BBB,0,0.2,3.6,85.5,3.9,0.6,0.2,6
BB,0,0,0.3,5.2,77,7.6,0.9,9
B,0,0,0.1,0.3,5.6,77.5,5.5,11
`

const motorCounts = "claims,policies\n0,83610\n1,5960\n2,398\n3,29\n4,3\n"

func creditSpreads() []byte {
	out := []byte("sector,rating,years,spread\n")
	for i, sector := range []string{"government", "financial", "industrial"} {
		for notch, rating := range []string{"AAA", "AA", "A", "BBB", "BB", "B"} {
			spread := []float64{0.0006, 0.0017, 0.0015}[i] * math.Pow(1.95, float64(notch))
			out = fmt.Appendf(out, "%s,%s,1,%.4f\n%[1]s,%[2]s,10,%.4[4]f\n", sector, rating, 0.8*spread, 1.3*spread)
		}
	}
	return out
}

// quoted is the columns of prices after the index: shares, then currencies.
var quoted = []struct {
	name                    string
	start, beta, own, value float64
}{
	{"Alder", 24, 1.25, 0.2, 2_400_000}, {"Birch", 61, 1.1, 0.24, 1_500_000}, {"Cedar", 112, 0.85, 0.18, 2_900_000},
	{"Damson", 9, 1.4, 0.32, 700_000}, {"Fir", 47, 0.55, 0.15, 2_500_000},
	{"USD", 0.86, -0.08, 0.075, 0}, {"GBP", 1.14, 0.07, 0.055, 0},
}

func insurerShares() []byte {
	out := []byte("name,value\n")
	for _, q := range quoted {
		if q.value > 0 {
			out = fmt.Appendf(out, "%s,%.0f\n", q.name, q.value)
		}
	}
	return out
}

// dailyPrices has a crisis in 2022, for the stress that estimates from it.
func dailyPrices() []byte {
	const daysInYear = 260
	noise, index, out := draws(streamPrices), 1000.0, []byte("date,INDEX")
	var levels []float64
	for _, q := range quoted {
		out, levels = append(out, ","+q.name...), append(levels, q.start)
	}
	for day := calendar.Day(2021, 1, 4); day <= insurerEnds.Last(); day++ {
		if weekday := day.Time().Weekday(); weekday == time.Saturday || weekday == time.Sunday {
			continue
		}
		drift, volatility := 0.05, 0.14
		if day >= calendar.Day(2022, 2, 1) && day <= calendar.Day(2022, 10, 31) {
			drift, volatility = -0.6, 0.3
		}
		move := drift/daysInYear + volatility/math.Sqrt(daysInYear)*noise.NormFloat64()
		index *= math.Exp(move)
		out = fmt.Appendf(out, "\n%s,%.2f", day, index)
		for i, q := range quoted {
			levels[i] *= math.Exp(q.beta*move + q.own/math.Sqrt(daysInYear)*noise.NormFloat64())
			out = fmt.Appendf(out, ",%.4f", levels[i])
		}
	}
	return append(out, '\n')
}

// shortRates walks back from today's rate, so that it agrees with the zero curve.
func shortRates() []byte {
	const months, shift, speed, level, sigma = 300, 0.01, 0.3, 0.036, 0.055
	noise, shifted := draws(streamShortRate), 0.0205+shift
	var rows []byte
	for month := insurerEnds; month > insurerEnds-months; month-- {
		rows = append(fmt.Appendf(nil, "%s,%.3f\n", month.Last(), 100*(shifted-shift)), rows...)
		shifted = max(shifted+speed*(level-shifted)/12+sigma*math.Sqrt(shifted/12)*noise.NormFloat64(), 0.002)
	}
	return append([]byte("date,rate\n"), rows...)
}

// claimsLevel is the price of claims in a month, against the last.
func claimsLevel(month calendar.Month) float64 { return math.Pow(1.028, float64(month-insurerEnds)/12) }

func claimsIndex() []byte {
	out := []byte("date,value\n")
	for month := calendar.MonthOf(2019, 12); month <= insurerEnds; month++ {
		out = fmt.Appendf(out, "%s,%.2f\n", month.Last(), 120*claimsLevel(month))
	}
	return out
}

// quarterlyPaid draws a triangle of increments whose variance goes with their
// mean, and names each origin.
func quarterlyPaid(stream uint64, origins, developments int, ultimate, decay, scale float64) (labels []string, paid [][]float64) {
	noise := draws(stream)
	for i := range origins {
		ends := insurerEnds - calendar.Month(3*(origins-1-i))
		var row []float64
		for j := range min(developments, origins-i) {
			mean := ultimate * (1 - decay) * math.Pow(decay, float64(j))
			variance := math.Log1p(scale / mean)
			row = append(row, math.Round(mean*claimsLevel(ends+calendar.Month(3*j))*math.Exp(math.Sqrt(variance)*noise.NormFloat64()-variance/2)))
		}
		labels, paid = append(labels, fmt.Sprintf("%dQ%d", ends.Year(), ends.OfYear()/3)), append(paid, row)
	}
	return labels, paid
}

func motorPaid() []byte {
	out := []byte("origin,development,incremental\n")
	labels, paid := quarterlyPaid(streamMotorPaid, 20, 16, 6_000_000, 0.78, 30_000)
	for i, row := range paid {
		for j, amount := range row {
			out = fmt.Appendf(out, "%s,%d,%.0f\n", labels[i], j, amount)
		}
	}
	return out
}

func propertyPaid() []byte {
	const developments = 6
	out := []byte("origin,1,2,3,4,5,6\n")
	labels, paid := quarterlyPaid(streamPropertyPaid, 12, developments, 2_400_000, 0.45, 25_000)
	for i, row := range paid {
		out = append(out, labels[i]...)
		cumulative := 0.0
		for j := range developments {
			if out = append(out, ','); j < len(row) {
				cumulative += row[j]
				out = fmt.Appendf(out, "%.0f", cumulative)
			}
		}
		out = append(out, '\n')
	}
	return out
}

// motorClaims is a sample of lognormal claims whose largest have a Pareto tail.
func motorClaims() []byte {
	const aMonth, months, tailFrom, alpha = 50, 30, 15_000, 1.6
	noise, out := draws(streamClaimSizes), []byte("date,amount\n")
	for month := insurerEnds - months + 1; month <= insurerEnds; month++ {
		for k := range aMonth {
			amount := math.Exp(7.4 + 1.3*noise.NormFloat64())
			if amount > tailFrom {
				amount = tailFrom * math.Exp(noise.ExpFloat64()/alpha)
			}
			out = fmt.Appendf(out, "%s,%.2f\n", month.First()+calendar.Date(k*28/aMonth), amount*claimsLevel(month))
		}
	}
	return out
}
