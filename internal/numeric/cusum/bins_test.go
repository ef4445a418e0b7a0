package cusum

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

func TestValuesTieAtTwelveDigits(t *testing.T) {
	tenth, nan := 0.1, math.NaN()
	bins := Bin([]float64{tenth + 0.2, 2, nan, 0.3, math.Copysign(0, -1), 0, 0.300000000001, math.Inf(1), -1e300}, 5)
	if want := []float64{-1e300, 0, 0.3, 0.300000000001, 2}; !slices.Equal(bins.Edges, want) || bins.Quantile {
		t.Errorf("edges %v, want %v", bins.Edges, want)
	}
	if want := []int32{2, 4, 5, 2, 1, 1, 3, 5, 0}; !slices.Equal(bins.Of, want) {
		t.Errorf("bins %v, want %v", bins.Of, want)
	}
}

// sortedBins is the definition of quantile bins, by a full sort.
func sortedBins(x []float64, count int) (edges []float64, of []int32) {
	var sorted []float64
	for _, v := range x {
		if kernel.Finite(v) {
			sorted = append(sorted, rounded(v))
		}
	}
	slices.Sort(sorted)
	for k := 1; k <= count; k++ {
		edges = append(edges, sorted[(k*len(sorted)+count-1)/count-1])
	}
	edges = slices.Compact(edges)
	for _, v := range x {
		bin := len(edges)
		if kernel.Finite(v) {
			bin, _ = slices.BinarySearch(edges, rounded(v))
		}
		of = append(of, int32(bin))
	}
	return edges, of
}

func TestQuantileBinsEqualThoseOfAFullSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	either := func(share, a, b float64) float64 {
		if rng.Float64() < share {
			return a
		}
		return b
	}
	for name, draw := range map[string]func(z float64) float64{
		"normal":       func(z float64) float64 { return z },
		"skewed":       func(z float64) float64 { return math.Exp(8 * z) },
		"every scale":  func(z float64) float64 { return z * math.Pow10(rng.IntN(600)-300) },
		"timestamps":   func(z float64) float64 { return either(0.001, 0, math.Round(1.7e9+1e4*z)) },
		"mostly zero":  func(z float64) float64 { return either(0.8, either(0.5, 0, math.Copysign(0, -1)), z) },
		"gaps":         func(z float64) float64 { return either(0.5, either(0.5, math.NaN(), math.Inf(-1)), z) },
		"rounded ties": func(z float64) float64 { return math.Round(100*z) / 100 * (1 + 1e-15*rng.NormFloat64()) },
	} {
		for _, size := range [][2]int{{101, 2}, {3000, 100}, {40000, 300}} {
			x := normals(rng, size[0])
			for i := range x {
				x[i] = draw(x[i])
			}
			bins := Bin(x, size[1])
			edges, of := sortedBins(x, size[1])
			if !bins.Quantile || !slices.Equal(bins.Edges, edges) || !slices.Equal(bins.Of, of) {
				t.Errorf("%s: %d rows in %d bins differ from a full sort", name, size[0], size[1])
			}
		}
	}
}

func TestLongColumnsAreBinnedAtTheQuantilesOfASample(t *testing.T) {
	const rows, count = 300_000, 100
	rng := rand.New(rand.NewPCG(1, 2))
	x := normals(rng, rows)
	x[5], x[6], x[7], x[8] = math.NaN(), math.Inf(-1), 1e9, -1e9
	bins, sizes := Bin(x, count), make([]int, count+1)
	for row, v := range x {
		want := count
		if kernel.Finite(v) {
			want, _ = slices.BinarySearch(bins.Edges, rounded(v))
		}
		if sizes[want]++; int(bins.Of[row]) != want {
			t.Fatalf("%v is in bin %d, want %d", v, bins.Of[row], want)
		}
	}
	if least, most := slices.Min(sizes[:count]), slices.Max(sizes[:count]); least < 2000 || most > 4000 || least+2 > most {
		t.Errorf("the bins have from %d to %d rows", least, most)
	}
	rng.Shuffle(rows, func(i, j int) { x[i], x[j] = x[j], x[i] })
	if !slices.Equal(Bin(x, count).Edges, bins.Edges) {
		t.Error("the edges depend on the order of the rows")
	}
}

func FuzzBin(f *testing.F) {
	f.Add(1.0, -2.0, 3e-320, math.MaxFloat64, -math.MaxFloat64)
	f.Add(0.0, math.NaN(), -1.0, -0.9999999999997, 1e22)
	f.Fuzz(func(t *testing.T, a, b, c, d, e float64) {
		x := []float64{a, b, c, d, e, a, b}
		bins := Bin(x, 2)
		for i, bin := range bins.Of {
			if kernel.Finite(x[i]) != (int(bin) < len(bins.Edges)) {
				t.Fatalf("%v is in bin %d of %v", x[i], bin, bins.Edges)
			}
			for j, other := range bins.Of {
				if kernel.Finite(x[i]) && kernel.Finite(x[j]) && x[i] <= x[j] && bin > other {
					t.Fatalf("%v comes after %v", x[i], x[j])
				}
			}
		}
	})
}
