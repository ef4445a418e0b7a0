// Package process presents the test of a cumulative process: its spec keys, table row, vote and chart.
package process

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/result"
)

// mostSimulations is also the bound in the tag of Keys.Simulations.
const mostSimulations = 1_000_000

// Keys are the spec keys that every test of a process has. A check's options embed them.
type Keys struct {
	Points      int `key:"points" min:"2" or:"all" otherwise:"2048; 512 in the default audit of long data, and down to 64 in a wide model" doc:"The most points at which a path is evaluated. Beyond this many distinct values, quantile bins are used; all gives each value its own."`
	Simulations int `key:"simulations" min:"19" max:"1000000" otherwise:"enough to reach the adjusted level, stopping early where a test is plainly not significant" doc:"Null paths to draw."`
}

// Options gives the settings for a check that casts so many votes.
// Unless the spec states their number, paths are drawn only while a test may yet be significant. A few tests start
// with enough for a p-value to two places. Many tests, or long data, start with enough for the band.
func (k Keys) Options(pass *check.Pass, votes int) cusum.Options {
	const fewTests, fewRows, forFew, forMany = 12, 50_000, 1000, 192
	options := cusum.Options{
		Points: k.Points, Simulations: min(pass.Simulations(k.Simulations, votes), mostSimulations), Key: pass.Key,
	}
	// A path costs about points × coefficients, and 64 quantiles show any fault that a smooth curve could mend.
	const leastPoints, mostCells, fewCoefficients = 64, 1 << 21, 256
	coefficients := max(len(pass.Fit.Estimates().Names), 1)
	if k.Points == 0 {
		options.Points = min(max(mostCells/(max(votes, 1)*coefficients), leastPoints), cusum.DefaultPoints)
	}
	// The sums by bin of long data are several times quicker where their tables stay in the first-level cache.
	const manyRows, forManyRows = 200_000, 512
	if k.Points == 0 && !pass.Listed && pass.Fit.Frame().Len > manyRows {
		options.Points = min(options.Points, forManyRows)
	}
	switch {
	case k.Simulations > 0:
	case votes*max(pass.Segments, 1) <= fewTests && coefficients <= fewCoefficients && pass.Fit.Frame().Len <= fewRows:
		options.FirstPaths = forFew
	default:
		options.FirstPaths = forMany
	}
	return options
}

// Paths gives the least and the greatest number of null paths behind the results that are not Exact.
func Paths(results []cusum.Result) (least, most int) {
	for _, r := range results {
		if !r.Exact {
			least, most = min(cmp.Or(least, r.Simulations), r.Simulations), max(most, r.Simulations)
		}
	}
	return least, most
}

// Unreliable is the fit's own reason why multiplier tests may not vote; "" where it has none.
func Unreliable(fit model.Fit) string {
	if own, ok := fit.(interface{ UnreliablePaths() string }); ok {
		return own.UnreliablePaths()
	}
	return ""
}

// Table adds the table "tests", with a row for each result that is not Exact.
func Table(b *content.Builder, title, rowLabel string, results []cusum.Result) {
	table := b.Table("tests", title, rowLabel,
		content.Real("ks", "KS"), content.P("ks_p", "p (KS)"),
		content.Real("cvm", "CvM"), content.P("cvm_p", "p (CvM)"),
		content.P("p", "p (joint)"), content.Percent("effect", "Effect"))
	var binned []string
	for _, r := range results {
		if r.Exact {
			continue
		}
		table.Add(r.Name, r.KS, r.KSP, r.CvM, r.CvMP, r.P, r.Effect)
		if r.Quantile {
			binned = append(binned, r.Name)
		}
	}
	least, most := Paths(results)
	paths := content.Whole(most)
	if least < most {
		paths = content.Whole(least) + " to " + paths
	}
	note := fmt.Sprintf("KS is the path's largest distance from 0 and CvM the integral of its square, each compared "+
		"with %s null paths. The joint p allows for looking at both. The effect is the largest sum as a share of all "+
		"absolute residuals.", paths)
	if len(binned) > 0 {
		note += " Quantile bins stand in for the distinct values of " + content.List(binned) + "; points: all lifts that."
	}
	table.Note(note)
}

