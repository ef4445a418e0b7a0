package discrimination

import (
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/analyses/internal/ranking"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

func chance() result.Series { return plot.ReferenceLine("Chance", []float64{0, 1}, []float64{0, 1}) }

func line(name string, group int, x, y []float64) result.Series {
	series := plot.Line(name, x, y)
	series.Group = group
	return series
}

// charts draws the ROC, CAP and decision curves. The first contender is the model itself.
func charts(all []contender) []result.Chart {
	eventRate := all[0].totalEvents / (all[0].totalEvents + all[0].totalOthers)
	rocChart := result.Chart{
		Name: "roc", Title: "ROC curve", Series: []result.Series{chance()},
		X: result.Axis{Title: "False positive rate"}, Y: result.Axis{Title: "True positive rate"},
		Reading: "The nearer a curve runs to the top left corner, the better the ranking. The area under it is the AUC.",
	}
	perfect := plot.Line("Perfect", []float64{0, eventRate, 1}, []float64{0, 1, 1})
	perfect.Role = result.RoleNull
	capChart := result.Chart{
		Name: "cap", Title: "Cumulative accuracy profile", Series: []result.Series{chance(), perfect},
		X: result.Axis{Title: "Share of observations, highest first"}, Y: result.Axis{Title: "Share of events"},
		Reading: "The accuracy ratio is the area between a curve and the diagonal, as a share of the perfect curve's.",
	}
	for group, c := range all {
		observations := slices.Clone(c.othersAt)
		kernel.Axpy(1, c.eventsAt, observations)
		x, y, _ := ranking.Curve(observations, c.eventsAt)
		rocChart.Series = append(rocChart.Series, line(c.name, group, c.falseRate, c.trueRate))
		capChart.Series = append(capChart.Series, line(c.name, group, x, y))
	}
	if !all[0].probabilities {
		return []result.Chart{rocChart, capChart}
	}
	return []result.Chart{rocChart, capChart, decisionChart(all, eventRate)}
}

// decisionChart stops at the highest prediction, beyond which nobody is flagged.
func decisionChart(all []contender, eventRate float64) result.Chart {
	const points = 80
	own := all[0]
	highest := min(0.9, max(own.order.Scores[len(own.order.Scores)-1], 2*eventRate))
	thresholds := make([]float64, points)
	for k := range thresholds {
		thresholds[k] = highest * float64(k) / (points - 1)
	}
	// A curve ends once it is well below 0, so that the range that matters fills the chart.
	curve := func(benefit func(threshold float64) float64) (x, y []float64) {
		for _, threshold := range thresholds {
			if benefit(threshold) < -eventRate/4 {
				break
			}
			x, y = append(x, threshold), append(y, benefit(threshold))
		}
		return x, y
	}
	x, y := curve(func(t float64) float64 { return own.netBenefit(t, own.totalEvents, own.totalOthers) })
	chart := result.Chart{
		Name: "decision", Title: "Decision curve", Series: []result.Series{plot.ReferenceLine("Flag all", x, y)},
		X: result.Axis{Title: "Risk from which one would act"}, Y: result.Axis{Title: "Net benefit"},
		Guides:  []result.Guide{{At: 0, Label: "Flag none"}},
		Reading: "A model is worth using at the thresholds where its curve is above both flagging all and flagging none.",
	}
	for group, c := range all {
		if c.probabilities {
			x, y := curve(func(t float64) float64 {
				hits, alarms := c.confusion(t)
				return c.netBenefit(t, hits, alarms)
			})
			chart.Series = append(chart.Series, line(c.name, group, x, y))
		}
	}
	return chart
}

func gainsChart(x, y []float64) result.Chart {
	return result.Chart{
		Name: "gains", Title: "Gains curve", Series: []result.Series{chance(), plot.Line("Model", x, y)},
		X: result.Axis{Title: "Share of exposure, highest first"}, Y: result.Axis{Title: "Share of the actual total"},
		Reading: "The Gini index is twice the area between the curve and the diagonal.",
	}
}
