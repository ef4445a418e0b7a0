package hazards

import (
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/analyses/internal/process"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// mostDrawn bounds the coefficients with charts, which keeps the report of a large model small.
const mostDrawn = 12

var timeAxis = result.Axis{Title: "Time"}

// addCharts draws each effect's score process and its course, those with the smallest p first.
func addCharts(b *content.Builder, effects []effect) {
	for _, e := range worstFirst(effects)[:min(len(effects), mostDrawn)] {
		path := process.Chart(e.test, "Score process of "+e.Name, timeAxis, "Summed Schoenfeld residuals / √n",
			"The path rises while the effect is above its estimate, and falls while it is below.")
		smooth := e.smoothChart()
		if len(effects) > mostDrawn {
			smooth.Note = "Charts are drawn for the " + content.Plural(mostDrawn, "coefficient") + " with the smallest p."
		}
		b.Chart(path, smooth)
	}
}

func (e effect) smoothChart() result.Chart {
	smooth := e.scores.Smooth(e.index)
	z := dist.NormalQuantile(0.975)
	low, high := make([]float64, len(smooth.Times)), make([]float64, len(smooth.Times))
	for k, value := range smooth.Values {
		low[k], high[k] = value-z*smooth.SE[k], value+z*smooth.SE[k]
	}
	band, curve := plot.Band("95% pointwise band", smooth.Times, low, high),
		plot.Line("Smooth effect", smooth.Times, smooth.Values)
	band.Role, curve.Role = result.RoleFit, result.RoleFit
	ends := []float64{smooth.Times[0], smooth.Times[len(smooth.Times)-1]}
	constant := plot.ReferenceLine("In the model", ends, []float64{e.Estimate, e.Estimate})
	y := result.Axis{Title: "Log hazard ratio"}
	if e.fit.Frame().Predicted != nil {
		y.Title += ", beyond the predictions"
	}
	return result.Chart{
		Name: "effect:" + e.Name, Title: "Effect of " + e.Name + " over time", X: timeAxis, Y: y,
		Reading: "Under proportional hazards the curve is level, and the dashed line of the model stays mostly inside the " +
			"band. Where it is not, the curve shows when the effect changes.",
		Series: []result.Series{band, curve, constant},
	}
}
