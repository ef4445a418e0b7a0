package link

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
)

// gridPoints is the number of values of λ at which the deviance is shown.
const gridPoints = 21

// profileCurve is the deviance as a function of λ.
type profileCurve struct {
	fit             model.ExponentialFamily
	within          *linkFamily
	grid, deviances []float64 // NaN where there is no fit
	// The least deviance so far, and that fit's Pearson statistic.
	least, pearson float64
	last           model.Relinker // the latest fit, from which the next starts; nil for the model
}

// profile adds the deviance over a range of λ to the finding. It returns the best λ, or NaN where that
// is not inside the range.
func (o *options) profile(
	ctx context.Context, fit model.ExponentialFamily, added model.AddedVariable, finding *check.Finding,
) (float64, error) {
	c := profileCurve{fit: fit, within: familyOf(fit.Link()), least: fit.Deviance(), pearson: fit.Pearson()}
	if fit.Estimates().Frozen || c.within == nil || !model.Is[model.Relinker](fit) {
		finding.Warn("no_profile", "The model cannot be refitted under other values of λ, so there is no profile.")
		return math.NaN(), nil
	}
	centre := c.within.own
	if math.Abs(added.Coefficient) > 0.5 {
		centre += math.Copysign(0.5, added.Coefficient)
	}
	from, to := centre-1, centre+1
	if ends := o.Lambda.Value; len(ends) == 2 {
		from, to = ends[0], ends[1]
	}
	table := finding.Table("profile", "Deviance under other links", "λ", content.Real("deviance", "Deviance"),
		content.Real("change", "Less the model's"))
	for i := range gridPoints { // short numbers, and never −0
		c.grid = append(c.grid, float64(int64(math.Round(1e9*(from+(to-from)*float64(i)/(gridPoints-1)))))/1e9)
	}
	const longData = 50_000
	stopped, err := c.fill(ctx, !o.Lambda.Given() && fit.Frame().Len > longData)
	if err != nil {
		return 0, err
	}
	for i, lambda := range c.grid {
		table.Add(strconv.FormatFloat(lambda, 'g', -1, 64), c.deviances[i], c.deviances[i]-fit.Deviance())
	}
	if stopped {
		table.Note(`Links far worse than the best were not fitted; "lambda" has all of a range fitted.`)
	} else if slices.ContainsFunc(c.deviances, math.IsNaN) {
		table.Note("Where there is no deviance, the model could not be fitted.")
	}
	best, least, err := c.minimum(ctx)
	if err != nil {
		return 0, err
	}
	scale := c.pearson / float64(max(fit.DF()-1, 1))
	if !fit.Family().FreeDispersion() && (scale < 1 || fit.Binary()) {
		scale = 1
	}
	if clusters, _ := model.Units(fit); clusters != nil {
		scale = max(scale, added.RobustVariance/added.Information)
	}
	halfWidth := dist.NormalQuantile(0.975) * math.Sqrt(scale)
	lower, upper := c.crossing(best, least, halfWidth, -1), c.crossing(best, least, halfWidth, 1)
	finding.Value(content.Real("lambda_best", "λ of least deviance"), best)
	finding.Value(content.Real("lambda_lower", "Lower 95% limit of λ"), lower)
	finding.Value(content.Real("lambda_upper", "Upper 95% limit of λ"), upper)
	chart := result.Chart{
		Name: "profile", Title: "Deviance under other links",
		Reading: "The model is refitted at each λ. The model's own link, at the vertical line, should lie near the bottom " +
			"of the curve.",
		X: result.Axis{Title: "λ of Aranda-Ordaz's link (0 is cloglog, 1 logit)"}, Y: result.Axis{Title: "Deviance"},
		Series: []result.Series{plot.Line("Deviance", c.grid, c.deviances)},
		Guides: []result.Guide{{Label: fit.Link().String(), At: result.Number(c.within.own), Vertical: true}},
	}
	if c.within.power {
		chart.X.Title = "Power λ of the link (−1 is inverse, 0 log, 1 identity)"
	}
	if math.IsNaN(best) {
		chart.Note = `The least deviance lies at an end of the range that could be fitted; "lambda" sets another.`
	} else {
		chart.Reading += " Links below the horizontal line fit about as well as the best."
		chart.Guides = append(chart.Guides, result.Guide{Label: "95% limit", At: result.Number(least + halfWidth*halfWidth)})
	}
	finding.Chart(chart)
	return best, nil
}

