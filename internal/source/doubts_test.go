package source

import (
	"fmt"
	"testing"

	"regcap/internal/dataset"
)

func TestDoubts(t *testing.T) {
	const head = "date;account;amount"
	for _, c := range []struct {
		kind    dataset.Kind
		content string
		spec    Spec
		want    string
	}{
		{dataset.Ledger, head + "\n2025-01-31;41;US$ 5", Spec{}, "[{other-currency USD}]"},
		{dataset.Ledger, head + "\n2025-01-31;41;$5", Spec{}, "[{other-currency $}]"},
		{dataset.Ledger, head + " (£)\n2025-01-31;41;5", Spec{}, "[{other-currency GBP}]"},
		{dataset.Ledger, head + "\n2025-01-31;41;5 €", Spec{}, "[]"},
		{dataset.Ledger, head + "\n2025-01-31;41;5\n2026-01-31;41;£5", Spec{}, "[]"},
		{dataset.Ledger, head + ";currency\n2025-01-31;41;$5;MXN\n2025-01-31;41;£5;GBP", Spec{}, "[]"},
		{dataset.Ledger, head + ";currency\n2025-01-31;41;£5;", Spec{}, "[{other-currency GBP}]"},
		{dataset.Ledger, head + " EUR;currency\n2025-01-31;41;5;USD", Spec{}, "[{other-currency EUR}]"},
		{dataset.Prices, "date;Alder\n2025-01-31;$5", Spec{}, "[]"},
		{dataset.Ledger, "Razão 2025 (R$ mil)\n" + head + "\n2025-01-31;41;5", Spec{}, "[{stated-scale mil}]"},
		{dataset.Ledger, "date;account;£'000\n2025-01-31;41;5", Spec{Columns: map[string]string{"amount": "£'000"}}, "[{stated-scale 000}]"},
		{dataset.Ledger, "En miles de euros\n" + head + "\n2025-01-31;41;5", Spec{Scale: scale("1")}, "[]"},
		{dataset.Losses, "Losses from 20,000 to 1 million\ndate;amount\n2025-01-31;5", Spec{}, "[]"},
		{dataset.Losses, "date;amount;Amount recovered\n2025-01-31;5;1", Spec{}, "[{unread-column Amount recovered}]"},
		{dataset.Losses, "date;amount;Recovery date\n2025-01-31;5;", Spec{}, "[]"},
		{dataset.Losses, "date;amount;Moeda original\n2025-01-31;5;USD", Spec{}, "[{unread-column Moeda original}]"},
		{dataset.Losses, "date;amount;Moeda original\n2025-01-31;5;USD", Spec{Columns: map[string]string{"currency": ""}}, "[]"},
		{dataset.Ledger, head + ";D/C\n2025-01-31;41;5;C\n2025-01-31;41;2;D", Spec{}, "[{unread-side D/C}]"},
		{dataset.Ledger, head + ";D/C\n2025-01-31;41;5;C\n2025-01-31;41;-2;D", Spec{}, "[]"},
	} {
		got, err := pullText(t, c.kind, c.content, c.spec)
		if doubts := fmt.Sprint(got.set.Doubts); err != nil || doubts != c.want {
			t.Errorf("%q: got %s and %v, want %s", c.content, doubts, err, c.want)
		}
	}
}

func TestLesserSpellings(t *testing.T) {
	for _, content := range []string{
		"Data-base;Rubrica;Saldo\n31/12/2025 23h59;41;'1.234,5",
		"Month;GL code;Importe en euros\n2025-12-31T235959;41;1234,5 euros\nPágina 1 de 1",
		"date|account|amount\n----|-------|------\n31DEC2025:00:00:00|41|1234.5",
		"period;date;account;amount;balance\n12;31.12.2025 23.59.59;41;1234.5;9",
	} {
		got, err := pullText(t, dataset.Balances, content, Spec{})
		wantRows(t, got, err, "date|account|amount\n2025-12-31|41|1234.5")
	}
	// A ledger's balance is cumulative, and an optional date is not guessed.
	_, err := pullText(t, dataset.Ledger, "data;conta;saldo\n2025-12-31;41;5", Spec{})
	wantFault(t, err, "no column holds amount")
	_, err = pullText(t, dataset.Losses, "Reporting date;amount\n2025-12-31;5", Spec{})
	wantFault(t, err, "no column holds date")
	got, err := pullText(t, dataset.ClaimSizes, "month;amount\n3;5", Spec{})
	wantRows(t, got, err, "amount\n5")
	got, err = pullText(t, dataset.Triangle, "origin,1.0,2.0E+00\n2024,5,7", Spec{Amounts: cumulative})
	wantRows(t, got, err, "origin|development|cumulative\n2024|1|5\n2024|2|7")
}
