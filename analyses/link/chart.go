package link

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// bendChart shows mean working residuals in groups of the linear predictor, beside the bend
// coefficient·z that the test fits to them. It needs rows enough for three groups.
func bendChart(fit model.ExponentialFamily, z []float64, coefficient float64) []result.Chart {
	const rowsAGroup, leastGroups, mostGroups, negligibleWeight = 6, 3, 15, 0.005
	eta, weights, scores := fit.LinearPredictor(), fit.WorkingWeights(), fit.Scores()
	count := min(len(eta)/rowsAGroup, mostGroups)
	if count < leastGroups {
		return nil
	}
	bins := cusum.Bin(eta, count)
	for _, row := range fit.SeparatedRows() {
		bins.Of[row] = int32(len(bins.Edges))
	}
	groups := make([]struct{ weight, eta, score, bend float64 }, len(bins.Edges)+1)
	for row, bin := range bins.Of {
		g, weight := &groups[bin], weights[row]
		g.weight += weight
		g.eta += weight * eta[row]
		g.score += scores[row]
		g.bend += weight * z[row]
	}
	scale := max(fit.Dispersion(), fit.Pearson()/float64(fit.DF()))
	var x, residual, bend, low, high []float64
	// Where the means are at the end of their range, a group's interval would dwarf all the others.
	least, note := negligibleWeight*floats.Sum(weights)/float64(count), ""
	for _, g := range groups[:len(bins.Edges)] {
		if g.weight > 0 && g.weight < least {
			note = "Leaves out groups that say next to nothing about the link."
		} else if g.weight > 0 {
			mean, halfWidth := g.score/g.weight, dist.NormalQuantile(0.975)*math.Sqrt(scale/g.weight)
			x, residual, bend = append(x, g.eta/g.weight), append(residual, mean), append(bend, coefficient*g.bend/g.weight)
			low, high = append(low, mean-halfWidth), append(high, mean+halfWidth)
		}
	}
	if len(x) < leastGroups {
		return nil
	}
	curve := plot.FitLine("Bend that the test fits", x, bend)
	means := plot.Intervals("Group mean with 95% interval", x, residual, low, high)
	return []result.Chart{{
		Name: "bend", Title: "Residuals along the linear predictor", Note: note,
		Reading: "Under the right link the groups' means scatter about 0 and the line is nearly flat. A U or an arch " +
			"points to another link, or to a missing term.",
		X: result.Axis{Title: "Linear predictor"}, Y: result.Axis{Title: "Mean working residual"},
		Series: []result.Series{means, curve}, Guides: []result.Guide{{At: 0}},
	}}
}
