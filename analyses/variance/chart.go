package variance

import (
	"math"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/result"
)

// charts draws the spread against the covariate with the smallest p, and against the next ones that are significant.
func (s *spread) charts(pass *check.Pass, worst []*tested) (charts []result.Chart) {
	const mostCharts, span = 3, 0.75
	sizes := make([]float64, len(s.Values))
	for i, r := range s.Values {
		sizes[i] = math.Abs(r) * math.Sqrt(math.Pi/2) // of a standard normal, this has the mean 1
	}
	for _, t := range worst {
		if len(charts) == mostCharts || len(charts) > 0 && t.leastP()*float64(len(worst)) > pass.Alpha {
			break
		}
		if len(t.Levels) > plot.MostLevels {
			continue
		}
		column := t.Column
		if t.widest != "" {
			column = column.Factor()
		}
		axis, x := plot.Axis(column)
		if x, axis.Title = table.Take(x, s.Rows), t.Name; t.Inputs == nil {
			axis.Title = "Linear predictor"
		}
		points, note := plot.Scatter("Rows", x, sizes, s.Name(pass.Fit))
		charts = append(charts, result.Chart{
			Name: t.Name, Title: "Spread against " + t.subject(), X: axis, Y: result.Axis{Title: "Relative spread"},
			Series: append([]result.Series{points}, plot.Smooth("Mean", axis, x, sizes, s.Weights, span)...),
			Guides: []result.Guide{{Label: "The model", At: 1}}, Note: note,
			Reading: "Each point is the size of a residual, scaled to a mean of about 1. Where the model has the variance " +
				"right, the line is level.",
		})
	}
	return charts
}
