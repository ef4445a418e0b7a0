// Package kaplanmeier compares a parametric survival model's curves with those of the data.
package kaplanmeier

import (
	"context"
	"errors"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "kaplan_meier".
var Check = &check.Check{
	Name:     "kaplan_meier",
	Title:    "Fitted survival against Kaplan-Meier",
	Help:     help,
	Requires: model.Is[model.Lifetime],
	Default:  func(model.Fit) bool { return true },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Tolerance float64 `key:"tolerance" min:"0" default:"0.03" doc:"The effect up to which a significant test only warns."`
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := pass.Fit.(model.Lifetime)
	finding := &check.Finding{Summary: passSummary(fit)}
	tests, err := fit.CurveTests(ctx, pass.Alpha)
	if reason, unavailable := errors.AsType[model.Unavailable](err); unavailable {
		finding.Summary = drawnOnly + string(reason)
	} else if err != nil {
		return nil, err
	} else if len(tests) == 0 {
		finding.Summary = drawnOnly + tooFewTimes
	}
	var overall *comparison
	if !pass.VotesOnly {
		overall = compareAll(fit)
		overall.tabulate(finding)
		finding.Chart(charts(fit, overall, tests)...)
	}
	if len(tests) == 0 {
		finding.Verdict = result.Info
		return finding, nil
	}
	table := finding.Table("tests", "Tests of the curves", "Departure", content.Count("df", "df"),
		content.Real("lr", "Likelihood ratio"), content.P("p", "p"), content.Percent("effect", "Effect"))
	table.Note(tableNote)
	for _, test := range tests {
		vote := describe(fit, test, overall)
		if vote.P, vote.Tolerance = test.P, o.Tolerance; !math.IsNaN(test.Effect) {
			vote.Effect = test.Effect
		}
		table.Add(vote.Name, float64(test.DF), test.LR, test.P, test.Effect)
		finding.Votes = append(finding.Votes, vote)
	}
	return finding, nil
}
