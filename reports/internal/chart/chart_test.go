package chart

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"regcap/internal/figure"
	"regcap/internal/wording"
)

func TestTicksAreRoundAndNameTheirUnit(t *testing.T) {
	style := Style{Book: wording.English(), Currency: "EUR"}
	for _, c := range []struct {
		spec      figure.Axis
		low, high float64
		title     string
		labels    []string
	}{
		{figure.Axis{Kind: figure.KindMoney}, 0, 7.9e6, "EUR million", []string{"0", "2", "4", "6", "8"}},
		{figure.Axis{Kind: figure.KindPercent}, -0.004, 0.014, "", []string{"-0.5%", "0%", "0.5%", "1.0%", "1.5%"}},
		{figure.Axis{Kind: figure.KindCount}, 2023, 2025, "", []string{"2023", "2024", "2025"}},
		{figure.Axis{Log: true}, 1e-9, 1, "log scale", []string{"1e-8", "1e-6", "0.0001", "0.01", "1"}},
	} {
		if a := style.axis(c.spec, extent{c.low, c.high, true}, 4); a.title() != c.title || !slices.Equal(a.labels, c.labels) {
			t.Errorf("got %q %q, want %q %q", a.title(), a.labels, c.title, c.labels)
		}
	}
}

func TestAnAxisCoversItsDataWithTicksInOrder(t *testing.T) {
	style := Style{Book: wording.English()}
	random := rand.New(rand.NewPCG(1, 2))
	kinds := []figure.Kind{figure.KindNumber, figure.KindMoney, figure.KindCount, figure.KindMonth}
	draw := func(decades int) float64 { return random.NormFloat64() * math.Pow10(random.IntN(2*decades)-decades) }
	for i := range 2000 {
		var e extent
		start := draw([]int{3, 15, 307}[i%3])
		e.take(start, start+draw(15))
		a := style.axis(figure.Axis{Kind: kinds[random.IntN(len(kinds))], Log: i%2 == 0}, e, 1+random.IntN(10))
		if low, high := a.share(e.low), a.share(e.high); !(0 <= low && low <= high && high <= 1) || a.closest() <= 0 || len(a.ticks) > 20 {
			t.Fatalf("%+v gave %v to %v, with ticks %v", e, a.low, a.high, a.ticks)
		}
	}
}

func TestTheLevelCurveOfAConeIsACircle(t *testing.T) {
	const cells, radius = 40, 0.3
	rows := make([]figure.Series, cells)
	for i := range rows {
		for j := range cells {
			rows[i].Y = append(rows[i].Y, math.Hypot((float64(j)+0.5)/cells-0.4, (float64(i)+0.5)/cells-0.6))
		}
	}
	length := 0.0
	for _, piece := range crossings(rows, radius) {
		if from := math.Hypot(piece[0].X-0.4, piece[0].Y-0.6); math.Abs(from-radius) > 1e-3 {
			t.Errorf("%v is %v from the centre", piece[0], from)
		}
		length += math.Hypot(piece[1].X-piece[0].X, piece[1].Y-piece[0].Y)
	}
	if math.Abs(length-2*math.Pi*radius) > 0.01 {
		t.Errorf("the curve is %v long", length)
	}
}
