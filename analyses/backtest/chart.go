package backtest

import (
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/result"
)

func chart(by string, grades []grade) result.Chart {
	x, y := result.Axis{Title: by}, result.Axis{Title: "Rate of events, %"}
	var at, observed, predicted, lows, highs []float64
	for k, g := range grades {
		low, high := g.interval()
		x.Categories, at = append(x.Categories, g.name), append(at, float64(k))
		observed, predicted = append(observed, 100*g.observed()), append(predicted, 100*g.predicted())
		lows, highs = append(lows, 100*low), append(highs, 100*high)
	}
	if min(slices.Min(lows), slices.Min(predicted)) > 0 {
		y.Scale = result.ScaleLog
	}
	return result.Chart{
		Name: "grades", Title: "Observed and predicted rates", X: x, Y: y,
		Series: []result.Series{
			plot.Intervals("Observed", at, observed, lows, highs), plot.FitLine("Predicted", at, predicted),
		},
		Reading: "The whiskers are 90% intervals. One that lies wholly above the line has a Jeffreys p below 0.05.",
	}
}
