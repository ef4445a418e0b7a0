package influence

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

const (
	labelled         = 3
	mostCoefficients = 8 // with a chart of their own
	extremes, spread = 400, 800
)

// sample is the units that the charts show.
type sample struct {
	*units
	shown []int
	note  string
}

func (u *units) newSample() sample {
	n := len(u.Cook)
	if n <= extremes+spread {
		return sample{units: u, shown: slices.DeleteFunc(u.all(), u.repeats)}
	}
	shown := slices.Concat(u.largest(u.Cook, extremes), u.largest(u.Leverage, extremes/4))
	for i := range spread {
		shown = append(shown, i*n/spread)
	}
	slices.Sort(shown)
	shown = slices.Compact(shown)
	return sample{u, shown, fmt.Sprintf("Shows %s of %s: the most influential, and an even sample of the rest.",
		content.Whole(len(shown)), content.Plural(n, u.noun()))}
}

func (s sample) pick(value func(unit int) float64) []float64 {
	picked := make([]float64, len(s.shown))
	for i, unit := range s.shown {
		picked[i] = value(unit)
	}
	return picked
}

func (s sample) scatter(chart result.Chart, x, y []float64) result.Chart {
	series, _ := plot.ScatterWithin(len(x), s.heading()+"s", x, y, func(i int) string { return s.name(s.shown[i]) })
	plot.Label(&series, labelled)
	chart.Series, chart.Note = []result.Series{series}, s.note
	return chart
}

func (u *units) charts(deletions, refitted []deletion) []result.Chart {
	s := u.newSample()
	index, indexAxis := s.pick(func(unit int) float64 { return float64(u.rows.Number(unit)) }),
		result.Axis{Title: "Row number"}
	if u.Of != nil {
		index, indexAxis = s.pick(func(unit int) float64 { return float64(unit + 1) }),
			result.Axis{Title: "Cluster, in order"}
	}
	cook, cookAxis := s.pick(func(unit int) float64 { return u.Cook[unit] }), result.Axis{Title: "Cook's distance"}
	charts := []result.Chart{s.scatter(result.Chart{
		Name: "cook", Title: "Cook's distance by " + u.noun(), X: indexAxis, Y: cookAxis,
		Reading: "The higher a point, the more all coefficients move when it is left out. Look for points far above the " +
			"rest.",
	}, index, cook)}
	if u.Leverage != nil {
		charts = append(charts, s.scatter(result.Chart{
			Name: "cook_leverage", Title: "Cook's distance against leverage", X: result.Axis{Title: "Leverage"}, Y: cookAxis,
			Reading: "Points to the right have unusual covariates. Those that are also high pull the fit; high on the left " +
				"means an unusual response.",
		}, s.pick(func(unit int) float64 { return u.Leverage[unit] }), cook),
			u.halfNormal("leverage", "Leverage", u.Leverage))
	}
	charts = append(charts, u.halfNormal("cook", "Cook's distance", u.Cook))
	charts = append(charts, u.exactChart(refitted)...)
	charts = append(charts, u.curveChart(&deletions[0])...)
	return u.nameUnit(append(charts, s.changeCharts(index, indexAxis)...))
}

func (u *units) halfNormal(key, title string, values []float64) result.Chart {
	series, note := plot.HalfNormal(u.heading()+"s", values, u.name)
	plot.Label(&series, labelled)
	return result.Chart{
		Name: "half_normal_" + key, Title: title + ", half-normal plot", Note: note, Series: []result.Series{series},
		X: result.Axis{Title: "Half-normal quantile"}, Y: result.Axis{Title: title},
		Reading: "The points need not follow a straight line. Look for a few at the top that break away from the curve of " +
			"the rest.",
	}
}

// changeCharts plots the coefficients that move the most standard errors, in the model's order.
func (s sample) changeCharts(index []float64, indexAxis result.Axis) (charts []result.Chart) {
	changes := s.changes(s.shown)
	shifts := make([]float64, len(changes))
	var chosen []int
	for j := range changes {
		for _, change := range changes[j] {
			if shift := math.Abs(change) / s.estimates.SE(j); shift > shifts[j] {
				shifts[j] = shift
			}
		}
		if !s.estimates.IsInfinite(j) {
			chosen = append(chosen, j)
		}
	}
	slices.SortStableFunc(chosen, func(a, b int) int { return cmp.Compare(shifts[b], shifts[a]) })
	for _, j := range slices.Sorted(slices.Values(chosen[:min(len(chosen), mostCoefficients)])) {
		name := s.estimates.Names[j]
		chart := s.scatter(result.Chart{
			Name: "dfbeta:" + name, Title: "Change in " + name, X: indexAxis, Y: result.Axis{Title: "Estimate with − without"},
			Guides: []result.Guide{{}},
			Reading: fmt.Sprintf("How much each %s raises the coefficient. The estimate is %s, with a standard error of %s.",
				s.noun(), content.Figure(s.estimates.Values[j]), content.Figure(s.estimates.SE(j))),
		}, index, changes[j])
		if len(chosen) > mostCoefficients {
			chart.Note += fmt.Sprintf(" Only the %d coefficients that move most are plotted.", mostCoefficients)
		}
		charts = append(charts, chart)
	}
	return charts
}

func (u *units) exactChart(refitted []deletion) []result.Chart {
	var oneStep, exact []float64
	var names []string
	reach := 0.0
	for _, d := range refitted {
		if d.refit == nil {
			continue
		}
		j, shift := d.mostMoved(u.estimates)
		se := u.estimates.SE(j)
		oneStep, exact = append(oneStep, d.oneStep[j]/se), append(exact, (u.estimates.Values[j]-d.refit.Values[j])/se)
		names, reach = append(names, u.name(d.unit)), max(reach, shift)
	}
	if reach == 0 {
		return nil
	}
	series, note := plot.Scatter(u.heading()+"s", oneStep, exact, func(i int) string { return names[i] })
	plot.Label(&series, labelled)
	ends := []float64{max(-reach, slices.Min(exact)), min(reach, slices.Max(exact))}
	equal := plot.ReferenceLine("Equal", ends, ends)
	return []result.Chart{{
		Name: "exact", Title: "One-step against exact deletion", Note: note, Series: []result.Series{equal, series},
		X: result.Axis{Title: "One-step change (standard errors)"}, Y: result.Axis{Title: "Exact change (standard errors)"},
		Reading: fmt.Sprintf("Each refitted %s, for the coefficient that it moves most. Off the dashed line, one step "+
			"misjudges its influence.", u.noun()),
	}}
}
