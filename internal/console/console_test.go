package console

import (
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"regcap/internal/figure"
	"regcap/internal/wording"
)

func sample() *figure.Results {
	results := &figure.Results{Currency: "EUR", Headline: []string{"a.capital"}}
	results.Add(figure.Figure{ID: "a.capital", Label: figure.Text("Capital"), Value: figure.ExactMoney(decimal.NewFromInt(19500), 2)})
	results.Add(figure.Figure{ID: "a.var", Label: figure.Text("VaR"), Value: figure.Money(2036.757).Within(1.2)})
	table := &figure.Table{Columns: []figure.Value{figure.Text("Unit"), figure.Text("Losses in the last five years")}}
	table.Add(figure.Text("東京"), figure.Count(7))
	table.Add(figure.Text("a\x1b[2J\nb"), figure.Value{})
	table.AddTotal(figure.Text("Total"), figure.Count(12345))
	results.Show("a", figure.Text("Working"), figure.List("a.capital", "a.var"), table.Block(), figure.Heading(figure.Text("Charts")), figure.Chart{}.Block())
	results.Find(figure.Blocking("stop", figure.Text("Something stops this run from going on.")), figure.Note("fyi", figure.Text("Known.")))
	return results
}

func TestTextIsAlignedAndInert(t *testing.T) {
	const want = `Working
=======

  Capital  19,500.00  EUR        a.capital
  VaR        2,036.8  ± 1.2 EUR  a.var

             Losses in the
  Unit     last five years
  -------  ---------------
  東京                   7
  a [2J b                –
  -------  ---------------
  Total             12,345

note (fyi): Known.
blocking (stop): Something stops this run from going on.
`
	var out strings.Builder
	if err := WriteText(&out, sample()); err != nil || out.String() != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, out.String(), want)
	}
}

func TestATerminalGetsColourAndWrapping(t *testing.T) {
	p := newPrinter(sample())
	p.width, p.colour = 45, true
	if out := p.all(); !strings.Contains(out, "\x1b[1;31mblocking\x1b[0m (stop): Something stops this run\n  from going on.") {
		t.Errorf("got %q", out)
	}
}

func TestJSONKeepsEveryDigit(t *testing.T) {
	var out strings.Builder
	if err := WriteJSON(&out, NewDocument("bank/2025-12/1", sample(), wording.English())); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`"value": 19500.00`, `"value": 2036.757`, `"error": 1.2`, `"unit": "EUR"`, `"run": "bank/2025-12/1"`} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %s in %s", want, out.String())
		}
	}
}
