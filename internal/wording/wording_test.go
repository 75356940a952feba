package wording

import (
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/figure"
)

func exact(text string) decimal.Decimal { return decimal.RequireFromString(text) }

func TestEachLanguageHasItsFormats(t *testing.T) {
	for _, c := range []struct {
		value      figure.Value
		en, pt, es string
	}{
		{figure.ExactMoney(exact("19500"), 2), "19,500.00", "19.500,00", "19.500,00"},
		{figure.ExactMoney(exact("-999999999999999.99"), 2), "-999,999,999,999,999.99", "-999.999.999.999.999,99", "-999.999.999.999.999,99"},
		{figure.ExactMoney(exact("1500"), 0), "1,500", "1.500", "1.500"},
		{figure.Percent(0.999), "99.9%", "99,9%", "99,9\u00a0%"},
		{figure.Count(2167), "2,167", "2.167", "2.167"},
		{figure.Count(2025), "2025", "2025", "2025"},
		{figure.Date(calendar.Day(2025, 3, 1)), "1 Mar 2025", "01/03/2025", "01/03/2025"},
		{figure.Month(calendar.MonthOf(2025, 3)), "March 2025", "março de 2025", "marzo de 2025"},
		{figure.Category("retail_banking"), "Retail banking", "Varejo", "Banca minorista"},
	} {
		for i, want := range []string{c.en, c.pt, c.es} {
			book, err := For(Languages[i])
			if err != nil {
				t.Fatal(err)
			}
			if got := book.Write(c.value); got != want {
				t.Errorf("%s: got %q, want %q", Languages[i], got, want)
			}
		}
	}
	if _, err := For("fr"); err == nil {
		t.Error("an unknown language was accepted")
	}
}

func TestDigitsFollowTheError(t *testing.T) {
	for _, c := range []struct {
		value figure.Value
		want  string
	}{
		{figure.Money(2036.757).Within(0.02), "2,036.76 ± 0.02"},
		{figure.Money(9123456.78).Within(4200), "9,123,500 ± 4,200"},
		{figure.Money(9123456.78).Within(1e-6), "9,123,457 ± 1"},
		{figure.Money(-0.001).Within(5), "-0.001 ± 5.000"},
		{figure.Money(0).Within(300), "0 ± 300"},
		{figure.Money(675871512.3), "675,871,512"},
		{figure.Money(0), "0"},
		{figure.Money(12.3456), "12.35"},
		{figure.Money(0.00123456), "0.001235"},
		{figure.Number(1.08139421), "1.0814"},
		{figure.Number(0.5), "0.5"},
		{figure.Number(0.9999996), "0.9999996"},
		{figure.Number(1.23456e-12), "1.23e-12"},
		{figure.Number(-4e300), "-4e300"},
		{figure.ExactNumber(exact("0.035")), "0.035"},
		{figure.ExactPercent(exact("0.1428571428571429")), "14.29%"},
		{figure.ExactPercent(exact("0.99975")), "99.975%"},
		{figure.Percent(1.8234).Within(0.011), "182.3% ± 1.1%"},
		{figure.Percent(0.0000123456), "0.00123%"},
		{figure.Value{}, Dash},
	} {
		if got := strings.TrimSpace(English().Write(c.value) + " " + English().Error(c.value)); got != c.want {
			t.Errorf("%+v: got %q, want %q", c.value, got, c.want)
		}
	}
}

func TestNumbersAreLinedUpWhereTheirWholeDigitsStop(t *testing.T) {
	portuguese, _ := For("pt")
	for number, want := range map[string]string{"-19.500,25": ",25", "19.500": "", "15%": "%", "2,6e-44": ",6e-44"} {
		if got := portuguese.Fraction(number); got != want {
			t.Errorf("%s: got %q, want %q", number, got, want)
		}
	}
}

func TestAUsersBracesAreNoBlanks(t *testing.T) {
	if got := English().Say("finding.about", figure.Text("{1}"), figure.Text("x")); got != "{1}: x" {
		t.Errorf("got %q", got)
	}
}

func TestAFirmsPhrasesAreChecked(t *testing.T) {
	for _, c := range []struct{ key, phrase, want string }{
		{"common.totl", "Sum", "did you mean common.total?"},
		{"finding.about", "{1}", "blanks differ"},
		{"format.decimal", ",", "could be misread"},
		{"format.months", "Jan Feb", "twelve months"},
		{"format.date", "{dd}/{mm}", "day, month and year"},
	} {
		if faults := English().Check(map[string]string{c.key: c.phrase}); len(faults) != 1 || !strings.Contains(faults[0].Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.key, faults, c.want)
		}
	}
	swiss := map[string]string{"format.group": "'", "format.date": "{dd}.{mm}.{yyyy}"}
	if faults := English().Check(swiss); faults != nil {
		t.Errorf("got %v", faults)
	}
	if got := English().With(swiss).Write(figure.Count(1234567)); got != "1'234'567" {
		t.Errorf("got %q", got)
	}
}

func TestCitationsAreTranslatedWholeOrNotAtAll(t *testing.T) {
	const own = "Group policy on operational risk, paragraph 4"
	for _, c := range [][3]string{
		{"Basel II, paragraph 669(d)", "Basileia II, parágrafo 669(d)", "Basilea II, párrafo 669(d)"},
		{"Basel II, paragraphs 40 and 44", "Basileia II, parágrafos 40 e 44", "Basilea II, párrafos 40 y 44"},
		{"Regulation (EU) No 575/2013, Article 315", "Regulamento (UE) n.º 575/2013, artigo 315", "Reglamento (UE) n.º 575/2013, artículo 315"},
		{"England and Verrall (2002)", "England e Verrall (2002)", "England y Verrall (2002)"},
		{"Resolução BCB 356", "Resolução BCB 356", "Resolução BCB 356"},
		{own, own, own},
	} {
		for i, want := range c {
			if got := books()[Languages[i]].Cite(c[0]); got != want {
				t.Errorf("%s: got %q, want %q", Languages[i], got, want)
			}
		}
	}
}
