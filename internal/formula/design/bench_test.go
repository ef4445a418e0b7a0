package design

import (
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// workload has an intercept, some numbers, and a factor for each count of levels.
func workload(rng *rand.Rand, rows, numbers int, factors ...int) *Matrix {
	columns := [][]float64{nil}
	for range numbers {
		columns = append(columns, normals(rng, rows))
	}
	X := Dense(rows, columns...)
	for _, levels := range factors {
		slot := Slot{Columns: []int32{None}, Codes: codes(rng, rows, levels)}
		for range levels - 1 {
			slot.Columns = append(slot.Columns, int32(X.Cols))
			X.Cols++
		}
		X.Slots = append(X.Slots, slot)
	}
	return X
}

func BenchmarkProducts(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, work := range []struct {
		name string
		X    *Matrix
	}{{"dense", workload(rng, 1e6, 10)}, {"factors", workload(rng, 3e5, 2, 40, 22, 14, 12, 11, 7)}} {
		X := work.X
		w, beta, out := normals(rng, X.Rows), normals(rng, X.Cols), make([]float64, X.Rows)
		A := X.Gram(w)
		bench := func(name string, run func()) {
			b.Run(work.name+"/"+name, func(b *testing.B) {
				for b.Loop() {
					run()
				}
			})
		}
		bench("Read", func() { // the limit: each number once, from memory
			for _, slot := range X.Slots {
				out[0] += kernel.Sum(slot.Values)
			}
		})
		bench("Gram", func() { X.Gram(w) })
		bench("QuadForms", func() { X.QuadForms(A) })
		bench("Mul", func() { X.MulSpan(0, X.Rows, beta, out) })
		bench("TMul", func() { X.TMul(w) })
	}
}
