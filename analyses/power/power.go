// Package power asks whether a Tweedie model states the right power.
package power

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "tweedie_power".
var Check = &check.Check{
	Name:  "tweedie_power",
	Title: "Tweedie power",
	Help: check.Help{
		Question: "Do the data agree with the power that a Tweedie model states?",
		Method: "The power is estimated by profile likelihood, and a stated one between 1 and 2 is tested by the " +
			"likelihood ratio. With `cluster` the ratio is divided by the design effect of the power's score. The test " +
			"votes from 30 rows and 10 responses above 0. The effect is the factor by which the estimated power changes " +
			"the ratio of the standard deviations at the 90th and the 10th percentile of the fitted means.",
		Results: "Values `power`, `power_lower` and `power_upper`. Table `tests`, row `power`, with `statistic`, `df` " +
			"and `p`.",
		Reading: "The likelihood learns the power from the zeros and the shape of the amounts, as well as from how the " +
			"variance grows with the mean. A wrong power leaves the coefficients consistent, but weighs the rows badly " +
			"and misstates the standard errors.",
		Remedy: "Write `power: estimate`, or state the estimate.",
		Source: "Dunn and Smyth (2005).",
	},
	Requires: model.Is[model.PowerTester],
	Default: func(fit model.Fit) bool {
		_, stated := fit.(model.PowerTester).StatedPower()
		return stated
	},
	New: func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Tolerance float64 `key:"tolerance" min:"1" default:"1.5" doc:"The factor up to which a significant test only warns."`
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	const leastRows, leastPositive = 30, 10
	fit := pass.Fit.(model.PowerTester)
	stated, ok := fit.StatedPower()
	if !ok {
		return check.Skip("The test needs a Tweedie model that is fitted at a stated power between 1 and 2."), nil
	}
	y, _ := fit.Response()
	positive := 0
	for _, value := range y {
		if value > 0 {
			positive++
		}
	}
	if _, units := model.Units(fit); units < leastRows || positive < leastPositive {
		return check.Skip("The test needs %d independent rows or clusters, and %d responses above 0.", leastRows,
			leastPositive), nil
	}
	t, err := fit.TestPower(ctx, !pass.VotesOnly)
	if err != nil {
		return nil, err
	}
	finding, p := new(check.Finding), dist.ChiSquareTail(t.Statistic, 1)
	finding.Value(content.Real("power", "Estimated power"), t.Estimate)
	finding.Value(content.Real("power_lower", "Power, lower 95%"), t.Lower)
	finding.Value(content.Real("power_upper", "Power, upper 95%"), t.Upper)
	finding.Table("tests", "Likelihood ratio test", "Test", content.Real("statistic", "χ²"), content.Count("df", "df"),
		content.P("p", "p")).Add("power", t.Statistic, 1, p)
	finding.Summary = fmt.Sprintf("The test does not reject the stated power of %g; the estimate is %.2f.", stated,
		t.Estimate)
	finding.Votes = []check.Vote{{
		Name: "power", P: p, Effect: math.Pow(spread(fit.Fitted()), math.Abs(t.Estimate-stated)/2), Tolerance: o.Tolerance,
		Summary: fmt.Sprintf("The data call for a power of %.2f, not the stated %g", t.Estimate, stated),
		Advice:  "Write `power: estimate`, or state the estimate.",
		Causes: []check.Cause{{
			Kind: result.CauseVariance, Remedies: []check.Remedy{check.SetKey("power", "estimate")},
		}},
	}}
	return finding, nil
}

// spread is the ratio of the 90th percentile of some means to their 10th.
func spread(means []float64) float64 {
	sorted := slices.Clone(means)
	slices.Sort(sorted)
	return stat.Quantile(0.9, stat.Empirical, sorted, nil) / stat.Quantile(0.1, stat.Empirical, sorted, nil)
}
