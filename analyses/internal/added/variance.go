package added

import (
	"math"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// dispersion is what divides a χ² statistic, with the degrees of freedom of its estimate: +Inf where it is fixed.
type dispersion struct{ value, df float64 }

var fixed = dispersion{1, math.Inf(1)}

// tail is the p-value of a statistic on q degrees of freedom, by the F test where the dispersion is estimated.
func (d dispersion) tail(statistic float64, q int) float64 {
	return dist.FTail(statistic/d.value/float64(q), float64(q), d.df)
}

// dispersionOf gives the dispersion of a GLM with q more columns than the fit, from its scores and weights. Where the
// family fixes it, it is 1 unless the counts are plainly overdispersed: Σ score² is then well above Σ weight.
// That ratio weighs each row as the score test does, and unlike Pearson's it is steady on sparse counts.
func (t *Tester) dispersionOf(scores, weights []float64, q int) dispersion {
	const plainly = 2.5 // standard errors
	if t.deviance == nil || !t.Scaled && t.deviance.Binary() {
		return fixed
	}
	df := float64(t.deviance.DF() - q)
	if t.Scaled {
		return dispersion{t.deviance.Pearson() / df, df}
	}
	total := kernel.Sum(weights)
	ratio := kernel.Dot(scores, scores) / total * float64(t.Rows.Len) / df
	if se := math.Sqrt(2*kernel.Dot(weights, weights)+total) / total; df >= 1 && ratio > 1+plainly*se {
		return dispersion{ratio, df}
	}
	return fixed
}

// units are the independent rows or clusters from which a robust test takes the scores' variance.
type units struct {
	robust bool
	of     []int32 // nil where a unit is a row
	count  int
	// df is count less the coefficients that are estimated between units, each of which uses up one of them.
	df int
}

func countUnits(rows *frame.Frame, robust bool) units {
	if rows.Cluster == nil {
		return units{robust: robust, count: rows.Len, df: rows.Len - rows.X.Cols}
	}
	u := units{robust: true, of: rows.Cluster.Codes, count: len(rows.Cluster.Levels)}
	between := 0
	for _, slot := range rows.X.Slots {
		if !u.constantWithin(slot) {
			continue
		}
		for _, column := range slot.Columns {
			if column != design.None {
				between++
			}
		}
	}
	if between >= u.count-1 { // an effect for each cluster leaves only comparisons within them
		between = 0
	}
	u.df = u.count - max(between, 1)
	return u
}

func (u units) constantWithin(slot design.Slot) bool {
	first := make([]int32, u.count) // each unit's first row, from 1
	for row, unit := range u.of {
		if first[unit] == 0 {
			first[unit] = int32(row + 1)
		}
		column, value := slot.At(row)
		if c, v := slot.At(int(first[unit] - 1)); c != column || v != value {
			return false
		}
	}
	return true
}

// sum adds values over each unit's rows.
func (u units) sum(values []float64) []float64 {
	if u.of == nil {
		return values
	}
	sums := make([]float64, u.count)
	for row, unit := range u.of {
		sums[unit] += values[row]
	}
	return sums
}

// tail is the p-value of a robust score statistic S on q degrees of freedom. S cannot exceed the number of units G,
// and S/G has Hotelling's beta distribution where their scores are normal.
func (u units) tail(statistic float64, q int) float64 {
	share, rest := min(statistic/float64(u.count), 1-1e-15), float64(u.df-q)
	return dist.FTail(share/(1-share)*rest/float64(q), float64(q), rest)
}
