package exact

import (
	"testing"

	"github.com/shopspring/decimal"
	"pgregory.net/rapid"
)

func TestSumsAreExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var got Total
		want := decimal.Zero
		for range rapid.IntRange(1, 10).Draw(t, "numbers") {
			x := decimal.New(rapid.Int64().Draw(t, "units"), rapid.Int32Range(-20, 2).Draw(t, "exponent"))
			got.Add(ParseTerm(x.String()).Negated())
			got.Add(ParseTerm(x.String()).Times(decimal.New(25, -1)).Negated())
			got.Add(ParseTerm(""))
			want = want.Sub(x.Mul(decimal.New(35, -1)))
			for range 20 {
				got.Add(ParseTerm([]byte(x.String())))
				want = want.Add(x)
			}
		}
		if !got.Value().Equal(want) {
			t.Fatalf("the sum is %s, want %s", got.Value(), want)
		}
	})
}
