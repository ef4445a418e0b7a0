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

// rootogram hangs the root of each count's frequency from the root of its expected one. There is none
// where every count is large.
func rootogram(d model.CountDistribution) []result.Chart {
	const largestCount = 50
	n := len(d.Observed())
	observed := parallel.Sum(n, largestCount+2, func(lo, hi int, sums []float64) {
		for row := lo; row < hi; row++ {
			if d.Has(row) {
				sums[int(min(d.Count(row), largestCount+1))]++
			}
		}
	})
	beyond, last := int(observed[largestCount+1]), largestCount
	for last >= 0 && observed[last] == 0 {
		last--
	}
	if last < 0 {
		return nil
	}
	counts := min(last+2, largestCount+1)
	expected := parallel.Sum(n, counts, func(lo, hi int, sums []float64) {
		model.EachProbability(d, lo, hi, counts, func(count, _ int, probabilities []float64) {
			sums[count] += kernel.Sum(probabilities)
		})
	})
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
