package plot

import (
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// lineBudget is the most points that a line or a band keeps.
const lineBudget = 600

// Line returns the curve through (x[i], y[i]). A NaN in y is a gap. A long curve is thinned, and
// keeps its ends and its peaks.
func Line(name string, x, y []float64) result.Series {
	kept := peaks(y, y)
	return result.Series{Name: name, Mark: result.MarkLine, X: pick(x, kept), Y: pick(y, kept)}
}

// Steps is Line for a function that holds y[i] from x[i] to x[i+1].
func Steps(name string, x, y []float64) result.Series {
	series := Line(name, x, y)
	series.Mark = result.MarkSteps
	return series
}

// Band returns the area between two curves, thinned as Line thins.
func Band(name string, x, low, high []float64) result.Series {
	kept := peaks(low, high)
	return result.Series{Name: name, Mark: result.MarkBand, X: pick(x, kept), Low: pick(low, kept), High: pick(high, kept)}
}

// peaks cuts the indexes into runs, and returns the two ends and, from each run, where low is
// least and where high is greatest.
func peaks(low, high []float64) []int {
	n := len(low)
	kept := make([]int, 0, min(n, lineBudget))
	if n <= lineBudget {
		for i := range n {
			kept = append(kept, i)
		}
		return kept
	}
	const runs = lineBudget/2 - 1
	kept = append(kept, 0)
	for run := range runs {
		from, to := run*n/runs, (run+1)*n/runs
		least, greatest := from, from
		for i := from + 1; i < to; i++ {
			if low[i] < low[least] || !kernel.Finite(low[least]) {
				least = i
			}
			if high[i] > high[greatest] || !kernel.Finite(high[greatest]) {
				greatest = i
			}
		}
		kept = append(kept, min(least, greatest), max(least, greatest))
	}
	return slices.Compact(append(kept, n-1))
}

// FitLine is a Line that shows a fit or a smooth.
func FitLine(name string, x, y []float64) result.Series { return as(result.RoleFit, Line(name, x, y)) }

// ReferenceLine is a Line that shows what the model assumes.
func ReferenceLine(name string, x, y []float64) result.Series {
	return as(result.RoleReference, Line(name, x, y))
}

// NullBand is a Band that shows the range expected under a correct model.
func NullBand(name string, x, low, high []float64) result.Series {
	return as(result.RoleNull, Band(name, x, low, high))
}

func as(role result.Role, series result.Series) result.Series {
	series.Role = role
	return series
}

// Intervals returns points with their intervals.
func Intervals(name string, x, y, low, high []float64) result.Series {
	return result.Series{
		Name: name, Mark: result.MarkIntervals, X: Round(x), Y: Round(y), Low: Round(low), High: Round(high),
	}
}
