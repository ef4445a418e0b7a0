package plot

import (
	"math"

	"github.com/gofreport/gofreport/analyses/internal/loess"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// MostLevels is the most levels that a chart gives a place each.
const MostLevels = 60

// Axis places a column's values on an axis. Levels stand at 0, 1, 2, …
func Axis(column *table.Column) (axis result.Axis, values []float64) {
	axis.Title = column.Name
	switch column.Kind {
	case table.Date:
		axis.Scale = result.ScaleDate
	case table.Text, table.Logical:
		factor := column.Factor()
		axis.Categories, values = factor.Levels, make([]float64, len(factor.Codes))
		for row, code := range factor.Codes {
			if values[row] = float64(code); code == table.Missing {
				values[row] = math.NaN()
			}
		}
		return axis, values
	}
	return axis, column.Values
}

// Smooth is the loess curve of y on x or, on an axis of levels, each level's mean. Nil weights are 1.
// There is none where x has too few values.
func Smooth(name string, axis result.Axis, x, y, weights []float64, span float64) []result.Series {
	if axis.Categories == nil {
		at, smooth := loess.Curve(x, y, weights, span)
		if at == nil {
			return nil
		}
		return []result.Series{FitLine(name, at, smooth)}
	}
	places, sums, totals := make([]float64, len(axis.Categories)), make([]float64, len(axis.Categories)),
		make([]float64, len(axis.Categories))
	for row, place := range x {
		w := model.Weight(weights, row)
		if term := w * y[row]; !math.IsNaN(place+term) && !math.IsInf(term, 0) {
			sums[int(place)] += term
			totals[int(place)] += w
		}
	}
	for k := range sums {
		places[k], sums[k] = float64(k), sums[k]/totals[k]
	}
	return []result.Series{FitLine(name, places, sums)}
}
