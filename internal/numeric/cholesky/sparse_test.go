package cholesky

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// crossed gives each of some rows one level of each factor; with nested, a level fixes those of the later factors.
func crossed(rng *rand.Rand, rows int, nested bool, levels ...int) (indexes [][]int32, size int) {
	for k, count := range levels {
		index := make([]int32, rows)
		for i := range index {
			if index[i] = int32(size + rng.IntN(count)); nested && k > 0 {
				index[i] = int32(size + (int(indexes[k-1][i])-size+levels[k-1])%count)
			}
		}
		indexes, size = append(indexes, index), size+count
	}
	return indexes, size
}

func TestSparseFactorEqualsGonums(t *testing.T) {
	for name, c := range map[string]struct {
		rows          int
		nested, dense bool
		levels        []int
	}{
		"one factor": {50, false, false, []int{20}}, "nested": {300, true, false, []int{90, 30, 5}},
		"crossed": {900, false, true, []int{110, 75, 4}}, "thinly crossed": {260, false, true, []int{120, 110}},
	} {
		rng := rand.New(rand.NewPCG(1, 2))
		indexes, n := crossed(rng, c.rows, c.nested, c.levels...)
		pattern, _ := Analyze(n, c.levels[0], indexes, math.Inf(1))
		if (pattern.dense() > 0) != c.dense {
			t.Errorf("%s: %d dense columns", name, pattern.dense())
		}
		sparse, whole := NewSparse(pattern), mat.NewSymDense(n, nil)
		sparse.AddIdentity()
		for j := range n {
			whole.SetSym(j, j, 1)
		}
		eachPair := func(visit func(r, c int32, product float64)) {
			for i := range c.rows {
				a := []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
				for k := range indexes {
					for l := range k + 1 {
						visit(indexes[k][i], indexes[l][i], a[k]*a[l])
					}
				}
			}
		}
		eachPair(func(r, c int32, product float64) {
			sparse.Cells[pattern.Cell(r, c)] += product
			whole.SetSym(int(r), int(c), whole.At(int(r), int(c))+product)
		})
		var factor mat.Cholesky
		var want mat.SymDense
		if !sparse.Factorize() || !factor.Factorize(whole) || factor.InverseTo(&want) != nil {
			t.Fatalf("%s: not positive definite", name)
		}
		worst := math.Abs(sparse.LogDeterminant() - factor.LogDet())
		inverse := NewSparse(pattern)
		sparse.Invert(inverse)
		eachPair(func(r, c int32, _ float64) {
			worst = max(worst, math.Abs(inverse.Cells[pattern.Cell(r, c)]-want.At(int(r), int(c))))
		})
		for _, width := range []int{1, 35} {
			B := make([]float64, n*width)
			for i := range B {
				B[i] = rng.NormFloat64()
			}
			var solved mat.Dense
			solved.Mul(&want, mat.NewDense(n, width, B))
			sparse.Solve(B, width)
			for i, value := range B {
				worst = max(worst, math.Abs(value-solved.At(i/width, i%width)))
			}
		}
		if !(worst < 1e-10) {
			t.Errorf("%s: off by %g", name, worst)
		}
	}
}

func TestAnalyzeStopsAtItsLimit(t *testing.T) {
	indexes, n := crossed(rand.New(rand.NewPCG(1, 2)), 20_000, false, 1000, 900)
	if pattern, cells := Analyze(n, 1000, indexes, 1e5); pattern != nil || cells <= 1e5 {
		t.Errorf("a factor of %g cells passed a limit of 1e5", cells)
	}
}

func BenchmarkDense(b *testing.B) {
	const n = 1000
	given, inverse := slices.Repeat([]float64{1}, n*n), make([]float64, n*n)
	for i := range n {
		given[i*n+i] = n
	}
	factor := Dense{n, slices.Clone(given)}
	b.Run("factorize", func(b *testing.B) {
		for b.Loop() {
			copy(factor.Cells, given)
			factor.Factorize()
		}
	})
	b.Run("invert", func(b *testing.B) {
		for b.Loop() {
			factor.Invert(inverse)
		}
	})
	b.Run("gonum", func(b *testing.B) {
		for b.Loop() {
			var peer mat.Cholesky
			peer.Factorize(mat.NewSymDense(n, given))
		}
	})
}
