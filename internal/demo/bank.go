package demo

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"text/template"

	"regcap/internal/calendar"
	"regcap/internal/workspace"
	"regcap/templates"
)

// writeBank writes a made-up bank whose books reach a month. A later month
// only adds rows.
func writeBank(dir string, last calendar.Month) error {
	model, err := template.ParseFS(templates.Files, "demo/bank.toml")
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := model.Execute(&text, struct {
		CoverEnds calendar.Date
		Scheduled calendar.Month
	}{calendar.MonthOf(last.Year()+1, 12).Last(), last}); err != nil {
		return err
	}
	prices, rates := marketData(last)
	for name, content := range map[string][]byte{
		"entities/bank.toml":            text.Bytes(),
		"regcap.toml":                   []byte("[sources.core]\nurl = \"sqlite:" + ledgerFile + "\"\n"),
		"data/bank/accounts.csv":        chartOfAccounts(),
		"data/bank/balances.csv":        balances(last),
		lossFile:                        internalLosses(last),
		"data/bank/external_losses.csv": externalLosses(),
		"data/bank/price_index.csv":     prices,
		"data/bank/fx_rates.csv":        rates,
	} {
		if err := workspace.WriteFile(dir, name, content); err != nil {
			return err
		}
	}
	return writeLedger(dir, postings(last))
}

// The streams of random numbers, one for each kind of data.
const (
	streamLedger = iota
	streamBalances
	streamLosses
	streamExternal
	streamRates
)

func draws(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(2025, stream)) }

// growth is the bank's size in a month, against December 2025.
func growth(month calendar.Month) float64 {
	return math.Pow(1.04, float64(month-calendar.MonthOf(2025, 12))/12)
}

func marketData(last calendar.Month) (prices, rates []byte) {
	prices, rates = []byte("date,value\n"), []byte("date,currency,rate\n")
	noise, dollar := draws(streamRates), 0.9
	for month := firstLossMonth; month <= last; month++ {
		dollar += 0.1*(0.9-dollar) + 0.015*noise.NormFloat64()
		prices = fmt.Appendf(prices, "%s,%.2f\n", month.First(), 100*math.Pow(1.022, float64(month-firstLossMonth)/12))
		rates = fmt.Appendf(rates, "%s,USD,%.4f\n", month.First(), dollar)
	}
	return prices, rates
}
