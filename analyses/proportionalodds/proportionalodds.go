// Package proportionalodds checks that each effect in an ordinal model is the same at every threshold.
package proportionalodds

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "proportional_odds".
var Check = &check.Check{
	Name:     "proportional_odds",
	Title:    "Proportional odds",
	Help:     help,
	Requires: model.Is[model.Ordinal],
	Default: func(fit model.Fit) bool {
		names, _ := fit.(model.Ordinal).Categories()
		return len(names) > 2 && len(fit.Frame().Terms) > 0
	},
	New: func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Tolerance float64 `key:"tolerance" min:"0" default:"0.1" doc:"The effect up to which a significant test only warns."`
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	const quickCells = 50_000 // rows times terms, up to which every likelihood ratio is shown
	fit := pass.Fit.(model.Ordinal)
	rows, confirm := fit.Frame(), pass.Alpha
	if !pass.VotesOnly && rows.Len*len(rows.Terms) <= quickCells {
		confirm = math.Inf(1)
	}
	tests, err := fit.ThresholdTests(ctx, confirm)
	if err != nil {
		return nil, err
	}
	if len(tests.Terms) == 0 {
		return check.Skip(nothingTested), nil
	}
	finding := &check.Finding{Summary: passSummary(fit)}
	table := finding.Table("tests", "Does the effect differ between thresholds?", "Term", content.Count("df", "df"),
		content.Real("score", "Score χ²"), content.Real("lr", "Likelihood ratio"), content.P("p", "p"),
		content.Real("effect", "Effect"))
	table.Note(tableNote(fit, tests))
	for _, test := range tests.Terms {
		term, p := rows.Terms[test.Term], test.P
		if p < pass.Alpha && test.Ratio.P > p {
			p = test.Ratio.P
		}
		table.Add(term.Label, float64(test.DF), test.Score, test.Ratio.LR, p, test.Effect)
		finding.Votes = append(finding.Votes, check.Vote{
			Name: term.Label, P: p, Effect: test.Effect, Tolerance: o.Tolerance,
			Summary: failSummary(test, term, tests.Thresholds), Advice: advice(fit, term), Causes: causes(fit, term),
		})
	}
	if len(tests.Untested) > 0 {
		finding.Warn("left_out", leftOut, content.List(tests.Untested))
	}
	if !pass.VotesOnly {
		show(finding, tests)
	}
	return finding, nil
}

// show lists the coefficients at each threshold, and draws those of the terms with the smallest p.
func show(finding *check.Finding, tests *model.ThresholdTests) {
	const mostDrawn = 8
	table := finding.Table("by_threshold", "Coefficients at each threshold", "Coefficient",
		content.Real("estimate", "Estimate"), content.Real("se", "Std. error"), content.Real("common", "In the model"))
	table.Note(oneStepNote)
	for _, test := range tests.Terms {
		for _, c := range test.Coefficients {
			for k, threshold := range tests.Thresholds {
				table.Add(c.Name+" at "+threshold, c.Values[k], c.SE[k], c.Common)
			}
		}
	}
	var charts []result.Chart
	byP := func(a, b model.ThresholdTest) int { return cmp.Compare(a.P, b.P) }
	for _, test := range slices.SortedStableFunc(slices.Values(tests.Terms), byP) {
		for _, c := range test.Coefficients[:min(len(test.Coefficients), mostDrawn-len(charts))] {
			charts = append(charts, chart(c, tests.Thresholds))
		}
	}
	finding.Chart(charts...)
}

func chart(c model.ThresholdCoefficient, thresholds []string) result.Chart {
	z := dist.NormalQuantile(0.975)
	var x, low, high []float64
	for k, value := range c.Values {
		x, low, high = append(x, float64(k)), append(low, value-z*c.SE[k]), append(high, value+z*c.SE[k])
	}
	return result.Chart{
		Name: "effect:" + c.Name, Title: "Effect of " + c.Name + " at each threshold", Reading: chartReading,
		X: result.Axis{Title: "Threshold", Categories: thresholds}, Y: result.Axis{Title: "Coefficient"},
		Series: []result.Series{plot.Intervals("At each threshold", x, c.Values, low, high)},
		Guides: []result.Guide{{Label: "In the model", At: result.Number(c.Common)}},
	}
}
