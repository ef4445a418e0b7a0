// Package link asks whether a model's link function suits its data.
package link

import (
	"context"
	"fmt"
	"math"

	addedcolumns "github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

// Check is the link check.
var Check = &check.Check{
	Name:  "link",
	Title: "Link function",
	Help: check.Help{
		Question: "Do the covariates combine on the scale that the link assumes?",
		Method: "The link is placed in a family with a parameter λ: the powers μ^λ, with the log at 0, or " +
			"Aranda-Ordaz's, with the cloglog at 0 and the logit at 1. The derivative by λ is a constructed variable, and its " +
			"score test is the test of the link. Other links, and the Gaussian identity, use the squared linear predictor. " +
			"The `robust` form takes the score's variance from the data, by cluster where there are clusters, so it holds " +
			"under overdispersion. It votes with `p_guarded`, for which that variance is at least the model's: without the " +
			"guard, rare outcomes make it reject correct models. The effect is how far the constructed variable would move " +
			"the fitted means, as a share of the residuals: Σ w|Δμ| / Σ w|y − μ|.",
		Results: "Values `lambda` (the link's own), `lambda_one_step` and `effect`. Table `tests`, with rows `score` and " +
			"`robust`, and columns `statistic`, `p` and `p_guarded`. " +
			"With `profile`, values `lambda_best`, `lambda_lower` and `lambda_upper`, and the table `profile`, a " +
			"row a λ, with `deviance` and its `change` from the model's.",
		Reading: "A small p says that the residuals bend with the linear predictor. The one-step λ points towards a better " +
			"link, but may overshoot: `profile` refits to find it. A missing square or interaction bends the residuals in the " +
			"same way.",
		Remedy: "Look at `form` and `interactions` first, and mend any one covariate at fault. Otherwise try the link " +
			"nearest to λ.",
		Source: "Pregibon (1980); Breslow (1996).",
	},
	Requires: model.Is[model.ExponentialFamily],
	Default:  func(model.Fit) bool { return true },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Tolerance keys.Placed[float64]   `key:"tolerance" min:"0" default:"0.02" doc:"The largest effect at which a significant test only warns. Unless stated, on over 20,000 rows it widens to the effect at which form would fail."`
	Profile   keys.Placed[bool]      `key:"profile" default:"false" doc:"Refit over a range of λ, and plot the deviance."`
	Lambda    keys.Placed[[]float64] `key:"lambda" doc:"The two ends of that range, within ±5; it implies profile. By default it is 2 wide, around the link's own λ and towards the one-step estimate."`
}

func (o *options) profiles() bool { return o.Profile.Value || len(o.Lambda.Value) > 0 }

// Validate refuses a range of λ that is malformed, or that the link does not have.
func (o *options) Validate(_ *frame.Frame, prepared model.Prepared) error {
	const farthest = 5
	ends, pos := o.Lambda.Value, o.Profile.Pos
	if o.Lambda.Given() {
		pos = o.Lambda.Pos
		if len(ends) != 2 || !(-farthest <= ends[0] && ends[0] < ends[1] && ends[1] <= farthest) {
			return source.Errorf(pos, `"lambda" takes the two ends of a range within ±%d, the lower first, as in [-1, 1]`,
				farthest)
		}
	}
	if m, ok := prepared.(interface{ Link() family.Link }); ok && o.profiles() && familyOf(m.Link()) == nil {
		return source.Errorf(pos, "the %s link has no λ to vary; the logit, the cloglog and the power links have", m.Link())
	}
	return nil
}

// Run tests one fit.
func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := pass.Fit.(model.ExponentialFamily)
	switch {
	case fit.DF() <= 0:
		return check.Skip("The model has a coefficient for every row, so every link fits alike."), nil
	case fit.OnBoundary():
		return check.Skip("The estimate lies on the boundary, where the test of the link does not hold. That is itself a " +
			"reason to try another link."), nil
	}
	z, within := construct(fit, fit.LinearPredictor())
	added := fit.AddVariable(z)
	if added.DF == 0 {
		return check.Skip("The model has as many coefficients as distinct fitted means, so every link fits alike."), nil
	}
	if model.FitsExactly(fit) {
		return check.Skip("The model fits every row exactly, so no residual is left to test the link."), nil
	}
	effect := effectOf(fit, z, added.Coefficient)
	finding := &check.Finding{Summary: fmt.Sprintf("The test does not reject the %s link.", fit.Link())}
	oneStep := math.NaN()
	if within != nil {
		oneStep = within.own + added.Coefficient
		finding.Value(content.Real("lambda", "λ of this link"), within.own)
		finding.Value(content.Real("lambda_one_step", "λ after one step"), oneStep)
	}
	finding.Value(content.Percent("effect", "Shift of the means, as a share of the residuals"), effect)
	table := finding.Table("tests", "Score tests of the constructed variable", "Test",
		content.Real("statistic", "χ² (1 df)"), content.P("p", "p"),
		content.P("p_guarded", "Guarded p"))
	score, p := added.Score/fit.Dispersion(), guardedP(fit, added)
	table.Add("score", score, dist.ChiSquareTail(score, 1))
	table.Add("robust", added.Robust, dist.ChiSquareTail(added.Robust, 1), p)
	table.Note("The robust test votes, since it holds whatever the variance of the response. Its guarded p keeps the " +
		"estimated variance from falling below the model's.")

	best := oneStep
	if o.profiles() && !pass.VotesOnly {
		found, err := o.profile(ctx, fit, added, finding)
		if err != nil {
			return nil, err
		}
		if within != nil && !math.IsNaN(found) {
			best = found
		}
	}
	voting, name := added, "robust"
	if eta := exposure.CountPredictor(fit); eta != nil {
		counts, _ := construct(fit, eta)
		voting, name = fit.AddVariable(counts), "robust_counts"
		p, effect = guardedP(fit, voting), effectOf(fit, counts, voting.Coefficient)
		table.Add(name, voting.Robust, dist.ChiSquareTail(voting.Robust, 1), p)
		table.Note("The robust test on the predicted counts votes, as it does when the weights are written as an offset.")
	}
	if reason := unreliable(fit, voting); reason != "" {
		finding.Verdict, finding.Summary = result.Skipped, reason
	} else {
		summary, advice := explain(fit, within, best, effect)
		finding.Votes = []check.Vote{{
			Name: name, P: p, Effect: effect, Tolerance: o.Tolerance.Value, Summary: summary, Advice: advice,
			Causes: check.Blame(result.CauseLink),
		}}
		if terms := fit.Frame().Terms; len(terms) == 1 && len(terms[0].Columns) == 1 && name == "robust" {
			finding.Votes[0].Same = check.OnlyCurve
		}
	}
	if !o.Tolerance.Given() {
		along := func(string) []float64 { return fit.LinearPredictor() }
		if err := addedcolumns.Tolerate(ctx, pass, finding.Votes, along); err != nil {
			return nil, err
		}
	}
	if !pass.VotesOnly {
		finding.Chart(bendChart(fit, z, added.Coefficient)...)
	}
	return finding, nil
}

// guardedP is the robust test's p with the score's variance at least the model's. Where rare outcomes
// carry the score, their absence both moves it and shrinks its estimated variance, and the plain robust
// test rejects correct models too often.
func guardedP(fit model.ExponentialFamily, added model.AddedVariable) float64 {
	least := min(fit.Dispersion(), fit.Pearson()/float64(fit.DF()))
	if fit.Binary() {
		least = fit.Dispersion()
	}
	return dist.ChiSquareTail(min(added.Robust, added.Score/least), 1)
}

// effectOf is Σ w|Δμ| / Σ w|y − μ| for a change of coefficient·z in the linear predictor.
func effectOf(fit model.ExponentialFamily, z []float64, coefficient float64) float64 {
	y, _ := fit.Response()
	mu := fit.Fitted()
	sums := parallel.Sum(len(z), 2, func(lo, hi int, sums []float64) {
		for row := lo; row < hi; row++ {
			if w := fit.Weight(row); w > 0 {
				sums[0] += w * math.Abs(z[row]*fit.Slope(row))
				sums[1] += w * math.Abs(y[row]-mu[row])
			}
		}
	})
	return math.Abs(coefficient) * sums[0] / sums[1]
}
