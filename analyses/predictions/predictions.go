// Package predictions shows what a model predicts, at stated values and along each covariate.
package predictions

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Check is the check "predictions".
var Check = &check.Check{
	Name:  "predictions",
	Title: "Predictions",
	Help: check.Help{
		Question: "What does the model predict, and how does each covariate move that?",
		Method: "The fitted mean at stated values, and as a curve along each covariate, with a curve for each level of a " +
			"factor that it interacts with. Whatever is not stated, an exposure too, is held at its median or its commonest " +
			"level. Intervals are Wald's for the linear predictor, taken through the link: they are for the mean, not for a " +
			"new observation. A mixed model predicts at a random effect of 0. A Cox model gives the hazard ratio against the " +
			"typical row, a parametric survival model the time ratio, and an ordinal model the odds ratio or the shift " +
			"in its latent variable. It casts no vote.",
		Results: "Table `predictions`, a row for each entry of `at`, with `estimate`, `low`, `high`, `linear_predictor` " +
			"and its `se`.",
		Reading: "The curves show the model, not the data: they are only as good as the other checks say.",
		Remedy:  "Where a curve is implausible at the ends of a covariate's range, prefer ns() to a polynomial.",
		Source:  "Faraway (2006); Fox (2003).",
	},
	Requires:    model.Is[model.Linear],
	Descriptive: true,
	New:         func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	At      []keys.Map[source.Text] `key:"at" doc:"Values of covariates at which to predict: a mapping for each prediction."`
	Level   float64                 `key:"level" above:"0" below:"1" default:"0.95" doc:"The intervals' coverage."`
	Effects bool                    `key:"effects" default:"true" doc:"Draw a curve for each of the first 24 covariates."`
}

func (o *options) Validate(rows *frame.Frame, _ model.Prepared) error {
	var problems source.Problems
	if len(o.At) == 0 || rows.Predicted != nil {
		return nil
	}
	typical := grid.Typical(rows)
	for _, values := range o.At {
		_, err := stated(rows, typical, values)
		problems.Add(source.Pos{}, err)
	}
	return problems.Err()
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	rows := pass.Fit.Frame()
	if rows.Predicted != nil {
		return check.Skip("The model is given as predictions, so it cannot be applied to other values."), nil
	}
	p, err := newPredictor(pass.Fit, o.Level)
	if err != nil {
		return nil, err
	}
	finding := new(check.Finding)
	var held []string
	for _, covariate := range rows.Covariates() {
		held = append(held, covariate.Name+" = "+p.typical.Column(covariate.Name).Format(0))
	}
	finding.Summary = "The model has no covariate."
	if len(held) > 0 {
		finding.Summary = "Unless stated or varied, covariates are held at " + content.List(held) + "."
	}
	if err := o.tabulate(finding, p); err != nil {
		return nil, err
	}
	if o.Effects {
		finding.Chart(p.effects()...)
	}
	return finding, nil
}

func (o *options) tabulate(finding *check.Finding, p *predictor) error {
	if len(o.At) == 0 {
		return nil
	}
	table := finding.Table("predictions", "Predictions", "At", content.Real("estimate", p.quantity),
		content.Real("low", fmt.Sprintf("%g%% from", 100*o.Level)), content.Real("high", "to"),
		content.Real("linear_predictor", "Linear predictor"), content.Real("se", "Its standard error"))
	for _, values := range o.At {
		rows, err := stated(p.fit.Frame(), p.typical, values)
		if err != nil {
			return err
		}
		var parts []string
		for _, value := range values {
			parts = append(parts, value.Name.Value+" = "+value.Value.Value)
		}
		at := p.predict(rows)
		table.Add(cmp.Or(strings.Join(parts, ", "), "typical"), at.estimate[0], at.low[0], at.high[0], at.eta[0], at.se[0])
	}
	return nil
}
