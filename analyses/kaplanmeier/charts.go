package kaplanmeier

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/bands"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/survival"
	"github.com/gofreport/gofreport/result"
)

// charts draws all rows, their residuals, and groups by the covariates whose tests have the smallest p.
func charts(fit model.Lifetime, overall *comparison, tests []model.CurveTest) []result.Chart {
	const mostCovariates = 4
	all := newChart("survival", "Survival of all rows", overallReading)
	if band := overall.band(); band != nil {
		all.Series = []result.Series{*band}
	}
	all.Series = append(all.Series, overall.series(estimator(overall.observed), "Fitted", 0)...)
	if fit.Frame().Len > mostObserved {
		all.Note = thinnedNote
	}
	drawn := []result.Chart{all, residualChart(fit)}
	rows, smallest := fit.Frame(), map[string]float64{}
	for _, test := range tests {
		if test.Kind == model.AcrossTerm {
			for _, name := range rows.Terms[test.Term].Inputs {
				smallest[name] = min(smallest[name], test.P-1) // so that one without a test comes last
			}
		}
	}
	covariates := rows.Covariates()
	byP := func(a, b *table.Column) int { return cmp.Compare(smallest[a.Name], smallest[b.Name]) }
	slices.SortStableFunc(covariates, byP)
	for _, column := range covariates[:min(len(covariates), mostCovariates)] {
		if names, of := groups(column); len(names) > 1 {
			drawn = append(drawn, groupChart(fit, column.Name, names, of))
		}
	}
	return drawn
}

func newChart(name, title, reading string) result.Chart {
	return result.Chart{
		Name: name, Title: title, Reading: reading, X: result.Axis{Title: "Time"},
		Y: result.Axis{Title: "Share without the event"},
	}
}

// groups gives a factor's commonest levels, or a number's thirds. A row in none has no group among the names.
func groups(column *table.Column) (names []string, of []int32) {
	const mostLevels, numberBands = 5, 3
	if column.Kind == table.Number || column.Kind == table.Date {
		b := bands.Cut(column.Values, numberBands)
		return b.Names(column.Kind), b.Of
	}
	factor := column.Factor().DropUnused()
	if counts := factor.LevelCounts(); len(counts) > mostLevels {
		order := table.Sequence[int32](len(counts))
		slices.SortStableFunc(order, func(a, b int32) int { return counts[b] - counts[a] })
		factor = factor.Relevel(table.Take(factor.Levels, slices.Sorted(slices.Values(order[:mostLevels]))))
	}
	return factor.Levels, factor.Codes
}

func groupChart(fit model.Lifetime, variable string, names []string, of []int32) result.Chart {
	members := make([][]int32, len(names))
	for row, group := range of {
		if group >= 0 && int(group) < len(names) {
			members[group] = append(members[group], int32(row))
		}
	}
	chart := newChart("survival:"+variable, "Survival by "+variable, groupReading)
	for g, name := range names {
		chart.Series = append(chart.Series, compare(fit, members[g]).series(name, name, g)...)
	}
	return chart
}

// series draws the observed and the fitted curve. Turnbull's is known only at its own times.
func (c *comparison) series(observedName, fittedName string, group int) []result.Series {
	curve := c.observed
	observed := plot.Steps(observedName, slices.Concat([]float64{0}, curve.Times, []float64{c.end}),
		slices.Concat([]float64{1}, curve.Survival, []float64{curve.At(c.end)}))
	if curve.Turnbull {
		observed, _ = plot.Scatter(observedName, curve.Times, curve.Survival, nil)
	}
	x, y := make([]float64, curvePoints+1), make([]float64, curvePoints+1)
	for k := range x {
		x[k] = c.end * math.Pow(float64(k)/curvePoints, 2) // closer at first, where a curve can be steep
		y[k] = c.fitted(x[k])
	}
	fitted := plot.ReferenceLine(fittedName, x, y)
	observed.Group, fitted.Group = group, group
	return []result.Series{observed, fitted}
}

// band is the pointwise 95% interval on the log-log scale; nil where the curve has no standard errors.
func (c *comparison) band() *result.Series {
	curve := c.observed
	if curve.LogSE == nil || c.fit.Frame().Cluster != nil {
		return nil
	}
	var x, low, high []float64
	for k, share := range curve.Survival {
		if share > 0 {
			factor := math.Exp(dist.NormalQuantile(0.975) * curve.LogSE[k] / -math.Log(share))
			x = append(x, curve.Times[k])
			low, high = append(low, math.Pow(share, factor)), append(high, math.Pow(share, 1/factor))
		}
	}
	band := plot.NullBand("95% pointwise interval", x, low, high)
	return &band
}

// residualChart is a probability plot of the standardized residuals, with their censoring.
func residualChart(fit model.Lifetime) result.Chart {
	rows := evenly(table.Sequence[int32](fit.Frame().Len), mostObserved)
	lower, upper := fit.Limits()
	lo, hi := make([]float64, len(rows)), make([]float64, len(rows))
	for i, row := range rows {
		lo[i], hi[i] = fit.Standardize(int(row), lower[row]), fit.Standardize(int(row), upper[row])
	}
	curve := survival.Estimate(lo, hi, table.Take(fit.Frame().Weights, rows))
	name, z := fit.Distribution()
	var x, y []float64
	before := 1.0
	for k, share := range curve.Survival {
		const negligible = 1e-6
		if before-share > negligible { // the middle of a step keeps the last one finite
			x, y = append(x, z.Quantile(1-(before+share)/2)), append(y, curve.Times[k])
			before = share
		}
	}
	points, note := plot.Scatter(estimator(curve), x, y, nil)
	chart := result.Chart{
		Name: "residuals", Title: "Probability plot of the residuals", Reading: residualReading, Note: note,
		X: result.Axis{Title: "Quantile under the " + distributionNames[name] + " model"},
		Y: result.Axis{Title: "Standardized residual"}, Series: []result.Series{points},
	}
	if len(x) > 0 {
		ends := []float64{x[0], x[len(x)-1]}
		chart.Series = append(chart.Series, plot.ReferenceLine("The model", ends, ends))
	}
	return chart
}
