package added

import (
	"math"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// ScreenProducts scores the products of all pairs of blocks in one pass, roughly. Each block has either groups or
// centred numbers. The function that it returns gives the size of blocks a < b's raw score, as a normal deviate.
//
// The raw statistic is Σ U²/V over the products z, with U = Σ score·z and V = Σ W·z². It takes the products as
// uncorrelated with each other and with the model, which centring makes nearly so. For groups it sums over all of
// them, the reference too.
func (t *Tester) ScreenProducts(blocks []Block) func(a, b int) float64 {
	starts := make([]int, len(blocks)+1)
	for k, b := range blocks {
		if starts[k+1] = starts[k] + b.Cols(); b.Group != nil {
			starts[k+1]++
		}
	}
	width := starts[len(blocks)]
	// The same matrices hold each chunk of rows in turn, so that one pair of tables gathers them all.
	gather := func(from, to int, sums []float64) {
		var space Space
		M := &design.Matrix{Rows: min(chunk, to-from), Cols: width}
		for k, b := range blocks {
			columns := make([]int32, starts[k+1]-starts[k])
			for j := range columns {
				if columns[j] = int32(starts[k] + j); b.Group == nil {
					M.Slots = append(M.Slots, design.Slot{Columns: columns[j : j+1], Values: make([]float64, M.Rows)})
				}
			}
			if b.Group != nil {
				M.Slots = append(M.Slots, design.Slot{Columns: columns, Codes: make([]int32, M.Rows)})
			}
		}
		scores, variances := M.NewGram(), M.NewGram()
		for lo := from; lo < to; lo += chunk {
			hi, slots := min(lo+chunk, to), M.Slots
			var numbers [][]float64
			for _, b := range blocks {
				if b.Group != nil {
					b.Group(lo, slots[0].Codes[:hi-lo])
					slots = slots[1:]
					continue
				}
				for _, slot := range slots[:b.Numbers] {
					numbers = append(numbers, slot.Values[:hi-lo])
				}
				b.Fill(lo, numbers[len(numbers)-b.Numbers:], &space)
				slots = slots[b.Numbers:]
			}
			scores.AddSpan(0, hi-lo, t.Scores[lo:hi])
			for _, column := range numbers {
				kernel.Mul(column, column, column)
			}
			variances.AddSpan(0, hi-lo, t.Weights[lo:hi])
		}
		copy(sums, scores.Sym().RawSymmetric().Data)
		copy(sums[width*width:], variances.Sym().RawSymmetric().Data)
	}
	const mostParts = 8 // bounds the memory of the partial sums
	parts := make([][]float64, min(mostParts, t.Rows.Len/(8*chunk)+1))
	parallel.Do(len(parts), func(k int) {
		parts[k] = make([]float64, 2*width*width)
		gather(t.Rows.Len*k/len(parts), t.Rows.Len*(k+1)/len(parts), parts[k])
	})
	for _, part := range parts[1:] {
		kernel.Axpy(1, part, parts[0])
	}
	U, V, scale := parts[0], parts[0][width*width:], kernel.Dot(t.Scores, t.Scores)/t.total
	return func(a, b int) float64 {
		statistic := 0.0
		for i := starts[a]; i < starts[a+1]; i++ {
			for j := starts[b]; j < starts[b+1]; j++ {
				if v := V[i*width+j]; v > spanned*t.total {
					statistic += U[i*width+j] * U[i*width+j] / (v * scale)
				}
			}
		}
		df := float64(blocks[a].Cols() * blocks[b].Cols())
		// The signed root of the χ² distribution's deviance, which stays finite far into the tail.
		root := math.Sqrt(max(statistic-df-df*math.Log(statistic/df), 0))
		return math.Copysign(root, statistic-df)
	}
}
