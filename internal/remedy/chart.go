package remedy

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

var sides = [2]string{"Before", "After"}

// chart draws the fault before and after its remedy: in the residuals where it shows there, and otherwise in the
// coefficients.
func (d *diagnosis) chart(t *trial) []result.Chart {
	var residuals [2]model.Residuals
	for i, s := range []*stage{t.before, t.after} {
		if fit, ok := s.Fit().(model.Residual); ok {
			residuals[i] = fit.Residuals(d.key)
		}
	}
	spread := [2][]float64{residuals[0].Spread.Values, residuals[1].Spread.Values}
	normal := [2][]float64{residuals[0].Normal.Values, residuals[1].Normal.Values}
	// A wrong scale is drawn as the fault that it first showed as.
	kind := t.Kind
	if kind == result.CauseTransformation && len(t.cleared) > 0 {
		kind = causesOf(strongestFirst(t.cleared)[0])[0].Kind
	}
	switch kind {
	case result.CauseDispersion, result.CauseZeros, result.CauseDistribution, result.CauseOutliers:
		if normal[0] != nil && normal[1] != nil {
			return []result.Chart{quantileChart(normal)}
		}
	case result.CauseDependence, result.CauseProportionalHazards, result.CauseRandomEffects, result.CauseCovariance:
	default:
		if axis, x := t.axis(); x != nil && len(spread[0]) == len(x) && len(spread[1]) == len(x) {
			return []result.Chart{binnedChart(axis, x, spread, kind == result.CauseVariance)}
		}
	}
	return coefficientChart(t)
}

// axis is what the residuals are grouped by: the blamed variable, or else the linear predictor or the change in it.
func (t *trial) axis() (result.Axis, []float64) {
	rows := t.before.Fit().Frame()
	if len(t.Variables) == 1 && rows.Data.Column(t.Variables[0]) != nil {
		column, x := rows.Data.Column(t.Variables[0]), make([]float64, rows.Len)
		axis := result.Axis{Title: column.Name, Categories: column.Levels}
		for row := range x {
			switch source := rows.Source(row); {
			case column.IsMissing(source):
				x[row] = math.NaN()
			case column.Kind == table.Text:
				x[row] = float64(column.Codes[source])
			default:
				x[row] = column.Values[source]
			}
		}
		if column.Kind == table.Date {
			axis.Scale = result.ScaleDate
		}
		if len(column.Levels) <= mostGroups {
			return axis, x
		}
	}
	before, okBefore := t.before.Fit().(model.Linear)
	after, okAfter := t.after.Fit().(model.Linear)
	if !okBefore || !okAfter {
		return result.Axis{}, nil
	}
	if len(t.Variables) == 0 || t.Kind == result.CauseVariance {
		return result.Axis{Title: "Linear predictor before the remedy"}, before.LinearPredictor()
	}
	change := slices.Clone(after.LinearPredictor())
	for row, eta := range before.LinearPredictor() {
		change[row] -= eta
	}
	return result.Axis{Title: "Change in the linear predictor under the remedy"}, change
}

const mostGroups = 30

// groupsOf divides the rows into groups of about equal size along x. Tied rows stay together.
func groupsOf(x []float64, categorical bool) (groups [][]int) {
	order := slices.DeleteFunc(table.Sequence[int](len(x)), func(row int) bool { return math.IsNaN(x[row]) })
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(x[a], x[b]), a-b) })
	size := len(order) / min(max(int(math.Sqrt(float64(len(order)))), 1), 12)
	for from, to := 0, 1; to <= len(order); to++ {
		if to == len(order) || x[order[to]] != x[order[to-1]] && (categorical || to-from >= size && len(order)-to > size/2) {
			groups, from = append(groups, order[from:to]), to
		}
	}
	return groups
}

