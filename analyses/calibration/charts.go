package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/analyses/internal/bands"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

// points gives each total's expected and actual rate, with the latter's interval.
func (c *comparison) points(totals []total) (x, y, low, high []float64) {
	for _, t := range totals {
		if t.exposure > 0 {
			from, to := c.interval(t)
			x, y = append(x, t.expected/t.exposure), append(y, t.actual/t.exposure)
			low, high = append(low, from/t.exposure), append(high, to/t.exposure)
		}
	}
	return x, y, low, high
}

// smooth averages fine groups over a window of ranks. Actual and expected are smoothed alike, so a
// calibrated model gives the diagonal whatever the window.
func smooth(fine []total, rows int, dispersion float64) []total {
	bandwidth := max(float64(len(fine))*min(0.9*math.Pow(float64(rows), -0.2), 0.4), 1)
	smoothed := make([]total, len(fine))
	for centre := range fine {
		sum := &smoothed[centre]
		sum.dispersion = dispersion
		for k, t := range fine {
			distance := math.Abs(float64(k-centre)) / bandwidth
			w := math.Pow(max(1-distance*distance*distance, 0), 3)
			sum.exposure, sum.actual, sum.expected = sum.exposure+w*t.exposure, sum.actual+w*t.actual, sum.expected+w*t.expected
			sum.weight, sum.modelled = sum.weight+w*t.weight, sum.modelled+w*w*t.modelled
		}
	}
	return smoothed
}

// unit names what is predicted for each unit of exposure.
func (s *scored) unit() string {
	switch {
	case s.binomial():
		return "probability"
	case s.offsetIsExposure() || s.family.Support == family.Counts && s.rows.Weights != nil:
		return "rate"
	}
	return "mean"
}

func (s *scored) curve(groups []total) result.Chart {
	const fineGroups = 100
	bins, dispersion := bands.Cut(s.Rate, fineGroups), 0.0
	for _, g := range groups {
		dispersion += g.dispersion / float64(len(groups))
	}
	x, y, low, high := s.points(smooth(s.sums(make([]string, len(bins.High)), bins.Of), s.rows.Len, dispersion))
	line, band := plot.Line("Smooth", x, y), plot.Band("Smooth", x, low, high)
	line.Role, band.Role = result.RoleFit, result.RoleFit
	x, y, low, high = s.points(groups)
	whiskers := plot.Intervals("Groups", x, y, low, high)
	unit := s.unit()
	return result.Chart{
		Name: "curve", Title: "Calibration curve", X: result.Axis{Title: "Predicted " + unit},
		Y:      result.Axis{Title: "Actual " + unit},
		Series: []result.Series{diagonal("Calibrated", x[0], x[len(x)-1]), band, line, whiskers},
		Reading: "A calibrated model follows the dashed diagonal. Above it, the model predicts too little. Whiskers and " +
			"band are 95% intervals.",
	}
}

// factorChart draws actual and expected for each unit of exposure, over bars that show each group's exposure.
func (c *comparison) factorChart(by split, unit string) result.Chart {
	chart := result.Chart{
		Name: by.key, Title: "Actual and expected by " + by.title,
		X: result.Axis{Title: by.title + " (share of exposure)"}, Y: result.Axis{Title: "Actual and expected " + unit},
		Reading: "The whiskers are 95% intervals, so about 19 in 20 should reach the line. The grey bars are in " +
			"proportion to exposure, and are not on the vertical scale.",
	}
	shown := slices.DeleteFunc(slices.Clone(by.totals), func(t total) bool { return !(t.exposure > 0) })
	expected, actual, low, high := c.points(shown)
	var positions, exposures []float64
	for k, t := range shown {
		positions, exposures = append(positions, float64(k)), append(exposures, t.exposure)
	}
	bottom, top := 0.0, max(slices.Max(high), slices.Max(expected))
	if c.family.Support == family.Reals {
		least := min(slices.Min(low), slices.Min(expected))
		bottom = least - (top-least)/2
	}
	bars := result.Series{Name: "Exposure", Mark: result.MarkBars, Role: result.RoleNull, X: positions}
	for _, t := range shown {
		share := math.Round(1000*t.exposure/floats.Sum(exposures)) / 1000
		chart.X.Categories = append(chart.X.Categories, t.name+" ("+content.Share(share)+")")
		bars.Y = append(bars.Y, bottom+0.3*(top-bottom)*t.exposure/slices.Max(exposures))
	}
	if bars.Y = plot.Round(bars.Y); bottom != 0 {
		bars.Low = plot.Round(slices.Repeat([]float64{bottom}, len(shown)))
	}
	chart.Series = []result.Series{
		bars, plot.FitLine("Expected", positions, expected), plot.Intervals("Actual", positions, actual, low, high),
	}
	return chart
}
