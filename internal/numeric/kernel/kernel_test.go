package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func sample(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n+1)[1:] // not aligned
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func samples(rng *rand.Rand, count, n int) [][]float64 {
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = sample(rng, n)
	}
	return columns
}

func codes(rng *rand.Rand, n, low, high int) []int32 {
	values := make([]int32, n)
	for i := range values {
		values[i] = int32(low + rng.IntN(high-low))
	}
	return values
}

func TestWorkedExamples(t *testing.T) {
	a, b := []float64{1, 2, 3, 4, 5}, []float64{2, 0, -1, 1, 3}
	expect := func(name string, got []float64, want ...float64) {
		if !slices.Equal(got, want) {
			t.Errorf("%s gives %v, want %v", name, got, want)
		}
	}
	expect("Dot and Sum", []float64{Dot(a, b), Sum(a)}, 18, 15)
	dst := make([]float64, 5)
	Mul(dst, a, b)
	AddMul(dst, a, a)
	Axpy(2, b, dst)
	expect("Mul, AddMul and Axpy", dst, 7, 4, 4, 22, 46)
	Combine(dst, [][]float64{a, b}, []float64{-1, 1})
	expect("Combine", dst, 8, 2, 0, 19, 44)
	AddDots(a, [][]float64{a, b, b, a, b}, dst)
	expect("AddDots", dst, 63, 20, 18, 74, 62)
	cubes := make([]float64, 5)
	Affine(cubes, b, -1, 2)
	AddPositiveCube(cubes, a, -2, 0.5)
	expect("Affine and AddPositiveCube", cubes, 2, -2, -3.5, 4, 17.5)
	sums := make([]float64, GroupWidth)
	AddByGroup(sums, []int32{0, 1, -1, 0, 0}, a, b, &[4][]float64{a, b, b, a})
	expect("AddByGroup", sums, 42, 21, 21, 42, 21, 14, 14, 21)

	lane := func(panel []float64) []float64 { return []float64{panel[7], panel[Lanes+7]} }
	src, panel := NewPanel(2), NewPanel(2)
	src[7], src[Lanes+7] = 1, 10
	ScaleRows(panel, src, []float64{2, 3})
	AddProduct(panel, []float64{1, 2, 3, -9}, src)
	expect("ScaleRows and AddProduct", lane(panel), 23, -57)
	AddRows(panel, []int32{0, 2, 1}, src, []int32{1, 0, -1}, []float64{-2, 5, 5})
	Cumulate(panel)
	expect("AddRows and Cumulate", lane(panel), 3, -54)
	largest, squares := Norms(panel, []float64{2, 1})
	expect("Norms", []float64{largest[7], squares[7], largest[8]}, 54, 2934, 0)
}

func TestShortSlicesPanic(t *testing.T) {
	long := make([]float64, 64)
	short := long[:8] // its capacity would do
	for name, call := range map[string]func(){
		"Dot":        func() { Dot(long, short) },
		"Axpy":       func() { Axpy(1, long, short) },
		"Exp":        func() { Exp(long, short) },
		"Combine":    func() { Combine(long, [][]float64{short}, long) },
		"AddDots":    func() { AddDots(long, [][]float64{long, long, long, short}, long) },
		"AddProduct": func() { AddProduct(long, long[:3], long) },
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s read beyond a slice", name)
				}
			}()
			call()
		}()
	}
}

func TestPositionDoesNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		v := sample(rng, 3)
		fill := func(value float64) []float64 { return slices.Repeat([]float64{value}, 55) }
		dst, a, b := fill(v[0]), fill(v[1]), fill(v[2])
		Axpy(v[2], a, dst)
		AddMul(dst, a, b)
		Combine(dst, [][]float64{a, b}, v)
		Exp(dst, dst)
		Axpy(1, fill(0.3), dst)
		dst[20] = 0 // sends its neighbours down another path of Log
		Log(dst, dst)
		if dst[20] = dst[0]; len(slices.Compact(dst)) != 1 {
			t.Fatalf("equal inputs %v gave different results", v)
		}
	}
}

func TestNormalsAreIndependentAndNormal(t *testing.T) {
	const n = 1 << 20
	z := make([]float64, n)
	Normals(rand.New(rand.NewPCG(3, 4)), z)
	for _, at := range []float64{-4, -3, -2, -1, -0.3, 0, 0.3, 1, 2, 3, 4} {
		below := 0.0
		for _, v := range z {
			if v < at {
				below++
			}
		}
		if p := math.Erfc(-at/math.Sqrt2) / 2; math.Abs(below-n*p) > 4*math.Sqrt(n*p*(1-p)) {
			t.Errorf("%v lie below %v, want %.0f", below, at, n*p)
		}
	}
	squares := make([]float64, n)
	Mul(squares, z, z)
	for _, lag := range []int{1, 2, 3, 4, 8, Lanes, 480} {
		for _, v := range [][]float64{z, squares} {
			if r := stat.Correlation(v[lag:], v[:n-lag], nil); math.Abs(r) > 4/math.Sqrt(n) {
				t.Errorf("correlation %v at lag %d", r, lag)
			}
		}
	}
	start := make([]float64, 1003)
	if Normals(rand.New(rand.NewPCG(3, 4)), start); !slices.Equal(start, z[:len(start)]) {
		t.Error("a shorter draw is not the start of a longer one")
	}
}

// BenchmarkKernels reports the time for one element or multiply-add, on data in cache.
func BenchmarkKernels(b *testing.B) {
	const n, bins = 512, 2048
	rng := rand.New(rand.NewPCG(1, 1))
	x, y, dst, columns := sample(rng, n), sample(rng, n), sample(rng, n), samples(rng, 8, n)
	positive, groups, A := make([]float64, n), codes(rng, n, 0, bins), sample(rng, 100*bins)
	Exp(positive, x)
	tall, short, zeros := NewPanel(bins), NewPanel(100), make([]int32, n)
	for _, bench := range []struct {
		name string
		work int
		run  func()
	}{
		{"Dot", n, func() { Dot(x, y) }},
		{"Axpy", n, func() { Axpy(0.5, x, dst) }},
		{"AddDots", 8 * n, func() { AddDots(x, columns, dst) }},
		{"Combine", 8 * n, func() { Combine(dst, columns, y) }},
		{"AddByGroup", 8 * n, func() { AddByGroup(tall, groups, x, y, (*[4][]float64)(columns)) }},
		{"Exp", n, func() { Exp(dst, x) }},
		{"Log", n, func() { Log(dst, positive) }},
		{"Normals", len(tall), func() { Normals(rng, tall) }},
		{"AddProduct", len(A) * Lanes, func() { AddProduct(short, A, tall) }},
		{"AddRows", n * Lanes, func() { AddRows(tall, groups, short, zeros, x) }},
		{"Norms", len(tall), func() { Norms(tall, A) }},
	} {
		b.Run(bench.name, func(b *testing.B) {
			for b.Loop() {
				bench.run()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*bench.work), "ns/element")
		})
	}
}