// binnedChart shows the residuals' mean, or their standard deviation, in groups along x.
func binnedChart(axis result.Axis, x []float64, residuals [2][]float64, ofSpread bool) result.Chart {
	chart := result.Chart{
		Name: "before_after", Title: "Mean residual before and after", X: axis, Y: result.Axis{Title: "Mean residual"},
		Reading: "Each point is a group of rows. Under a right model the points scatter around the horizontal line, " +
			"mostly within the band.",
		Guides: []result.Guide{{At: 0}},
	}
	if ofSpread {
		chart.Title, chart.Y.Title = "Spread of the residuals before and after", "Standard deviation of the residuals"
		chart.Guides[0].At = 1
	}
	groups := groupsOf(x, axis.Categories != nil)
	band := result.Series{Name: "95% band", Mark: result.MarkBand, Role: result.RoleNull}
	for side, values := range residuals {
		points := result.Series{Name: sides[side], Mark: result.MarkPoints, Group: 1 - side}
		for _, rows := range groups {
			kept := slices.DeleteFunc(table.Take(values, rows), math.IsNaN)
			y, sd := stat.MeanStdDev(kept, nil)
			half := 1.96 / math.Sqrt(float64(len(kept)))
			if ofSpread {
				y, half = sd, half/math.Sqrt2
			}
			points.X, points.Y = append(points.X, rounded(stat.Mean(table.Take(x, rows), nil))), append(points.Y, rounded(y))
			if centre := float64(chart.Guides[0].At); side == 0 {
				band.Low, band.High = append(band.Low, rounded(centre-half)), append(band.High, rounded(centre+half))
			}
		}
		line := points
		line.Mark, band.X = result.MarkLine, points.X
		if chart.Series = append(chart.Series, points); axis.Categories == nil {
			chart.Series = append(chart.Series, line)
		}
	}
	chart.Series = append(chart.Series, band)
	return chart
}

// quantileChart is a normal Q-Q plot. Of many rows it keeps the tails, and evenly spaced ranks between them.
func quantileChart(residuals [2][]float64) result.Chart {
	const tail, between = 40, 120
	chart := result.Chart{
		Name: "before_after", Title: "Residuals before and after", X: result.Axis{Title: "Normal quantile"},
		Y:       result.Axis{Title: "Residual"},
		Reading: "These residuals are standard normal under a right model, so its points follow the dashed line.",
	}
	for side, values := range residuals {
		z := slices.DeleteFunc(slices.Clone(values), func(value float64) bool { return value-value != 0 })
		slices.Sort(z)
		n, points := len(z), result.Series{Name: sides[side], Mark: result.MarkPoints, Group: 1 - side}
		for rank, value := range z {
			if rank < tail || rank >= n-tail || rank%(1+n/between) == 0 {
				points.X = append(points.X, rounded(dist.NormalQuantile((float64(rank)+0.5)/float64(n))))
				points.Y = append(points.Y, rounded(value))
			}
		}
		if chart.Series = append(chart.Series, points); len(points.X) < n {
			chart.Note = "Between the " + strconv.Itoa(tail) + " most extreme rows at each end, the points are thinned."
		}
	}
	if x := chart.Series[0].X; len(x) > 0 {
		ends := result.Numbers{x[0], x[len(x)-1]}
		chart.Series = append(chart.Series,
			result.Series{Name: "Normal", Mark: result.MarkLine, Role: result.RoleReference, X: ends, Y: ends})
	}
	return chart
}

// coefficientChart draws the estimates with their 95% intervals, in units of the standard error before the remedy.
func coefficientChart(t *trial) []result.Chart {
	const most = 20
	fits := [2]*model.Estimates{t.before.Fit().Estimates(), t.after.Fit().Estimates()}
	names := slices.DeleteFunc(distinct(slices.Concat(fits[0].Names, fits[1].Names)), func(name string) bool {
		return name == intercept
	})
	if len(names) == 0 {
		return nil
	}
	chart := result.Chart{
		Name: "before_after", Title: "Coefficients before and after", X: result.Axis{Title: "Estimate, in standard errors"},
		Reading: "Each estimate with its 95% interval, divided by its standard error before the remedy, if it had one.",
		Guides:  []result.Guide{{At: 0, Vertical: true}},
	}
	if fits[0].Frozen {
		chart.X.Title, chart.Reading = "Coefficient", "The frozen model's coefficients, and those of the remedy."
	}
	if len(names) > most {
		names, chart.Note = append(names[:most-2], names[len(names)-2:]...), "The table has all the coefficients."
	}
	slices.Reverse(names)
	chart.Y = result.Axis{Title: "Coefficient", Categories: names}
	for side, e := range fits {
		series := result.Series{Name: sides[side], Mark: result.MarkIntervals, Group: 1 - side}
		for place, name := range names {
			c, unit := coefficientOf(e, name), coefficientOf(fits[0], name).se
			if e.Frozen {
				c.se, unit = 0, 1
			} else if math.IsNaN(unit) {
				unit = c.se
			}
			if x, half := c.value/unit, 1.96*c.se/unit; !math.IsNaN(x + half) {
				series.X, series.Y = append(series.X, rounded(x)), append(series.Y, float64(place))
				series.Low, series.High = append(series.Low, rounded(x-half)), append(series.High, rounded(x+half))
			}
		}
		chart.Series = append(chart.Series, series)
	}
	return []result.Chart{chart}
}
