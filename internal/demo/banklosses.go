package demo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/workspace"
)

const (
	lossFile            = "data/bank/losses.csv"
	collectionThreshold = 10_000
	externalThreshold   = 250_000
)

var firstLossMonth = calendar.MonthOf(2015, 1)

// lossCause is an event type's yearly number of losses, large or small, and
// the lognormal law of their sizes.
type lossCause struct {
	eventType         string
	yearly, mu, sigma float64
	lines             []int // of dataset.BusinessLines, repeated for weight
}

var lossCauses = []lossCause{
	{"internal_fraud", 24, 11.6, 1.5, []int{1, 2, 2, 3}},
	{"external_fraud", 150, 9.8, 1.4, []int{2, 2, 2, 2, 3, 4, 4, 7}},
	{"employment_practices", 14, 11.2, 1.5, []int{0, 2, 2, 3}},
	{"clients_products", 36, 11.4, 1.55, []int{0, 1, 2, 2, 3, 6, 7}},
	{"physical_assets", 10, 10.4, 1.6, []int{2, 3}},
	{"business_disruption", 18, 10.8, 1.6, []int{1, 2, 4, 4}},
	{"execution_delivery", 120, 10.2, 1.6, []int{0, 1, 1, 2, 3, 4, 4, 5, 6, 7}},
}

func (c lossCause) draw(noise *rand.Rand, shift float64) (amount float64, line string) {
	return math.Exp(c.mu + shift + c.sigma*noise.NormFloat64()), dataset.BusinessLines[c.lines[noise.IntN(len(c.lines))]]
}

func internalLosses(last calendar.Month) []byte {
	text := []byte("id,event,date,business_line,event_type,amount,recovery,currency,near_miss,credit_related,excluded\n")
	noise, events := draws(streamLosses), 0
	flag := func(chance float64) string {
		if noise.Float64() < chance {
			return "yes"
		}
		return ""
	}
	for month := firstLossMonth; month <= last; month++ {
		// A bad month strikes every cause, which gives the copula something to find.
		strain := math.Exp(0.25 * noise.NormFloat64())
		for _, cause := range lossCauses {
			for elapsed := 0.0; ; {
				if elapsed += noise.ExpFloat64() / (cause.yearly / 12 * strain); elapsed >= 1 {
					break
				}
				amount, line := cause.draw(noise, 0)
				if amount < collectionThreshold {
					continue
				}
				events++
				day, currency := month.First()+calendar.Date(elapsed*28), "EUR"
				if line == "trading_sales" {
					currency = "USD"
				}
				flags := flag(0.01) + "," + flag(0.01) + "," + flag(0.002)
				text = fmt.Appendf(text, "L%05[1]d,E%05[1]d,%s,%s,%s,%.2f,0,%s,%s\n", events, day, line, cause.eventType, amount, currency, flags)
				if share, later := noise.Float64(), day+calendar.Date(20+noise.IntN(200)); share < 0.08 {
					text = fmt.Appendf(text, "R%05[1]d,E%05[1]d,%s,%s,%s,0,%.2f,%s,%s\n", events, later, line, cause.eventType, amount*share*5, currency, flags)
				}
			}
		}
	}
	return text
}

// postLateLoss gives the next report's bridge a revision to show.
func postLateLoss(dir string) error {
	losses, err := os.ReadFile(filepath.Join(dir, lossFile))
	if err != nil {
		return err
	}
	return workspace.WriteFile(dir, lossFile, append(losses, "LATE1,LATE1,2025-09-18,trading_sales,execution_delivery,14500000.00,0,EUR,,,\n"...))
}

// externalLosses are a consortium's, whose larger and American members lose more.
func externalLosses() []byte {
	type level struct {
		name   string
		effect float64
	}
	regions := []level{{"europe", 0}, {"north_america", 0.5}, {"asia", -0.2}}
	sizes := []level{{"medium", 0}, {"large", 0.4}}
	text, noise := []byte("date,business_line,event_type,region,size,amount\n"), draws(streamExternal)
	for rows := 0; rows < 900; {
		cause, region, size := lossCauses[noise.IntN(len(lossCauses))], regions[noise.IntN(len(regions))], sizes[noise.IntN(len(sizes))]
		if amount, line := cause.draw(noise, region.effect+size.effect); amount >= externalThreshold {
			day := calendar.Day(2021, 1, 1) + calendar.Date(noise.IntN(4*365))
			text = fmt.Appendf(text, "%s,%s,%s,%s,%s,%.0f\n", day, line, cause.eventType, region.name, size.name, amount)
			rows++
		}
	}
	return text
}
