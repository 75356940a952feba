package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
)

// The rows asked for reach the first run's period. One more month follows it.
var (
	ledgerStart, lossStart = calendar.Day(2023, 1, 1), calendar.Day(2021, 1, 1)
	firstRun, secondRun    = calendar.Day(2026, 1, 1), calendar.Day(2026, 2, 1)
)

const books = `name = "Made-up Large Bank"
currency = "EUR"

[data]
ledger = { file = "ledger.csv" }
accounts = { file = "accounts.csv" }
`

const advanced = `balances = { file = "balances.csv" }
losses = { file = "losses.csv" }
external_losses = { file = "external.csv" }

[oprisk]
approaches = ["bia", "sa", "basel3", "ama"]
filed = "ama"
losses_since = 2021-01-01

[ama]
threshold = 1000
aggregation = "copula"
copula = "t(df=4)"

[ama.external]
method = "intersection"
threshold = 100000
region = "europe"
`

const policy = `
[ama.policies.%s]
units = ["retail_banking_%s", "commercial_banking_%[2]s", "trading_sales_%[2]s"]
deductible = 500000
limit = 30000000
aggregate_limit = 50000000
insurer_rating = "AA"
third_party = true
start = 2025-07-01
end = 2027-06-30
notice_days = 90
`

// writeBank writes two entities: bank, with everything, and ledger, with the
// formulas alone.
func writeBank(dir string, postings, losses int) error {
	if err := os.MkdirAll(filepath.Join(dir, "entities"), 0o755); err != nil {
		return err
	}
	noise := rand.New(rand.NewPCG(1, 2))
	var errs []error
	write := func(name string, fill func(io.Writer)) {
		file, err := os.Create(filepath.Join(dir, name))
		if err == nil {
			buffered := bufio.NewWriter(file)
			fill(buffered)
			err = errors.Join(buffered.Flush(), file.Close())
		}
		errs = append(errs, err)
	}
	write("entities/ledger.toml", func(w io.Writer) { fmt.Fprint(w, books, "\n[oprisk]\napproaches = [\"sa\"]\n") })
	write("entities/bank.toml", writeModel)
	write("accounts.csv", func(w io.Writer) {
		fmt.Fprint(w, "account,item\n40*,interest_income\n41*,interest_income\n42*,fee_income\n43*,trading_pnl\n50*,interest_expense\n51*,excluded\n")
	})
	write("balances.csv", func(w io.Writer) {
		fmt.Fprintln(w, "date,account,amount")
		for year := 2023; year <= 2025; year++ {
			fmt.Fprintf(w, "%[1]d-12-31,interest_earning_assets,9e11\n%[1]d-12-31,own_funds,8e10\n%[1]d-12-31,credit_requirement,3e10\n%[1]d-12-31,market_requirement,2e9\n", year)
		}
	})
	write("ledger.csv", func(w io.Writer) { writeLedger(w, noise, postings) })
	write("losses.csv", func(w io.Writer) { writeLosses(w, noise, losses) })
	write("external.csv", func(w io.Writer) { writeExternal(w, noise) })
	return errors.Join(errs...)
}

func writeModel(w io.Writer) {
	fmt.Fprint(w, books, advanced)
	fmt.Fprintf(w, policy, "crime", "internal_fraud")
	fmt.Fprintf(w, policy, "liability", "clients_products")
	for _, line := range dataset.BusinessLines {
		for _, eventType := range dataset.EventTypes {
			fmt.Fprintf(w, "\n[ama.units.%s_%s]\nbusiness_lines = [%[1]q]\nevent_types = [%[2]q]\n", line, eventType)
		}
	}
}

// days spreads n rows evenly up to the first run, and goes on at that pace.
func days(start calendar.Date, n int, row func(i int, day calendar.Date)) {
	for i := 0; n > 0; i++ {
		day := start + calendar.Date(int64(i)*int64(firstRun-start)/int64(n))
		if day >= secondRun {
			return
		}
		row(i, day)
	}
}

func writeLedger(w io.Writer, noise *rand.Rand, n int) {
	fmt.Fprintln(w, "id,date,account,business_line,debit,credit")
	days(ledgerStart, n, func(i int, day calendar.Date) {
		group, amount := []int{40, 41, 42, 43, 50, 51}[noise.IntN(6)], math.Exp(9+1.5*noise.NormFloat64())
		sides := ",%.2f\n"
		if group >= 50 {
			sides = "%.2f,\n"
		}
		fmt.Fprintf(w, "P%08d,%s,%d%03d,%s,"+sides, i, day, group, noise.IntN(300), dataset.BusinessLines[noise.IntN(8)], amount)
	})
}

// loss draws a cell, the first ones more often, and an amount from its law.
func loss(noise *rand.Rand) (cell string, amount float64) {
	line, eventType := int(8*math.Pow(noise.Float64(), 1.5)), int(7*math.Pow(noise.Float64(), 1.5))
	mu, sigma := 7.5+0.2*float64(line), 1.5+0.08*float64(eventType)
	return dataset.BusinessLines[line] + "," + dataset.EventTypes[eventType], math.Exp(mu + sigma*noise.NormFloat64())
}

func writeLosses(w io.Writer, noise *rand.Rand, n int) {
	fmt.Fprintln(w, "id,date,business_line,event_type,amount")
	days(lossStart, n, func(i int, day calendar.Date) {
		cell, amount := loss(noise)
		for amount < 1000 {
			cell, amount = loss(noise)
		}
		fmt.Fprintf(w, "L%07d,%s,%s,%.2f\n", i, day, cell, amount)
	})
}

func writeExternal(w io.Writer, noise *rand.Rand) {
	fmt.Fprintln(w, "business_line,event_type,region,amount")
	for rows := 0; rows < 20_000; {
		cell, amount := loss(noise)
		region := noise.IntN(3)
		if amount *= 1 + 0.3*float64(region); amount >= 100_000 {
			fmt.Fprintf(w, "%s,%s,%.0f\n", cell, []string{"europe", "asia", "north_america"}[region], amount)
			rows++
		}
	}
}
