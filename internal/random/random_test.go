package random

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

func words32(a, b, c, d uint64) block { return block{a | b<<32, c | d<<32} }

// The known answers that Random123 publishes for ars4x32, at ten rounds.
func TestPublishedVectors(t *testing.T) {
	const ones = 0xffffffff
	for _, v := range []struct{ counter, key, want block }{
		{want: words32(0x8d73ee19, 0x506401ef, 0x13c2dbe4, 0x0cbe9c0d)},
		{
			words32(0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344),
			words32(0xa4093822, 0x299f31d0, 0x082efa98, 0xec4e6c89),
			words32(0xa516e7d6, 0x8357ad74, 0x5b59b3ec, 0x8763fff3),
		},
		{words32(ones, ones, ones, ones), words32(ones, ones, 0, 0), words32(0xbb3743b1, 0x9f635551, 0xecbc87fc, 0xa19478a9)},
	} {
		keys := make([]block, 11)
		expand(keys, v.key)
		for _, version := range []func([]block, uint64, uint64, []uint64){generate, generatePlain} {
			got := make([]uint64, group)
			if version(keys, v.counter[0], v.counter[1], got); block(got[:2]) != v.want {
				t.Errorf("counter %x gives %x, want %x", v.counter, got[:2], v.want)
			}
		}
	}
}

func TestEveryWayOfDrawingGivesTheSameWords(t *testing.T) {
	key := NewKey(7, "risk")
	want := make([]uint64, 400)
	generatePlain(key.keys[:], 0, 12, want)
	stream := key.Path(12)
	var got []uint64
	for n := 0; len(got) < 300; n++ {
		part := make([]uint64, n)
		stream.Fill(part)
		got = append(append(got, part...), stream.Uint64())
	}
	if !slices.Equal(got, want[:len(got)]) {
		t.Error("Fill and Uint64 differ from the plain generator")
	}
	if key.Words(12, 24, got[:16]); !slices.Equal(got[:16], want[24:40]) {
		t.Error("Words differs from the plain generator")
	}
	uniforms, normals, a, b := make([]float64, 150), make([]float64, 150), key.Path(12), key.Path(12)
	a.Uniforms(uniforms)
	b.Normals(normals)
	for i := range uniforms {
		if uniforms[i] != uniform(want[i]) || normals[i] != normal(want[i]) {
			t.Fatalf("block fills differ from single draws at %d", i)
		}
	}
}

func TestKeysAndPathsDiffer(t *testing.T) {
	seen := map[uint64]bool{}
	for _, key := range []*Key{NewKey(1, "a"), NewKey(2, "a"), NewKey(1, "b"), NewKey(1, "a").Sub("b"), NewKey(1, "ab")} {
		for path := range 3 {
			stream := key.Path(path)
			seen[stream.Uint64()] = true
		}
	}
	if len(seen) != 15 {
		t.Errorf("%d distinct first words, want 15", len(seen))
	}
}

func TestUniformIsOpenAndNormalIsItsInverse(t *testing.T) {
	if low, high := uniform(0), uniform(math.MaxUint64); low <= 0 || high != 1-low {
		t.Errorf("the ends are %g and %g", low, high)
	}
	stream := NewKey(1, "normal").Path(0)
	for i := range 100_000 {
		word := stream.Uint64() >> (i % 30) &^ 1
		if got, want := normal(word), mathext.NormalQuantile(uniform(word)/2); math.Abs(got-want) > 1e-9 || normal(word|1) != -got {
			t.Fatalf("normal(%x) = %v, want %v", word, got, want)
		}
	}
}

func TestDrawsFollowTheirLaws(t *testing.T) {
	for name, law := range map[string]struct {
		draw func(*Stream) float64
		cdf  func(float64) float64
	}{
		"normal":        {(*Stream).Normal, distuv.UnitNormal.CDF},
		"exponential":   {(*Stream).Exponential, distuv.Exponential{Rate: 1}.CDF},
		"small gamma":   {func(s *Stream) float64 { return s.Gamma(0.2) }, distuv.Gamma{Alpha: 0.2, Beta: 1}.CDF},
		"chi-square":    {func(s *Stream) float64 { return s.ChiSquare(4.5) }, distuv.ChiSquared{K: 4.5}.CDF},
		"beta":          {func(s *Stream) float64 { return s.Beta(2, 3) }, distuv.Beta{Alpha: 2, Beta: 3}.CDF},
		"small beta":    {func(s *Stream) float64 { return s.Beta(0.3, 0.6) }, distuv.Beta{Alpha: 0.3, Beta: 0.6}.CDF},
		"small poisson": {func(s *Stream) float64 { return float64(s.Poisson(3)) }, distuv.Poisson{Lambda: 3}.CDF},
		"poisson":       {func(s *Stream) float64 { return float64(s.Poisson(40)) }, distuv.Poisson{Lambda: 40}.CDF},
		"integer":       {func(s *Stream) float64 { return float64(s.IntN(7)) }, func(x float64) float64 { return (x + 1) / 7 }},
		"shuffle": {func(s *Stream) float64 {
			items := []float64{0, 1, 2, 3}
			Shuffle(s, items)
			return items[1]
		}, func(x float64) float64 { return (x + 1) / 4 }},
	} {
		const n = 100_000
		key, draws := NewKey(3, name), make([]float64, n)
		for path := range draws {
			stream := key.Path(path)
			draws[path] = law.draw(&stream)
		}
		slices.Sort(draws)
		for i := 50; i < n; i += 500 {
			below, _ := slices.BinarySearch(draws, math.Nextafter(draws[i], math.Inf(1)))
			// Kolmogorov's bound, passed by chance once in 1,000.
			if gap := math.Abs(float64(below)/n - law.cdf(draws[i])); gap > 1.95/math.Sqrt(n) {
				t.Errorf("%s: the distribution function is off by %g at %g", name, gap, draws[i])
				break
			}
		}
	}
}

func TestRunVisitsEachPathOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(5))
	job := Job{Task: "test", Paths: 1003, Block: 10}
	visits := make([]int, job.Paths)
	err := Run(t.Context(), job, func() func(Block) {
		return func(b Block) {
			for path := b.First; path < b.End; path++ {
				visits[path] += 1 + b.Index - path/10
			}
		}
	})
	if err != nil || slices.Min(visits) != 1 || slices.Max(visits) != 1 {
		t.Errorf("error %v, visits from %d to %d", err, slices.Min(visits), slices.Max(visits))
	}
}

func TestRunStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := Run(ctx, Job{Paths: 1 << 50}, func() func(Block) { return func(Block) { cancel() } })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func TestRunHandsAPanicToItsCaller(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("the panic was lost")
		}
	}()
	_ = Run(t.Context(), Job{Paths: 10}, func() func(Block) { return func(Block) { panic("broken") } })
}

func TestAPathAllocatesNothing(t *testing.T) {
	key, out := NewKey(1, "a"), make([]float64, 100)
	if n := testing.AllocsPerRun(10, func() {
		stream := key.Path(3)
		stream.Normals(out)
		out[0] = stream.Gamma(0.5) + stream.Beta(0.5, 2)
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkWords(b *testing.B) {
	key, words := NewKey(1, "a"), make([]uint64, 1000)
	for name, version := range map[string]func([]block, uint64, uint64, []uint64){"chosen": generate, "plain": generatePlain} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				version(key.keys[:], 0, 0, words)
			}
		})
	}
}

func BenchmarkNormals(b *testing.B) {
	stream, out := NewKey(1, "a").Path(0), make([]float64, 1000)
	for b.Loop() {
		stream.Normals(out)
	}
}
