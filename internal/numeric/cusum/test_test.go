package cusum

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

func TestStatisticsOfAWorkedExample(t *testing.T) {
	source, x := &Linearized{E: []float64{-3, 1, 4, 2}}, []float64{0.8, 0.1, 0.5, 0.1}
	for window, want := range map[float64][]float64{
		0:   {1.5, 3.5, 2, 3.5, 0.4*2.25 + 0.3*12.25, 0.7},
		0.7: {1.5, 3.5, 0.5, 3.5, 0.4*2.25 + 0.3*12.25, 0.7}, // 0.1 is outside (0.1, 0.8]
		0.2: {1.5, 2, -1.5, 2, 0.4*2.25 + 0.3*4, 0.4},
	} {
		r := run(t, source, Options{Window: window, Simulations: 99}, x)[0]
		if got := slices.Concat(r.Path, []float64{r.KS, r.CvM, r.Effect}); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("window %v: path, KS, CvM and effect are %v, want %v", window, got, want)
		}
	}
}

// Residuals of one size make the null a Brownian bridge, whose 95% points are 1.358 for the supremum,
// less 0.583/√n for a random walk (Siegmund 1985), and 0.461 for the integral.
func TestBrownianBridge(t *testing.T) {
	const n = 2000
	y, x := make([]float64, n), make([]float64, n)
	for i := range y {
		y[i], x[i] = float64(i%2*2-1), float64(i)/n
	}
	source := leastSquares(t, y, design.Dense(n, nil))
	bins := Bin(x, n)
	null, err := source.Null([]*Bins{bins})
	if err != nil {
		t.Fatal(err)
	}
	level := Observe("level", bins, make([]float64, n), n)
	level.Sums[0], level.Squares = math.Sqrt(0.461*n), n
	results, err := Simulate(t.Context(), []Process{level}, null, Options{Simulations: 20000, Key: random.Seed(1)})
	if err != nil {
		t.Fatal(err)
	}
	r := results[0]
	if math.Abs(r.Band-(1.358-0.583/math.Sqrt(n))) > 0.015 || math.Abs(r.CvMP-0.05) > 0.005 {
		t.Errorf("band %v, and p %v at the 95%% point", r.Band, r.CvMP)
	}
	if len(r.Null) != KeptPaths || len(r.Null[0]) != len(r.Shown) || math.Abs(r.Null[49][len(r.Shown)-1]) > 1e-6 {
		t.Error("the kept paths are not 50 bridges")
	}
}

func TestJointPValueIsUniform(t *testing.T) {
	const n = 200
	rng := rand.New(rand.NewPCG(1, 1))
	ks, cvm := normals(rng, n), normals(rng, n)
	floats.Add(cvm, ks)
	var ps []float64
	for range n { // each path in turn is the observed one
		ks, cvm = append(ks[1:], ks[0]), append(cvm[1:], cvm[0])
		ps = append(ps, jointPValue(ks, cvm))
	}
	slices.Sort(ps)
	for i, p := range ps {
		if rank := math.Round(p * n); rank < float64(i+1) || rank > float64(i+2) {
			t.Fatalf("the p-value of rank %d is %v", i+1, p)
		}
	}
}

func TestOrderingsThatAreFittedExactly(t *testing.T) {
	const n = 300
	rng := rand.New(rand.NewPCG(3, 3))
	x, group := normals(rng, n), make([]float64, n)
	for i := range group {
		group[i] = float64(i % 2)
	}
	source := leastSquares(t, normals(rng, n), design.Dense(n, nil, group, x))
	source.E[0] += 1e-5 // as a loosely converged fit leaves it
	for _, s := range []*Linearized{source, inClusters(source, 25)} {
		results := run(t, s, Options{Simulations: 99}, group, make([]float64, n), slices.Repeat([]float64{math.NaN()}, n), x)
		for k, want := range []bool{true, true, true, false} {
			if results[k].Exact != want {
				t.Errorf("ordering %d: Exact is %v", k, !want)
			}
		}
	}
}

func TestResultsDependOnNeitherThreadsNorCompany(t *testing.T) {
	rows, x, z := uneven(t, 40000)
	options := Options{Simulations: 100}
	for _, source := range []*Linearized{rows, inClusters(rows, 500)} {
		before := runtime.GOMAXPROCS(1)
		alone := run(t, source, options, z)[0]
		runtime.GOMAXPROCS(4)
		together := run(t, source, options, append(slices.Repeat([][]float64{x}, 13), z)...)[13]
		runtime.GOMAXPROCS(before)
		if !reflect.DeepEqual(alone, together) {
			t.Errorf("p is %v alone and %v among others", alone.P, together.P)
		}
	}
}

func TestRowOrderAndUnitsDoNotMatter(t *testing.T) {
	const n = 5000
	rng := rand.New(rand.NewPCG(4, 4))
	x, y := normals(rng, n), normals(rng, n)
	options := Options{Simulations: 499}
	want := run(t, leastSquares(t, y, design.Dense(n, nil, x)), options, x)[0]
	rng.Shuffle(n, func(i, j int) { x[i], x[j], y[i], y[j] = x[j], x[i], y[j], y[i] })
	floats.Scale(1e-3, x)
	floats.Scale(1e6, y)
	got := run(t, leastSquares(t, y, design.Dense(n, nil, x)), options, x)[0]
	if !floats.EqualApprox([]float64{got.KS / 1e6, got.CvM / 1e9, got.Effect, got.P},
		[]float64{want.KS, want.CvM, want.Effect, want.P}, 1e-9) {
		t.Errorf("KS %v and p %v became %v and %v", want.KS, want.P, got.KS/1e6, got.P)
	}
}

func TestFailuresAreErrors(t *testing.T) {
	source, x, _ := uneven(t, 50)
	series := []Series{{Name: "x", Source: source, X: x}}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Test(ctx, series, Options{Simulations: 99}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
	for _, values := range [][]float64{source.DerivativeScale, source.E} {
		values[7] = math.NaN()
		if _, err := Test(t.Context(), series, Options{Simulations: 99}); err == nil {
			t.Error("a NaN gave a p-value")
		}
	}
}

func BenchmarkTest(b *testing.B) {
	bench := func(name string, rows, numbers, clusters int, factors ...int) {
		b.Run(name, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 1))
			orderings := [][]float64{normals(rng, rows)}
			for range numbers {
				orderings = append(orderings, normals(rng, rows))
			}
			X := design.Dense(rows, append([][]float64{nil}, orderings[1:]...)...)
			for _, levels := range factors {
				slot := design.Slot{Columns: []int32{design.None}}
				for range levels - 1 {
					slot.Columns = append(slot.Columns, int32(X.Cols))
					X.Cols++
				}
				for range rows {
					slot.Codes = append(slot.Codes, rng.Int32N(int32(levels)))
				}
				X.Slots = append(X.Slots, slot)
			}
			source := leastSquares(b, normals(rng, rows), X)
			if clusters > 0 {
				source = inClusters(source, clusters)
				slices.Sort(source.Unit)
			}
			b.ReportAllocs()
			for b.Loop() {
				source.moments = moments{}
				run(b, source, Options{Simulations: 1000}, orderings...)
			}
		})
	}
	bench("dense", 1e6, 10, 0)
	bench("factors", 3e5, 2, 0, 40, 22, 14, 12, 11, 7)
	bench("clusters", 5e4, 4, 5000)
	bench("small", 100, 2, 0)
}
