// Package calibration compares a model's predictions with what happened in data that it was not fitted to.
package calibration

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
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
			"means, and a Cox model its expected events, as far as its own rows were followed. Actual is tested against " +
			"expected `overall`, along the linear predictor (`slope`), in the worst of the `groups` by prediction, of " +
			"each factor's levels and of a table's `cells`, with Bonferroni's allowance for their number. Counts have " +
			"exact tails under the model's own variance. That variance is raised only for clusters, and where rows " +
			"scatter about their own group's ratio more than the model allows. Where the model was fitted in this spec, " +
			"the error of its estimates is added, so that a small training set alone raises no alarm. With a `horizon`, " +
			"a survival model's risks are tested against Kaplan-Meier, in all rows and by risk group. An outcome that was " +
			"given a probability of 0 fails, as `impossible`. The effect is the relative error of the expected total (of " +
			"the rarer outcome for binomial data, and in residual standard deviations for Gaussian data), or the slope's " +
			"distance from 1. Rows with a level that the model has not seen give at least a warning. On the rows that a " +
			"model was fitted to, nothing votes. A parametric survival model is compared in events, and its `scale` " +
			"is tested too. An ordinal model is compared in steps above the lowest category, and in each of its " +
			"`categories`.",
		Results: "Values `n`, `unscored` (a share), `actual`, `expected`, `ratio`, `deviance`, `intercept` and `slope`; " +
			"`auc` and `brier` for binomial data; `gini` and `lift` for counts and amounts; `events`, `concordance`, " +
			"`predicted_risk` and `observed_risk` for Cox models. Table `tests`, with `where`, `statistic` and `p`. Table " +
			"`recalibration`, with `estimate`, `se`, `low`, `high` and `ideal`. Tables `overall`, " +
			"`categories`, `groups` and `by:NAME`, " +
			"with `n`, `exposure`, `actual`, `expected`, `ratio`, `low` and `high`. Table `horizon`, with `n`, `at_risk`, " +
			"`predicted`, `observed`, `low` and `high`.",
		Reading: "A ratio above 1 means that the model predicts too little. A slope below 1 means that its predictions are " +
			"too extreme, as after overfitting. AUC, Gini and concordance measure how well it ranks, which is apart from " +
			"calibration.",
		Remedy: "If only the level is off, add the intercept shown to the linear predictor. If the slope or a group is " +
			"off, refit on recent data, and use `drift` to see what moved. Where you cannot refit, the advice gives the " +
			"correction, and the rows that it is for.",
		Source: "Cox (1958); Van Calster et al. (2016); Frees, Meyers and Cummings (2011); Harrell (2015).",
	},
	Requires: check.Either(check.Either(model.HasFamily, model.Is[model.Survival]), model.Is[model.Recalibrator]),
	Default:  func(fit model.Fit) bool { return fit.Estimates().Frozen },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Data              source.Text   `key:"data" otherwise:"the model's own" doc:"The data set to score."`
	Groups            int           `key:"groups" min:"2" max:"100" default:"10" doc:"Groups of rows by prediction."`
	By                []source.Text `key:"by" otherwise:"each covariate" doc:"Columns or expressions by whose values to compare actual and expected. A number with many values is cut into groups."`
	Also              []source.Text `key:"also" doc:"More of the same, such as rating factors that are not in the model."`
	Exposure          source.Text   `key:"exposure" otherwise:"the weights, times exp(offset) under a log link" doc:"Each row's exposure. Rows are ranked by prediction per unit of it."`
	Horizon           float64       `key:"horizon" above:"0" otherwise:"none" doc:"For a survival model, the time by which predicted risks are compared with Kaplan-Meier."`
	BaselineSurvival  float64       `key:"baseline_survival" above:"0" below:"1" otherwise:"the fitted model's" doc:"For a frozen Cox model, the chance of no event by the horizon at a linear predictor of 0."`
	Tolerance         float64       `key:"tolerance" min:"0" default:"0.05" doc:"The relative error up to which a significant test only warns."`
	SlopeTolerance    float64       `key:"slope_tolerance" min:"0" default:"0.1" doc:"The same for the slope's distance from 1."`
	UnscoredTolerance float64       `key:"unscored_tolerance" min:"0" max:"1" default:"0.1" doc:"The share of rows without a prediction, for a new level or a missing value, above which the check fails."`
}

func (o *options) Needs() check.Needs {
	needs := check.Needs{Data: o.Data, Expressions: slices.Concat(o.By, o.Also)}
	if o.Exposure.Given() {
		needs.Expressions = append(needs.Expressions, o.Exposure)
	}
	return needs
}

// Validate implements check.Validator.
func (o *options) Validate(rows *frame.Frame, _ model.Prepared) error {
	at := rows.ResponseName.Pos
	switch {
	case o.Horizon == 0 && o.BaselineSurvival > 0:
		return source.Errorf(at, `calibration's "baseline_survival" needs the "horizon" at which it holds`)
	case o.Horizon > 0 && (rows.ResponseCall != "Surv" || len(rows.Response) > 2):
		return source.Errorf(at, `calibration's "horizon" needs a response Surv(time, event), with a row for each subject`)
	case o.Horizon > 0 && rows.Censoring != formula.RightCensored:
		return source.Errorf(at, `calibration's "horizon" needs times that are exact or right-censored`)
	case o.BaselineSurvival > 0 && rows.Recipe.AnyCensoring:
		return source.Errorf(at, `a parametric survival model has its own baseline; leave out "baseline_survival"`)
	case o.BaselineSurvival > 0 && rows.Strata != nil:
		return source.Errorf(at, `one "baseline_survival" cannot serve a model with strata; check each stratum on its own`)
	}
	return nil
}

// run is one calibration of one model.
type run struct {
	*options
	pass    *check.Pass
	finding *check.Finding
	tests   content.Table
	// untested is the share of the rows for which a survival model has no baseline hazard.
	untested float64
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
	rows := scored.Frame()
	finding.Value(content.Count("n", "Rows scored"), float64(rows.Len))
	finding.Value(content.Percent("unscored", "Not scored"), rows.Unscored/(rows.Unscored+float64(rows.Len)))
	r := &run{options: o, pass: pass, finding: finding}
	r.tests = finding.Table("tests", "Tests", "Test", content.Text("where", "Worst group"),
		content.Real("statistic", "Standard deviations"), content.P("p", "p"))
	switch fit := scored.(type) {
	case model.Ordinal:
		err = r.ordinal(ctx, fit)
	case model.Lifetime:
		err = r.lifetime(ctx, fit)
	case model.Survival:
		err = r.survival(ctx, fit)
	case model.Distributed, model.Distributional:
		err = r.means(ctx, model.FamilyView(fit))
	}
	if rows.Data == pass.Fit.Frame().Data && !r.frozen() {
		finding.Votes, finding.Verdict, finding.Summary = nil, result.Info, ownRowsSummary
		return finding, err
	}
	if pass.Fit.Estimates().DF <= 0 || model.FitsExactly(scored) {
		finding.Votes, finding.Verdict, finding.Summary = nil, result.Info, exactFitSummary
	}
	r.reportUntested()
	r.reportUnscored(rows)
	return finding, err
}

// vote casts a vote, and adds its row to the table of tests.
func (r *run) vote(vote check.Vote, statistic float64, where string) {
	if row := r.tests.Add(vote.Name, statistic, vote.P); where != "" {
		row.Texts["where"] = where
	}
	r.finding.Votes = append(r.finding.Votes, vote)
}