// Vote is the one vote of a result that is not Exact.
func Vote(r *cusum.Result, tolerance float64, summary, advice string) check.Vote {
	return check.Vote{
		Name: r.Name, P: r.P, Effect: r.Effect, Tolerance: tolerance, Simulations: r.Simulations,
		Summary: summary, Advice: advice,
	}
}

// Chart draws a result that is not Exact over its null paths and band. Its reading ends with meaning,
// a sentence on what a rise or fall of the path says.
func Chart(r *cusum.Result, title string, x result.Axis, yTitle, meaning string) result.Chart {
	at := make([]float64, len(r.Shown))
	for k, bin := range r.Shown {
		at[k] = r.Edges[bin]
	}
	null := result.Series{Name: "Null paths", Mark: result.MarkSteps, Role: result.RoleNull, X: plot.Round(at)}
	for _, path := range r.Null {
		null.Paths = append(null.Paths, coarse(path, r.Band))
	}
	ends := []float64{r.Edges[0], r.Edges[len(r.Edges)-1]}
	band := plot.NullBand(content.Share(cusum.Coverage)+" simultaneous band", ends, []float64{-r.Band, -r.Band},
		[]float64{r.Band, r.Band})
	chart := result.Chart{
		Name: r.Name, Title: title, X: x, Y: result.Axis{Title: yTitle},
		Reading: fmt.Sprintf("The grey paths are what a correct model gives, and %s of such paths stay inside the band "+
			"throughout. %s",
			content.Share(cusum.Coverage), meaning),
		Series: []result.Series{band, null, plot.Steps("Observed", r.Edges, r.Path)},
		Guides: []result.Guide{{At: 0}},
	}
	if len(r.Shown) < len(r.Edges) {
		chart.Note = fmt.Sprintf("The grey paths are drawn at %d of the %s points that the test uses.", len(r.Shown),
			content.Whole(len(r.Edges)))
	}
	return chart
}

// coarse rounds a null path to a hundredth of the band or finer. These paths are most of a chart's bytes.
func coarse(path []float64, band float64) result.Numbers {
	decimals := 2 - int(math.Floor(math.Log10(band)))
	if decimals < 0 || decimals > 22 { // beyond these a power of ten is not exact
		return plot.Round(path)
	}
	rounded, scale := make(result.Numbers, len(path)), math.Pow10(decimals)
	for i, w := range path {
		rounded[i] = math.Round(w*scale) / scale
	}
	return rounded
}

// Shrinkage is about the mean leverage: the share of the residuals' variance that the fit has used up.
func Shrinkage(fit model.Fit) float64 {
	if own, ok := fit.(interface{ PathShrinkage() float64 }); ok {
		return own.PathShrinkage()
	}
	// Up to this many coefficients the test is conservative without allowing for them.
	const freeCoefficients = 5
	estimates := fit.Estimates()
	if estimates.Frozen {
		return shortfall(fit)
	}
	return float64(max(len(estimates.Columns)-freeCoefficients, 0)) / float64(fit.Frame().Len)
}

// shortfall is the share by which a frozen model's squared residuals fall short of its variances.
// A skewed response that by chance lacks large values has both a falling path and narrow null paths.
// No more is allowed for than chance explains, so that an overstated dispersion hides no fault.
func shortfall(fit model.Fit) float64 {
	f, ok := fit.(model.ExponentialFamily)
	if !ok {
		return 0
	}
	y, _ := f.Response()
	var squares, variances float64
	for row, mu := range f.Fitted() {
		if w := f.Weight(row); w > 0 {
			squares += w * w * (y[row] - mu) * (y[row] - mu)
			variances += w * f.Family().Variance(f.MeanOf(row))
		}
	}
	if variances *= f.Dispersion(); !(squares < variances) {
		return 0
	}
	return min(1-squares/variances, 4/math.Sqrt(float64(f.DF()+f.Rank())), 0.75)
}
