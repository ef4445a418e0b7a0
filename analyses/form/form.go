// Package form asks whether each numeric covariate's effect has the shape that the formula gives it.
package form

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "form".
var Check = &check.Check{
	Name:  "form",
	Title: "Form of the covariates",
	Help: check.Help{
		Question: "Does each numeric covariate's effect have the shape that the formula gives it?",
		Method: "For each numeric covariate, a restricted cubic spline is added to the model, with knots at the 5, 35, " +
			"65 and 95% quantiles, or fewer where it has few values. A covariate that enters as one expression, such as " +
			"`log(x)`, is tested on that scale. Each covariate casts a vote. " + added.Method,
		Results: added.Results,
		Reading: "The dashed line is the effect that the model assumes, and the solid curve the one that the data " +
			"suggest. Correlated covariates share a fault, so start with the smallest p.",
		Remedy: "Try the covariate's logarithm, its square, or a spline such as `ns(x, 3)`.",
		Source: "Harrell (2015), section 2.4.",
	},
	Requires: model.Is[model.Extensible],
	Default:  func(fit model.Fit) bool { return len(covariates(fit.Frame())) > 0 },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct{ added.Keys }

// Run tests one fit.
func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	all := covariates(pass.Fit.Frame())
	if len(all) == 0 {
		return check.Skip("The model has no numeric covariate with more than two values."), nil
	}
	t, err := added.New(ctx, pass)
	if err != nil {
		return nil, err
	}
	tests := make([]*added.Test, len(all))
	parallel.Do(len(all), func(k int) {
		c := all[k]
		c.knots = knots(c.Values)
		tests[k] = &added.Test{Name: c.Name, Block: c.spline()}
	})
	if err := t.Run(ctx, tests, len(tests)); err != nil {
		return nil, err
	}
	finding := t.Finding(added.Report{
		Keys: o.Keys, Tests: tests, Title: "Tests of a spline in each covariate", RowLabel: "Covariate", Fault: "a curve",
		Passed: passed,
		Explain: func(k int, detailed bool) added.Explanation {
			e := added.Explanation{Cause: all[k].cause(pass.Fit.Frame())}
			if len(t.Rows.Terms) == 1 && len(t.Rows.Terms[0].Columns) == 1 && tests[k].DF == 1 {
				e.Same = check.OnlyCurve
			}
			if detailed {
				all[k].describe(t, tests[k], &e)
			}
			return e
		},
	})
	if finding == nil {
		return check.Skip("No spline can be tested: the model spans each, or there are too few rows or clusters."), nil
	}
	return finding, nil
}

// describe adds the sentences and the chart: mean partial residuals in bins of the covariate, with the spline.
func (c *covariate) describe(t *added.Tester, test *added.Test, e *added.Explanation) {
	const bins = 20
	along := t.Group(c.Column, bins)
	cells := t.Partial(test, c.terms, along, added.Grouping{})[0]
	x := added.Places(cells)
	basis := [][]float64{x, make([]float64, len(x)), make([]float64, len(x))}[:len(c.knots)-1]
	design.RestrictedCubic(basis[1:], x, c.knots)
	curves := added.NewCurves(cells, added.Smooth(cells, slices.Clip(basis)...))
	e.Summary, e.Advice = c.explain(curves, t.Size(test))
	e.Charts = []result.Chart{{
		Name: c.Name, Title: "Effect of " + c.Name, X: along.Axis, Y: result.Axis{Title: "Effect on the linear predictor"},
		Reading: "The points are mean partial residuals in groups of rows. Where the model has the right form, the " +
			"solid spline follows the dashed line within their intervals.",
		Series: []result.Series{
			added.Means("Group mean with 95% interval", cells), plot.ReferenceLine("Assumed", x, curves.Assumed),
			plot.FitLine("With a spline", x, curves.Fitted),
		},
	}}
}
