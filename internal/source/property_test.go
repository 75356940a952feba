package source

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"regcap/internal/dataset"
	"regcap/internal/fault"
)

// TestMain seeds the properties. Flags on the command line still override it.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "300", "rapid.nofailfile": "true"} {
		_ = flag.Set(name, value)
	}
	os.Exit(m.Run())
}

type posting struct {
	date          time.Time
	account, text string
	amount        decimal.Decimal
}

var postings = rapid.Custom(func(t *rapid.T) posting {
	return posting{
		date:    time.Date(2025, 12, 31-rapid.IntRange(0, 4000).Draw(t, "days ago"), 0, 0, 0, 0, time.UTC),
		account: rapid.StringMatching(`[0-9]{1,4}(\.[0-9]{2})?`).Draw(t, "account"),
		text:    strings.TrimSpace(rapid.StringMatching(`(Total |[a-zãñ€0-9][a-z,;|"' \n=]){0,6}`).Draw(t, "text")),
		amount:  decimal.New(rapid.Int64Range(-2e9, 2e9).Draw(t, "units"), -rapid.Int32Range(0, 4).Draw(t, "decimals")),
	}
})

// form is one way to save a table.
type form struct {
	separator, lineEnd, title string
	headers                   []string
	mark, group, negative     string
	dress, dateLayout         string
	places                    int
	quoteAll, total           bool
	encoding                  encoding.Encoding
}

func pick[T any](t *rapid.T, name string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(t, name)
}

var forms = rapid.Custom(func(t *rapid.T) form {
	f := form{
		separator: pick(t, "separator", ",", ";", "\t", "|"), lineEnd: pick(t, "line end", "\n", "\r\n", "\r"),
		title: pick(t, "title", "", "Ledger, made up; 2025\n\n"), mark: pick(t, "mark", ".", ","),
		headers: pick(t, "headers", []string{"date", "ACCOUNT", "Amount", "description"},
			[]string{"Data", "Conta", "Valor", "Descrição"}, []string{"FECHA", "cuenta", "Importe", "Descripción"}),
		negative: pick(t, "negative", "-%s", "(%s)", "%s-"), dress: pick(t, "currency", "%s", "R$ %s", "%s €", "$%s"),
		dateLayout: pick(t, "dates", "2006-01-02", "20060102", "02/01/2006", "1/2/2006", "02.01.2006", "02-01-06", "06-01-02", "01/02/06",
			"2-Jan-06", "January 2, 2006", "02/01/2006 15:04", "1/2/2006 3:04:05 PM", "2006-01-02T15:04:05"),
		places: pick(t, "fixed places", 0, 4), quoteAll: rapid.Bool().Draw(t, "quote all"), total: rapid.Bool().Draw(t, "total"),
		encoding: pick(t, "encoding", unicode.UTF8, unicode.UTF8BOM, encoding.Encoding(charmap.Windows1252), unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	}
	f.group = pick(t, "group", "", " ", "\u00a0", "'", map[string]string{".": ",", ",": "."}[f.mark])
	// Commas between cells under English headers are documented to mean a decimal point.
	if f.separator == "," && f.mark == "," {
		f.headers[0] = "Data"
	}
	return f
})

func (f form) number(x decimal.Decimal) string {
	text := x.Abs().String()
	if f.places > 0 {
		text = x.Abs().StringFixed(int32(f.places))
	}
	whole, decimals, pointed := strings.Cut(text, ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + f.group + whole[i:]
	}
	if pointed {
		whole += f.mark + decimals
	}
	if text = fmt.Sprintf(f.dress, whole); x.IsNegative() {
		return fmt.Sprintf(f.negative, text)
	}
	return text
}

func (f form) write(rows []posting) string {
	text := f.title
	line := func(cells ...string) {
		cells = slices.Clone(cells)
		for i, c := range cells {
			if f.quoteAll || strings.ContainsAny(c, f.separator+"\"\n") {
				cells[i] = `"` + strings.ReplaceAll(c, `"`, `""`) + `"`
			}
		}
		text += strings.Join(cells, f.separator) + "\n"
	}
	line(f.headers...)
	total := decimal.Zero
	for _, p := range rows {
		line(p.date.Format(f.dateLayout), p.account, f.number(p.amount), p.text)
		total = total.Add(p.amount)
	}
	if f.total {
		line("Total", "", f.number(total), "")
	}
	text, _ = f.encoding.NewEncoder().String(strings.ReplaceAll(text, "\n", f.lineEnd))
	return text
}

func (f form) declared() Spec {
	order := map[bool]string{true: "MM/DD/YYYY", false: "DD/MM/YYYY"}[strings.HasPrefix(strings.TrimPrefix(f.dateLayout, "0"), "1/")]
	if strings.HasPrefix(f.dateLayout, "06") {
		order = "YY-MM-DD"
	}
	return Spec{Decimal: f.mark, DateFormat: order}
}

func TestAnyTableReadsBackTheSameOrIsRefusedAsAmbiguous(t *testing.T) {
	tried, ambiguous := 0, 0
	rapid.Check(t, func(r *rapid.T) {
		rows, f := rapid.SliceOfN(postings, 1, 12).Draw(r, "rows"), forms.Draw(r, "form")
		var want []string
		for _, p := range rows {
			want = append(want, strings.Join([]string{p.date.Format(time.DateOnly), p.account, p.amount.String(), p.text}, "|"))
		}
		content := f.write(rows)
		got, err := pullText(t, dataset.Ledger, content, Spec{})
		if tried++; err != nil {
			ambiguous++
			list, _ := fault.In(err)
			if list == nil || slices.ContainsFunc(list.Faults, func(f fault.Fault) bool { return !strings.Contains(f.Cause, "in the column shows") }) {
				r.Fatalf("refused, and not as ambiguous: %v\n%s", err, content)
			}
			if got, err = pullText(t, dataset.Ledger, content, f.declared()); err != nil {
				r.Fatalf("refused even with its settings: %v\n%s", err, content)
			}
		}
		var read []string
		for _, row := range got.rows {
			read = append(read, strings.Join(row.Cells, "|"))
		}
		slices.Sort(read)
		if slices.Sort(want); !slices.Equal(read, want) {
			r.Fatalf("read %q\nwant %q\nfrom %s", read, want, content)
		}
	})
	if ambiguous*4 > tried {
		t.Errorf("%d of %d tables were called ambiguous", ambiguous, tried)
	}
}

func TestRowOrderAndFormChangeNoDigest(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		rows, one, other := rapid.SliceOfN(postings, 1, 12).Draw(r, "rows"), forms.Draw(r, "one"), forms.Draw(r, "other")
		first, err := pullText(t, dataset.Ledger, one.write(rows), one.declared())
		if err != nil {
			r.Fatal(err)
		}
		second, err := pullText(t, dataset.Ledger, other.write(rapid.Permutation(rows).Draw(r, "order")), other.declared())
		if err != nil || !slices.Equal(first.set.Chunks, second.set.Chunks) {
			r.Fatalf("the chunks differ (%v):\n%s\n%s", err, first, second)
		}
	})
}
