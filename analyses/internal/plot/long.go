package plot

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

const sampledRows = 10_000 // of a long cloud

// Tails marks, with a bit for each row, the outer fifth of a percent at each end of a column.
type Tails []uint64

// TailsOf is nil for a short column, whose clouds are quick to thin as they are.
func TailsOf(values []float64) Tails {
	const forLimits = 4000
	if len(values) < 20*sampledRows {
		return nil
	}
	sorted := slices.DeleteFunc(table.Take(values, EvenSample(len(values), forLimits)), math.IsNaN)
	low, high := math.Inf(1), math.Inf(-1)
	if slices.Sort(sorted); len(sorted) > 0 {
		low, high = sorted[len(sorted)/500], sorted[len(sorted)-1-len(sorted)/500]
	}
	tails := make(Tails, (len(values)+63)/64)
	for k := range tails {
		block := values[64*k : min(64*k+64, len(values))]
		if least, most := kernel.Range(block); least >= low && most <= high {
			continue
		}
		for i, value := range block {
			if value < low || value > high {
				tails[k] |= 1 << i
			}
		}
	}
	return tails
}

// LongScatter is ScatterWithin for long data. It looks only at an even sample and at the rows in some tails, where the
// cloud's outline lies: those of x, of y and, if the cloud has a slope, of the residuals about it.
func LongScatter(
	budget int, name string, x, y []float64, id func(i int) string, tails ...Tails,
) (series result.Series, note string) {
	if len(tails[0]) == 0 {
		return ScatterWithin(budget, name, x, y, id)
	}
	marks := slices.Clone(tails[0])
	for _, other := range tails[1:] {
		for k, word := range other {
			marks[k] |= word
		}
	}
	sample := EvenSample(len(x), sampledRows)
	for _, row := range sample {
		marks[row/64] |= 1 << (row % 64)
	}
	rows, even := make([]int32, 0, 3*sampledRows), make([]int32, 0, sampledRows)
	for k, word := range marks {
		for ; word != 0; word &= word - 1 {
			row := int32(64*k + bits.TrailingZeros64(word))
			if len(even) < len(sample) && sample[len(even)] == row {
				even = append(even, int32(len(rows)))
			}
			rows = append(rows, row)
		}
	}
	c := survey(table.Take(x, rows), table.Take(y, rows))
	c.even = even
	series, _ = c.series(budget, name, func(k int) string { return id(int(rows[k])) })
	return series, thinnedNote(len(series.X), len(x))
}
