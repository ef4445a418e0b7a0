package goodnessoffit

import (
	"math"
	"strconv"

	"github.com/gofreport/gofreport/analyses/internal/bands"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// leastVariance is the variance of a group's count from which χ² holds.
const leastVariance = 1

// group is binary rows with a similar fitted probability.
type group struct{ rows, observed, expected, variance float64 }

func groupRows(fit model.ExponentialFamily, count int) []group {
	ties := bands.HeavyTies(fit.Fitted(), count)
	bins := bands.Assign(fit.Fitted(), bands.Limits(fit.Fitted(), count, ties))
	groups := make([]group, len(bins.High))
	y, _ := fit.Response()
	for row, bin := range bins.Of {
		mu, rest := fit.MeanOf(row)
		w, g := fit.Weight(row), &groups[bin]
		*g = group{g.rows + w, g.observed + w*y[row], g.expected + w*mu, g.variance + w*mu*rest}
	}
	if len(ties) > 0 && len(groups) > 3 {
		return joinThin(groups)
	}
	return groups
}

// joinThin joins each group that is too small for χ² to its neighbour. The bands beside a heavy tie can be.
func joinThin(groups []group) (joined []group) {
	for _, g := range groups {
		last := len(joined) - 1
		if last < 0 || min(joined[last].variance, g.variance) >= leastVariance {
			joined = append(joined, g)
			continue
		}
		j := joined[last]
		joined[last] = group{j.rows + g.rows, j.observed + g.observed, j.expected + g.expected, j.variance + g.variance}
	}
	if len(joined) < 3 {
		return groups
	}
	return joined
}

// hosmerLemeshow is Σ (O − E)²/(E(1 − E/n)), on two fewer degrees of freedom than groups where the model was fitted to
// them.
func hosmerLemeshow(fit model.ExponentialFamily, count int) test {
	t := test{name: "hosmer_lemeshow", label: "The Hosmer-Lemeshow statistic", chiSquareHolds: true}
	var errors, events, rows float64
	for _, g := range groupRows(fit, count) {
		variance := g.expected * (1 - g.expected/g.rows)
		if variance > 1e-9 {
			t.statistic += (g.observed - g.expected) * (g.observed - g.expected) / variance
			t.df++
			t.chiSquareHolds = t.chiSquareHolds && variance >= leastVariance
		}
		errors, events, rows = errors+math.Abs(g.observed-g.expected), events+g.expected, rows+g.rows
	}
	if !fit.Estimates().Frozen {
		t.df -= 2
	}
	t.votes, t.effect = t.df >= 1, errors/min(events, rows-events)
	if !t.votes {
		t.df = math.NaN()
	}
	return t
}

func showGroups(finding *check.Finding, fit model.ExponentialFamily, count int) {
	table := finding.Table("groups", "Groups by fitted probability", "Group", content.Count("n", "Rows"),
		content.Count("observed", "Events"), content.Real("expected", "Expected"))
	for k, g := range groupRows(fit, count) {
		table.Add(strconv.Itoa(k+1), g.rows, g.observed, g.expected)
	}
	const mostBins = 60
	var x, residual, low, high []float64
	for _, g := range groupRows(fit, min(max(int(math.Sqrt(float64(fit.DF()+fit.Rank()))), 2), mostBins)) {
		halfWidth := dist.NormalQuantile(0.975) * math.Sqrt(g.variance) / g.rows
		x, residual = append(x, g.expected/g.rows), append(residual, (g.observed-g.expected)/g.rows)
		low, high = append(low, -halfWidth), append(high, halfWidth)
	}
	band := plot.NullBand("95% range under the model", x, low, high)
	points, _ := plot.Scatter("Group of rows", x, residual, nil)
	finding.Chart(result.Chart{
		Name: "binned", Title: "Binned residuals", X: result.Axis{Title: "Fitted probability"},
		Y:      result.Axis{Title: "Observed − fitted share"},
		Series: []result.Series{band, points}, Guides: []result.Guide{{}},
		Reading: "Each point averages the residuals of rows with a similar probability. About 19 in 20 should lie in the " +
			"grey band, with no curve or trend.",
	})
}
