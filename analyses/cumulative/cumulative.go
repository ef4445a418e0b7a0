// Package cumulative checks a model's mean by summing its residuals in the order of the prediction
// or of a covariate.
package cumulative

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/analyses/internal/process"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Check is cumulative_residuals.
var Check = &check.Check{
	Name:  "cumulative_residuals",
	Title: "Cumulative residuals",
	Help: check.Help{
		Question: "Is the model right on average at every value of each covariate, and of its own prediction?",
		Method: "The residuals are summed in the order of a variable. The path of that sum is compared with paths " +
			"simulated under the model, which allow for the estimated parameters, for clusters and for any variance. KS is " +
			"the path's largest distance from 0, and CvM the integral of its square. Each ordering casts one vote: the " +
			"p-value of the smaller of their two p-values. The effect is the largest sum as a share of all absolute " +
			"residuals. An ordering that the model fits exactly is left out, and `predicted` does not vote where it only " +
			"repeats the model's one covariate. With too few rows, clusters or events for the " +
			"simulation to hold, the tests are shown but do not vote. In a mixed model with one grouping factor, Pan and " +
			"Lin's test of the marginal residuals assumes that no subject drops out because of its responses, so it votes " +
			"only where the spec lists this check by name. In the default audit the conditional residuals vote.",
		Results: "The values `units` and `simulations`. The table `tests` has a row an ordering, with `ks`, `ks_p`, `cvm`, " +
			"`cvm_p`, the joint `p` and `effect`. The table `tests_conditional` has the same columns.",
		Reading: "A path that stays among the grey ones is what chance gives. Where it climbs the model predicts too " +
			"little, and where it falls too much. One fault often shows in several orderings, so start with the covariate " +
			"whose effect is largest.",
		Remedy: "For a covariate in the model, try a square, a logarithm or a spline such as `ns(age, 3)`. Add one that " +
			"is not in the model. If only `predicted` fails, try another link or an interaction.",
		Source: "Lin, Wei and Ying (1993, 2002); Pan and Lin (2005); Holst (2015).",
	},
	Requires: check.Either(model.Is[model.Cumulative], model.Is[model.Equations]),
	Default:  func(model.Fit) bool { return true },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	OrderBy   []source.Text `key:"order_by" otherwise:"predicted, and each numeric covariate with more than two values" doc:"What to sum the residuals by: predicted, or any expression, in the model or not."`
	Residuals []source.Text `key:"residuals" otherwise:"each indicator against its latent variable and each covariate, and each latent variable against its predictors" doc:"For a structural equation model, in place of order_by: pairs such as y2 ~ eta, which sums the error of y2 in the order of eta."`
	Window    float64       `key:"window" above:"0" doc:"Sum only over a moving window of this width, in the units of the ordering. It finds local faults better."`
	process.Keys
	Tolerance keys.Placed[float64] `key:"tolerance" min:"0" default:"0.01" doc:"The largest effect that only warns: the largest sum as a share of all absolute residuals. Unless stated, on over 20,000 rows it widens to the effect at which form would fail."`
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	orderings, err := o.orderings(pass.Fit)
	if err != nil {
		return nil, err
	}
	if len(orderings) == 0 {
		return check.Skip("The model has no covariate to order its residuals by."), nil
	}
	if model.FitsExactly(pass.Fit) {
		return check.Skip("The model fits every row exactly, so there are no residuals to sum."), nil
	}
	var finding *check.Finding
	if fit, ok := pass.Fit.(model.HasConditionalResiduals); ok {
		finding, err = o.testMixed(ctx, pass, fit, orderings)
	} else {
		finding, err = o.test(ctx, pass, orderings, process.Shrinkage(pass.Fit))
	}
	if err != nil || o.Tolerance.Given() || o.Window > 0 {
		return finding, err
	}
	return finding, added.Tolerate(ctx, pass, finding.Votes, func(name string) []float64 {
		for _, by := range orderings {
			if by.Name == name {
				return by.X
			}
		}
		return nil
	})
}

