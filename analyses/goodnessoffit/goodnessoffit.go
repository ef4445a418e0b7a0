// Package goodnessoffit tests a model of counts or proportions against the data as a whole.
package goodnessoffit

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/analyses/internal/resample"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "goodness_of_fit".
var Check = &check.Check{
	Name:  "goodness_of_fit",
	Title: "Goodness of fit",
	Help: check.Help{
		Question: "Do the observed counts lie as close to the fitted ones as chance allows?",
		Method: "The deviance and Pearson's statistic are referred to χ² where the expected counts are large enough for " +
			"that, and otherwise to a parametric bootstrap. Binary data are grouped by fitted probability for " +
			"`hosmer_lemeshow`, since their deviance says nothing about fit. Each test with a p-value votes. The effect is " +
			"how far the statistic exceeds its null mean, as a share; for `hosmer_lemeshow`, the groups' total error as a " +
			"share of the rarer outcome. A family with a free dispersion has no such test.",
		Results: "Table `tests`, rows `deviance`, `pearson` and `hosmer_lemeshow`, with `statistic`, `df`, `p` and " +
			"`reference`. For binary data, table `groups`, with `n`, `observed` and `expected`.",
		Reading: "A failure does not say what is wrong: a missing term, the link, outliers and overdispersion all raise " +
			"these statistics.",
		Remedy: "Read the other checks for the cause. If the mean is right, allow for overdispersion.",
		Source: "Faraway (2006); McCullagh and Nelder (1989); Hosmer and Lemeshow (1980); Gelman and Hill (2007).",
	},
	Requires: model.Is[model.ExponentialFamily],
	Default: func(fit model.Fit) bool {
		f := fit.(model.ExponentialFamily)
		return skipReason(f) == "" && (f.Binary() || chiSquareHolds(f))
	},
	New: func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Groups      int     `key:"groups" min:"3" max:"1000" default:"10" doc:"Groups for the Hosmer-Lemeshow test."`
	Tolerance   float64 `key:"tolerance" min:"0" default:"0.1" doc:"The effect up to which a significant test only warns."`
	Simulations int     `key:"simulations" min:"19" max:"1000000" doc:"Take p from this many simulated data sets. By default that is done only where χ² fails, on up to 200,000 rows times coefficients."`
}

// mostCells bounds the rows times coefficients of a model that is simulated unasked.
const mostCells = 200_000

// test is one row of the table.
type test struct {
	name, label           string
	statistic, df         float64
	effect                float64 // NaN where it follows from the null mean
	votes, chiSquareHolds bool

	p, nullMean float64
	draws       int
}

// chiSquareHolds asks whether the counts are large enough. A count of variance v adds about 1/(6v) to the
// deviance's mean and 1/v to the variance of Pearson's statistic, and both must be small beside χ²'s spread.
func chiSquareHolds(fit model.ExponentialFamily) bool {
	if fit.Family().IsNegativeBinomial() || fit.OnBoundary() {
		return false
	}
	excess, variance := 0.0, 2*float64(fit.DF())
	limit := min(6*0.15*math.Sqrt(variance), 0.3*variance)
	for row := 0; row < fit.Frame().Len && excess <= limit; row++ {
		if w := fit.Weight(row); w > 0 {
			excess += 1 / (w * fit.Family().Variance(fit.MeanOf(row)))
		}
	}
	return excess <= limit
}

func (o *options) tests(fit model.ExponentialFamily) []test {
	df, counted := float64(fit.DF()), !fit.Binary()
	holds := counted && chiSquareHolds(fit)
	tests := []test{
		{
			name: "deviance", label: "The deviance", statistic: fit.Deviance(), df: df, effect: math.NaN(), votes: counted,
			chiSquareHolds: holds,
		},
		{
			name: "pearson", label: "Pearson's statistic", statistic: fit.Pearson(), df: df, effect: math.NaN(), votes: counted,
			chiSquareHolds: holds,
		},
	}
	if !counted {
		tests = append(tests, hosmerLemeshow(fit, o.Groups))
	}
	return tests
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := pass.Fit.(model.ExponentialFamily)
	tests, reason := o.tests(fit), skipReason(fit)
	var voting []*test
	for k := range tests {
		t := &tests[k]
		if t.p = math.NaN(); t.votes && reason == "" {
			voting = append(voting, t)
		}
	}
	finding := new(check.Finding)
	if err := o.computeP(ctx, pass, voting, finding); err != nil {
		return nil, err
	}
	o.report(finding, tests)
	if fit.Binary() && !pass.VotesOnly {
		showGroups(finding, fit, o.Groups)
	}
	switch {
	case len(finding.Votes) > 0:
		return finding, nil
	case reason != "":
		finding.Summary = reason
	case len(voting) == 0:
		finding.Summary = "The deviance of binary data says nothing about fit, and there are too few distinct fitted " +
			"probabilities to group the rows by."
	default:
		finding.Summary = `The expected counts are too small for χ², and the model is too large to simulate unasked. ` +
			`Set "simulations" to do so.`
	}
	finding.Verdict = result.Skipped
	return finding, nil
}

// computeP gives the tests their p-values.
func (o *options) computeP(ctx context.Context, pass *check.Pass, voting []*test, finding *check.Finding) error {
	fit := pass.Fit.(model.ExponentialFamily)
	var observed []float64
	for _, t := range voting {
		if o.Simulations == 0 && t.chiSquareHolds {
			t.p, t.nullMean = dist.ChiSquareTail(t.statistic, t.df), t.df
		} else {
			observed = append(observed, t.statistic)
		}
	}
	if len(observed) == 0 || o.Simulations == 0 && (fit.DF()+fit.Rank())*max(fit.Rank(), 1) > mostCells {
		return nil
	}
	tails, failed, err := resample.Test{
		Observed: observed, Draws: pass.Simulations(o.Simulations, len(voting)), Early: o.Simulations == 0,
		Draw: func(ctx context.Context, rng *rand.Rand) ([]float64, error) {
			refit, err := model.SimulateFit(ctx, fit, rng)
			if err != nil {
				return nil, err
			}
			if fit.Binary() {
				return []float64{hosmerLemeshow(refit, o.Groups).statistic}, nil
			}
			return []float64{refit.Deviance(), refit.Pearson()}, nil
		},
	}.Run(ctx, pass.Key)
	for k, tail := range tails {
		voting[k].p, voting[k].nullMean, voting[k].draws = tail.P(), tail.Mean(), tail.Draws
	}
	if failed > 0 {
		finding.Warn("failed_resamples", "%s could not be fitted and are left out.",
			content.Plural(failed, "simulated data set"))
	}
	return err
}
