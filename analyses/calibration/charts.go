package calibration

import (
	"math"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/result"
)

// points gives each total's expected and actual rate, with the latter's interval.
func (s *scored) points(totals []total) (x, y, low, high []float64) {
	for _, t := range totals {
		if t.exposure > 0 {
			from, to := s.interval(t)
			x, y = append(x, t.expected/t.exposure), append(y, t.actual/t.exposure)
			low, high = append(low, from/t.exposure), append(high, to/t.exposure)
		}
	}
	return x, y, low, high
}

// smooth averages fine groups over a window of ranks. Actual and expected are smoothed alike, so a
// calibrated model gives the diagonal whatever the window.
func smooth(fine []total, rows int) []total {
	bandwidth := max(float64(len(fine))*min(0.9*math.Pow(float64(rows), -0.2), 0.4), 1)
	smoothed := make([]total, len(fine))
	for centre := range fine {
		sum := &smoothed[centre]
		for k, t := range fine {
			distance := math.Abs(float64(k-centre)) / bandwidth
			w := math.Pow(max(1-distance*distance*distance, 0), 3)
			sum.exposure, sum.actual, sum.expected = sum.exposure+w*t.exposure, sum.actual+w*t.actual, sum.expected+w*t.expected
			sum.modelled, sum.variance = sum.modelled+w*w*t.modelled, sum.variance+w*w*t.variance
		}
	}
	return smoothed
}

func (s *scored) curve(groups []total) result.Chart {
	const fineGroups = 100
	bins := cusum.Bin(s.rate, fineGroups)
	x, y, low, high := s.points(smooth(s.totals(make([]string, len(bins.Edges)), bins.Of, nil), s.rows.Len))
	line, band := plot.Line("Smooth", x, y), plot.Band("Smooth", x, low, high)
	line.Role, band.Role = result.RoleFit, result.RoleFit
	x, y, low, high = s.points(groups)
	whiskers := plot.Intervals("Groups", x, y, low, high)
	unit := "mean"
	if s.binomial() {
		unit = "probability"
	} else if s.offsetIsExposure() {
		unit = "rate"
	}
	return result.Chart{
		Name: "curve", Title: "Calibration curve", X: result.Axis{Title: "Predicted " + unit},
		Y:      result.Axis{Title: "Actual " + unit},
		Series: []result.Series{diagonal("Calibrated", x[0], x[len(x)-1]), band, line, whiskers},
		Reading: "A calibrated model follows the dashed diagonal. Above it, the model predicts too little. Whiskers and " +
			"band are 95% intervals.",
	}
}

func (s *scored) levelChart(by split) result.Chart {
	chart := result.Chart{
		Name: by.key, Title: "Actual against expected by " + by.title, X: result.Axis{Title: by.title},
		Y: result.Axis{Title: "Actual ÷ expected"}, Guides: []result.Guide{{At: 1}},
		Reading: "Whiskers are 95% intervals. One that misses the dashed line marks a group for which the model is off.",
	}
	compare := func(actual float64, t total) float64 { return actual / t.expected }
	if s.fit.Family().Support == family.Reals {
		chart.Y.Title, chart.Guides[0].At = "Actual − expected mean", 0
		compare = func(actual float64, t total) float64 { return (actual - t.expected) / t.exposure }
	}
	var x, y, low, high []float64
	for k, t := range by.totals {
		from, to := s.interval(t)
		chart.X.Categories, x = append(chart.X.Categories, t.name), append(x, float64(k))
		y, low, high = append(y, compare(t.actual, t)), append(low, compare(from, t)), append(high, compare(to, t))
	}
	chart.Series = []result.Series{plot.Intervals(by.title, x, y, low, high)}
	return chart
}
