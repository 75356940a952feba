package exact

import (
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"
)

func TestTotalsAreExact(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	var got Total
	var want decimal.Decimal
	for range 2000 {
		x := decimal.New(int64(noise.Uint64())>>noise.IntN(64), noise.Int32N(23)-20)
		got.Add(ParseTerm(x.String()).Negated())
		got.Add(ParseTerm(x.String()).Times(decimal.New(25, -1)).Negated())
		got.Add(ParseTerm(""))
		for range 20 { // often enough to pass what an int64 holds
			got.Add(ParseTerm([]byte(x.String())))
		}
		if want = want.Add(x.Mul(decimal.New(165, -1))); !got.Value().Equal(want) {
			t.Fatalf("after %s the sum is %s, want %s", x, got.Value(), want)
		}
	}
}
