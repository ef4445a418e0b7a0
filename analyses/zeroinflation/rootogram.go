package zeroinflation

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

const largestCount = 50 // in a rootogram

// frequencies are those of the counts from 0 on.
type frequencies struct {
	observed, expected []float64
	rows, beyond       float64   // the rows with a distribution, and those with a count above largestCount
	zero               []float64 // by row: P(0)
}

// tally gives the frequencies up to one beyond the largest count or, unless all is set, that of 0 alone.
func tally(d model.CountDistribution, all bool) frequencies {
	n := len(d.Observed())
	observed := parallel.Sum(n, largestCount+2, func(lo, hi int, sums []float64) {
		for row := lo; row < hi; row++ {
			if d.Has(row) {
				sums[int(min(d.Count(row), largestCount+1))]++
			}
		}
	})
	f := frequencies{rows: kernel.Sum(observed), beyond: observed[largestCount+1], zero: make([]float64, n)}
	counts := 1
	for count, rows := range observed[:largestCount+1] {
		if all && rows > 0 {
			counts = min(count+2, largestCount+1)
		}
	}
	f.observed, f.expected = observed[:counts], parallel.Sum(n, counts, func(lo, hi int, sums []float64) {
		model.EachProbability(d, lo, hi, counts, func(count, first int, probabilities []float64) {
			if sums[count] += kernel.Sum(probabilities); count == 0 {
				copy(f.zero[first:], probabilities)
			}
		})
	})
	return f
}

// rootogram hangs the root of each count's frequency from the root of its expected one. There is none
// where every count is large.
func (f frequencies) rootogram() []result.Chart {
	observed, expected, beyond, counts := f.observed, f.expected, int(f.beyond), len(f.observed)
	if f.beyond == f.rows {
		return nil
	}
	x, top, foot := make([]float64, counts), make([]float64, counts), make([]float64, counts)
	for k := range x {
		x[k], top[k] = float64(k), math.Sqrt(expected[k])
		foot[k] = top[k] - math.Sqrt(observed[k])
	}
	curve := plot.FitLine("Expected", x, top)
	chart := result.Chart{
		Name: "rootogram", Title: "Hanging rootogram", X: result.Axis{Title: "Count"},
		Y: result.Axis{Title: "Square root of the frequency"},
		Series: []result.Series{{Name: "Observed", Mark: result.MarkBars, X: x, Y: plot.Round(top), Low: plot.Round(foot)},
			curve}, Guides: []result.Guide{{}},
		Reading: "Each bar hangs from the expected frequency, and should end within about 1 of the axis. One that reaches " +
			"below is a count that occurs too often.",
	}
	if beyond > 0 {
		chart.Note = fmt.Sprintf("Leaves out %s with a count above %d.", content.Plural(beyond, "row"), largestCount)
	}
	return []result.Chart{chart}
}