// fill fits the grid outwards from the model's own λ, each fit starting from the one before. With mayStop it leaves a
// side once the deviance is far above its least: such links are the slowest to fit, since their means reach a boundary.
func (c *profileCurve) fill(ctx context.Context, mayStop bool) (stopped bool, err error) {
	const farAbove = 200 // dispersions, or 14 standard errors of λ
	c.deviances = slices.Repeat([]float64{math.NaN()}, len(c.grid))
	advance := progress.Start(ctx, len(c.grid))
	above, _ := slices.BinarySearch(c.grid, c.within.own)
	for _, direction := range []int{1, -1} {
		c.last = nil
		for i := above + min(direction, 0); 0 <= i && i < len(c.grid); i += direction {
			if c.deviances[i], err = c.at(ctx, c.grid[i]); err != nil {
				return false, err
			}
			advance(1)
			if mayStop && c.grid[i] != c.within.own && c.deviances[i]-c.least > farAbove*c.pearson/float64(c.fit.DF()) {
				stopped = true
				break
			}
		}
	}
	c.last = nil
	return stopped, nil
}

// at refits under one λ. It gives NaN where that fails.
func (c *profileCurve) at(ctx context.Context, lambda float64) (float64, error) {
	if lambda == c.within.own {
		return c.fit.Deviance(), nil
	}
	if c.last == nil {
		c.last = c.fit.(model.Relinker)
	}
	refit, err := c.last.WithLink(ctx, c.within.link(lambda), c.offset(lambda))
	if _, failed := errors.AsType[*model.Failure](err); failed {
		c.last = nil
		return math.NaN(), nil
	} else if err != nil {
		return 0, err
	}
	if near, ok := refit.(model.ExponentialFamily); ok && !near.OnBoundary() {
		c.last, _ = refit.(model.Relinker)
	}
	if refit.Deviance() < c.least {
		c.least, c.pearson = refit.Deviance(), refit.Pearson()
	}
	return refit.Deviance(), nil
}

// offset keeps the model's offset, and a lack of intercept, on the scale (μ^λ − 1)/λ, on which the
// powers pass smoothly through the log.
func (c *profileCurve) offset(lambda float64) []float64 {
	rows, own := c.fit.Frame(), c.within.own
	if !c.within.power || rows.Offset == nil && (rows.Intercept || own != 0) {
		return rows.Offset
	}
	offset := make([]float64, rows.Len)
	copy(offset, rows.Offset)
	for row, value := range offset {
		if own != 0 {
			value = (value - 1) / own
		}
		if offset[row] = value; lambda != 0 {
			offset[row] = 1 + lambda*value
		}
	}
	return offset
}

// minimum refines the grid's lowest point by successive parabolas. It is NaN at an end of the range.
func (c *profileCurve) minimum(ctx context.Context) (lambda, deviance float64, err error) {
	const refinements = 6
	at := -1
	for i, value := range c.deviances {
		if !math.IsNaN(value) && (at < 0 || value < c.deviances[at]) {
			at = i
		}
	}
	if at < 1 || at == len(c.grid)-1 || math.IsNaN(c.deviances[at-1]+c.deviances[at+1]) {
		return math.NaN(), math.NaN(), nil
	}
	x, y := [3]float64(c.grid[at-1:]), [3]float64(c.deviances[at-1:])
	for range refinements {
		left, right := (x[1]-x[0])*(y[1]-y[2]), (x[1]-x[2])*(y[1]-y[0])
		next := x[1] - ((x[1]-x[0])*left-(x[1]-x[2])*right)/(2*(left-right))
		if !(math.Abs(next-x[1]) > 1e-5) {
			break
		}
		value, err := c.at(ctx, next)
		if err != nil {
			return 0, 0, err
		}
		side := 0
		if next > x[1] {
			side = 2
		}
		if value < y[1] {
			x[2-side], y[2-side], side = x[1], y[1], 1
		}
		x[side], y[side] = next, value
	}
	return x[1], y[1], nil
}

// crossing finds where, to one side of the best λ, the root of the excess deviance reaches a height.
// That root is nearly a line. It is NaN beyond the range.
func (c *profileCurve) crossing(best, least, height float64, direction int) float64 {
	x, root := best, 0.0
	i, _ := slices.BinarySearch(c.grid, best)
	for i += min(direction, 0); !math.IsNaN(best) && 0 <= i && i < len(c.grid); i += direction {
		next := math.Sqrt(max(c.deviances[i]-least, 0))
		if !(next < height) {
			return x + (c.grid[i]-x)*(height-root)/(next-root)
		}
		x, root = c.grid[i], next
	}
	return math.NaN()
}
