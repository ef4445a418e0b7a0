// Package calibration compares a model's predictions with what happened in data that it was not fitted to.
package calibration

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "calibration".
var Check = &check.Check{
	Name:  "calibration",
	Title: "Calibration",
	Help: check.Help{
		Question: "Do the predictions hold on other data?",
		Method: "The model scores `data` with its own coefficients, levels and bases; a mixed model gives its marginal " +
			"means. Actual is tested against expected `overall`, along the linear predictor (`slope`), and in the worst of " +
			"the `groups` by prediction and of each factor's levels, with Bonferroni's allowance for their number. Each " +
			"variance is the larger of the model's and the observed one, by cluster where there are clusters. Where the model " +
			"was fitted in this spec, the error of its estimates is added, with a t reference where it estimated a " +
			"dispersion, so that a small training set alone raises no alarm. These tests vote. The effect is the relative " +
			"error of the expected total (of the rarer outcome for binomial data, and in residual standard deviations for " +
			"Gaussian data), or the slope's distance from 1. A Cox model gets its concordance and the test of its slope. On " +
			"the rows that a model was fitted to, nothing votes.",
		Results: "Values `n`, `actual`, `expected`, `ratio`, `deviance`, `intercept` and `slope`; `auc` and `brier` for " +
			"binomial data; `gini` and `lift` for counts and amounts; `events` and `concordance` for Cox models. Tables " +
			"`tests`, `recalibration`, `overall`, `groups` and `by:NAME`; the last three have `n`, `exposure`, `actual`, " +
			"`expected`, `ratio`, `low` and `high`.",
		Reading: "A ratio above 1 means that the model predicts too little. A slope below 1 means that its predictions are " +
			"too extreme, as after overfitting. AUC, Gini and concordance measure how well it ranks, which is apart from " +
			"calibration.",
		Remedy: "If only the level is off, add the intercept shown to the linear predictor. If the slope or a group is " +
			"off, refit on recent data, and use `drift` to see what moved.",
		Source: "Cox (1958); Van Calster et al. (2016); Frees, Meyers and Cummings (2011); Harrell (2015).",
	},
	Requires: check.Either(model.Is[model.Distributed], model.Is[model.Survival]),
	Default:  func(fit model.Fit) bool { return fit.Estimates().Frozen },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Data           source.Text   `key:"data" otherwise:"the model's own" doc:"The data set to score."`
	Groups         int           `key:"groups" min:"2" max:"100" default:"10" doc:"Groups of rows by prediction."`
	By             []source.Text `key:"by" otherwise:"each factor in the model" doc:"Columns or expressions by whose values to compare actual and expected. A number with many values is cut into groups."`
	Exposure       source.Text   `key:"exposure" otherwise:"the weights, times exp(offset) under a log link" doc:"Each row's exposure. Rows are ranked by prediction per unit of it."`
	Tolerance      float64       `key:"tolerance" min:"0" default:"0.05" doc:"The relative error up to which a significant test only warns."`
	SlopeTolerance float64       `key:"slope_tolerance" min:"0" default:"0.1" doc:"The same for the slope's distance from 1."`
}

func (o *options) Needs() check.Needs {
	needs := check.Needs{Data: o.Data, Expressions: slices.Clone(o.By)}
	if o.Exposure.Given() {
		needs.Expressions = append(needs.Expressions, o.Exposure)
	}
	return needs
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (finding *check.Finding, err error) {
	finding = new(check.Finding)
	scored := pass.Fit
	if o.Data.Given() {
		if scored, err = pass.Score(o.Data.Value); err != nil {
			return nil, err
		}
		finding.AddWarnings(scored.Frame().Warnings...)
	}
	finding.Value(content.Count("n", "Rows scored"), float64(scored.Frame().Len))
	switch fit := scored.(type) {
	case model.Survival:
		err = o.survival(ctx, finding, pass, fit)
	case model.Distributed:
		err = o.means(ctx, finding, pass, fit)
	}
	if scored.Frame().Data == pass.Fit.Frame().Data && !pass.Fit.Estimates().Frozen {
		finding.Votes, finding.Verdict = nil, result.Info
		finding.Summary = `These are the rows that the model was fitted to, which flatter it, so nothing is judged. ` +
			`Name other rows with "data".`
	} else if pass.Fit.Estimates().DF <= 0 || model.FitsExactly(scored) {
		finding.Votes, finding.Verdict = nil, result.Info
		finding.Summary = "The model leaves no residual variation to measure its errors against, so nothing is judged."
	}
	return finding, err
}

func testsTable(finding *check.Finding) content.Table {
	return finding.Table("tests", "Tests", "Test", content.Text("where", "Worst group"),
		content.Real("statistic", "Standard deviations"), content.P("p", "p"))
}
