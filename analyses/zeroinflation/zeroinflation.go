// Package zeroinflation asks whether counts have as many zeros as their model expects.
package zeroinflation

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "zero_inflation".
var Check = &check.Check{
	Name:  "zero_inflation",
	Title: "Zero inflation",
	Help: check.Help{
		Question: "Are there as many zeros as the model expects?",
		Method: "The zeros are counted against the sum of their fitted probabilities. The variance of the difference " +
			"allows for the estimated coefficients, a negative binomial's φ and any clusters, and the two-sided p for the " +
			"skewness of a small count and for the excess of fitted zeros under many coefficients. " +
			"A mixed model takes the probabilities at its predicted effects, and the mean and variance of the difference " +
			"from simulated responses. " +
			"The test votes. The effect is the excess of zeros as a share of the rows that the " +
			"model expects not to be 0. Where the model has `zero` or `hurdle`, each main term that this formula lacks, " +
			"each of the model's `candidates`, and the square of each number that it has, gets a score test that votes. " +
			"Its effect is the root mean square change in the chance of a zero. A mixed model with such a formula gets " +
			"these tests alone and, under a hurdle, a test that the share of zeros does not differ between clusters, " +
			"which fails from a standard deviation of 0.1.",
		Results: "Values `observed_zeros`, `expected_zeros` and `excess`. Table `tests`, row `zeros`, with `statistic` (in " +
			"standard deviations) and `p`; the rows for terms have `chisq` and `df`.",
		Reading: "In the rootogram, a bar that hangs below the axis is a count that occurs more often than expected. " +
			"Overdispersion also gives too many zeros, together with too many large counts.",
		Remedy: "Try `negative_binomial` first. If zeros are still too many, add `zero: ~ 1` or a `hurdle`. Too few " +
			"zeros suggest that they were not recorded, and call for a `hurdle`.",
		Source: "van den Broek (1995); Kleiber and Zeileis (2016).",
	},
	Requires: func(fit model.Fit) bool {
		return (model.Is[predictive](fit) || model.Is[model.MixedZeros](fit)) && model.HasFamily(fit)
	},
	Default: func(fit model.Fit) bool {
		if hasMixedZeroPart(fit) {
			return true
		}
		var err error
		if mixed, ok := fit.(model.MixedZeros); ok {
			err = mixed.CanCompareZeros()
		} else {
			_, err = distribution(fit.(predictive))
		}
		return err == nil && model.FamilyView(fit).Family().Support == family.Counts
	},
	New: func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Tolerance float64 `key:"tolerance" min:"0" default:"0.02" doc:"The excess up to which a significant test only warns."`
}

type predictive interface {
	model.Fit
	model.Predictive
}

// distribution returns a model.Unavailable where the zeros cannot be tested.
func distribution(fit predictive) (model.CountDistribution, error) {
	f := model.FamilyView(fit).Family()
	switch glm, isGLM := fit.(model.ExponentialFamily); {
	case !f.Discrete() && (!model.Is[model.Distributional](fit) || f.Support != family.Counts):
		return nil, model.Unavailable("The " + f.Name +
			" family gives no probabilities of counts, so it expects no number of zeros.")
	case isGLM && glm.Binary():
		return nil, model.Unavailable("The zeros of a binary response are fixed by its mean, so they cannot be in excess.")
	case isGLM && glm.DF() <= 0:
		return nil, model.Unavailable("The model has a coefficient for every row, so nothing is left to test.")
	}
	d, err := fit.Predictive()
	counts, _ := d.(model.CountDistribution)
	return counts, err
}

// zeroKey is the key of the model's formula for the zeros, or "".
func zeroKey(fit model.Fit) string {
	if parts, ok := fit.(model.HasZeroKey); ok {
		return parts.ZeroKey()
	}
	return ""
}

// count compares the zeros with those expected. A mixed model has no rootogram, since the predicted effects follow
// the counts too closely.
func count(ctx context.Context, pass *check.Pass) (z zeros, charts []result.Chart, err error) {
	if mixed, ok := pass.Fit.(model.MixedZeros); ok {
		z, err = simulateZeros(ctx, mixed, pass.ModelKey)
		return z, nil, err
	}
	d, err := distribution(pass.Fit.(predictive))
	if err != nil {
		return z, nil, err
	}
	frequencies := tally(d, !pass.VotesOnly)
	if !pass.VotesOnly {
		charts = frequencies.rootogram()
	}
	return countZeros(pass.Fit, d, frequencies), charts, nil
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := pass.Fit
	if hasMixedZeroPart(fit) {
		return o.testMixedZeroPart(ctx, fit.(model.ZeroPartTester))
	}
	z, charts, err := count(ctx, pass)
	if err != nil {
		return nil, err
	}
	excess := (z.observed - z.expected) / (z.rows - z.expected)
	finding := new(check.Finding)
	finding.Value(content.Count("observed_zeros", "Zeros"), z.observed)
	finding.Value(content.Real("expected_zeros", "Expected zeros"), z.expected)
	finding.Value(content.Percent("excess", "Excess, of the expected non-zeros"), excess)
	statistic, p := z.test()
	fields := []result.Field{content.Real("statistic", "Standard deviations"), content.P("p", "p")}
	key := zeroKey(fit)
	if key != "" {
		fields = append(fields, content.Real("chisq", "χ²"), content.Count("df", "df"))
	}
	tests := finding.Table("tests", "Test", "Test", fields...)
	counts := fmt.Sprintf("the data have %s, and the model expects %s", content.Plural(int(z.observed), "zero"),
		content.Figure(z.expected))
	vote := check.Vote{
		Name: "zeros", P: p, Effect: math.Abs(excess), Tolerance: o.Tolerance, Summary: "There are too many zeros: " + counts,
		Advice: "Model the zeros apart, with `zero: ~ 1` or a `hurdle`.",
		Causes: check.Blame(result.CauseZeros, result.CauseDispersion),
	}
	if statistic < 0 {
		vote.Summary, vote.Advice = "There are too few zeros: "+counts,
			"Ask whether zeros could be recorded at all, and look at overdispersion for counts that vary too little."
		if key == "zero" {
			vote.Advice = `Zero inflation can only add zeros. Use "hurdle" in place of "zero".`
			formula := strconv.Quote(fit.Frame().Part(string(model.ZeroPart)).Formula.Value)
			vote.Causes[0].Remedies = []check.Remedy{{Keys: map[string]string{"zero": "", "hurdle": formula}}}
		}
	} else if model.FamilyView(fit).Family().Name == "poisson" && key == "" {
		vote.Advice = "Try the negative_binomial family, as overdispersion alone gives extra zeros. If they remain, add " +
			"`zero: ~ 1` or a `hurdle`."
	}
	if pass.Fit.Estimates().Frozen {
		vote.Advice = "A shift in the level or the spread of the counts does this too, so read calibration first. If the " +
			"level holds, the means can be used, but not the model's chance of a zero until its owner refits it."
	}
	finding.Summary = "The test shows no excess or lack of zeros: " + counts + "."
	if key == "hurdle" && !fit.Estimates().Frozen && fit.Frame().Part(string(model.ZeroPart)).Intercept {
		finding.Summary = "A hurdle fits the number of zeros exactly: " + counts + "."
	} else {
		tests.Add("zeros", statistic, p)
		finding.Votes = []check.Vote{vote}
	}
	if key != "" {
		if err := o.testZeroPart(ctx, finding, tests, fit.(model.ZeroPartTester), int(z.observed)); err != nil {
			return nil, err
		}
	}
	finding.Chart(charts...)
	return finding, nil
}
