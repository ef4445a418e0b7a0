package overdispersion

import (
	"math"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// chart shows the dispersion in groups of rows with a similar variance, where there are rows enough.
func (c *counts) chart() []result.Chart {
	const rowsAGroup, mostGroups = 8, 12
	count := min(len(c.y)/rowsAGroup, mostGroups)
	if count < 2 {
		return nil
	}
	variances := c.mu
	if c.w != nil || c.separated != nil {
		variances = make([]float64, len(c.y))
		for row := range variances {
			if variances[row] = c.at(row).v; c.uninformative(row) {
				variances[row] = math.NaN()
			}
		}
	}
	bins := cusum.Bin(variances, count)
	groups := make([]struct{ rows, variance, observed, expected, noise float64 }, len(bins.Edges)+1)
	for row, bin := range bins.Of {
		k, left, g := c.at(row), 1-c.h[row], &groups[bin]
		g.rows++
		g.variance += k.v
		g.observed += k.e * k.e
		g.expected += left * k.v
		g.noise += left * (k.quadVariance() + k.skew*k.skew*k.v)
	}
	var x, ratio, low, high []float64
	for _, g := range groups[:len(bins.Edges)] {
		if g.expected > 1e-6*g.variance {
			// Wilson and Hilferty's limits for a χ² over its degrees of freedom.
			variance := g.noise / (9 * g.expected * g.expected)
			halfWidth := dist.NormalQuantile(0.975) * math.Sqrt(variance)
			x, ratio = append(x, g.variance/g.rows), append(ratio, g.observed/g.expected)
			low = append(low, math.Pow(max(1-variance-halfWidth, 0), 3))
			high = append(high, math.Pow(max(1-variance+halfWidth, 1), 3))
		}
	}
	if len(x) < 2 {
		return nil
	}
	band := plot.NullBand("95% range under the model", x, low, high)
	points, _ := plot.Scatter("Group of rows", x, ratio, nil)
	title := "Expected count"
	if c.binomial {
		title = "Binomial variance of the count"
	}
	return []result.Chart{{
		Name: "dispersion", Title: "Dispersion by size of count",
		Reading: "Each point compares the squared residuals of a group of rows with the model's variance. Points should " +
			"lie in the grey band around 1. A level run above it suits a quasi family; a rising one suits the negative " +
			"binomial or a random effect.",
		X: result.Axis{Title: title, Scale: result.ScaleLog}, Y: result.Axis{Title: "Observed ÷ model variance"},
		Series: []result.Series{band, points}, Guides: []result.Guide{{At: 1}},
	}}
}