func (o *options) test(
	ctx context.Context, pass *check.Pass, orderings []ordering, shrinkage float64,
) (*check.Finding, error) {
	series := make([]cusum.Series, len(orderings))
	for i := range orderings {
		series[i] = orderings[i].Series
	}
	settings := o.Options(pass, len(series))
	settings.Window, settings.Shrinkage = o.Window, shrinkage
	results, err := cusum.Test(ctx, series, settings)
	if err != nil {
		return nil, err
	}
	return o.report(pass, orderings, results), nil
}

// charts draws the orderings in their order or, where they are many, those with the smallest p.
func (o *options) charts(orderings []ordering, results []cusum.Result) (charts []result.Chart) {
	const most = 24
	var drawn []int
	for i := range results {
		if !results[i].Exact {
			drawn = append(drawn, i)
		}
	}
	slices.SortStableFunc(drawn, func(a, b int) int {
		return cmp.Or(cmp.Compare(results[a].P, results[b].P), cmp.Compare(results[b].Effect, results[a].Effect))
	})
	for _, i := range slices.Sorted(slices.Values(drawn[:min(len(drawn), most)])) {
		charts = append(charts, o.chart(&orderings[i], &results[i]))
	}
	if len(drawn) > most {
		charts[0].Note = strings.TrimSpace(fmt.Sprintf("%s Of %d orderings, the %d with the smallest p are drawn.",
			charts[0].Note, len(drawn), most))
	}
	return charts
}

func (o *options) report(pass *check.Pass, orderings []ordering, results []cusum.Result) *check.Finding {
	finding := &check.Finding{}
	caveat := unreliable(pass.Fit, results[0].Units)
	var tested, exact []string
	var voting []*ordering
	largest := 0.0
	for i := range results {
		r, by := &results[i], &orderings[i]
		if missing := len(by.X) - sum(r.Counts); missing > 0 {
			finding.Warn("missing_rows", "The path for %s leaves out %s with no value of it.", r.Name,
				content.Plural(missing, "row"))
		}
		if r.Exact {
			if len(r.Edges) > 0 {
				exact = append(exact, r.Name)
			}
			continue
		}
		tested, largest = append(tested, r.Name), max(largest, r.Effect)
		if caveat == "" && !by.repeats {
			var summary, advice string
			if r.P <= pass.Alpha { // no other vote is ever quoted
				summary, advice = explain(pass.Fit, by, r)
			}
			vote := process.Vote(r, o.Tolerance.Value, summary, advice)
			vote.Causes = by.causes()
			finding.Votes = append(finding.Votes, vote)
			voting = append(voting, by)
		}
	}
	if !pass.VotesOnly {
		finding.Chart(o.charts(orderings, results)...)
	}
	if len(tested) == 0 {
		if len(exact) == 0 {
			return check.Skip("No row has a value to order the residuals by.")
		}
		return check.Skip("The model makes the residuals sum to 0 at every value of %s, so there is nothing to test.",
			content.List(exact))
	}

	citeCovariate(finding.Votes, voting, pass.Alpha)
	finding.Value(content.Count("units", "Independent units"), float64(results[0].Units))
	_, paths := process.Paths(results)
	finding.Value(content.Count("simulations", "Null paths"), float64(paths))
	process.Table(&finding.Builder, "Tests of the cumulative residuals", "Ordered by", results)
	finding.Summary = fmt.Sprintf("The residuals show no clear pattern along %s; the largest cumulative sum is %s of "+
		"all absolute residuals.",
		content.List(tested), content.Share(largest))
	if caveat != "" {
		finding.Summary, finding.Advice = caveat,
			"Read the plots as a description. The bands and the p-values cannot be trusted here."
	}
	if len(exact) > 0 {
		finding.Summary += fmt.Sprintf(" Left out: %s, where the model makes the residuals sum to 0 at every value.",
			content.List(exact))
	}
	return finding
}

func sum(counts []int) (total int) {
	for _, count := range counts {
		total += count
	}
	return total
}
