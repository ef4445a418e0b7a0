// Package omitted asks whether a model lacks a column that matters, and whether its offset needs a coefficient.
package omitted

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "omitted".
var Check = &check.Check{
	Name:  "omitted",
	Title: "Omitted variables",
	Help: check.Help{
		Question: "Does a column that the model leaves out matter, and is the offset's coefficient 1?",
		Method: "Each of the model's `candidates` is added to it: a number as one column, a factor as its levels. A row " +
			"that lacks a candidate stays in the model, and takes that candidate's mean. Each offset is added as a " +
			"covariate, and so is the logarithm of the weights of a rate. Each casts a vote. " + added.Method,
		Results: added.Results,
		Reading: "The points are mean residuals along the candidate, and scatter about 0 if it does not matter. A " +
			"number is tested for a trend; list a band such as `cut(age, 5)` to look for other shapes.",
		Remedy: "Add the column to the formula. For an offset, add its expression as a term beside it: that term's " +
			"coefficient is the difference from 1.",
		Source: "Pregibon (1982); McCullagh and Nelder (1989).",
	},
	Requires: model.Is[model.Extensible],
	Default: func(fit model.Fit) bool {
		return len(fit.Frame().Recipe.Candidates) > 0 || len(exposures(fit)) > 0
	},
	New: func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct{ added.Keys }

// candidate is a column to add. It is named by its expression.
type candidate struct {
	*table.Column
	inputs []string
	offset bool
	scale  float64 // of a number in its block
}

// exposures lists the expressions whose coefficient the model fixes at 1. A rate with its exposure as the weight is
// the same model as a count with the logarithm of that exposure as the offset.
func exposures(fit model.Fit) []source.Text {
	rows := fit.Frame()
	texts := rows.Offsets()
	if counts, ok := fit.(model.Distributed); ok && rows.Weights != nil && counts.Link() == family.Log &&
		counts.Family().Support == family.Counts {
		if y, _ := counts.Response(); slices.ContainsFunc(y, func(y float64) bool { return !family.IsWhole(y) }) {
			texts = append(texts, source.Plain("log("+rows.Recipe.Weights.Value+")"))
		}
	}
	return texts
}

func candidates(fit model.Fit) (all []*candidate, err error) {
	rows := fit.Frame()
	texts := slices.Concat(rows.Recipe.Candidates, exposures(fit))
	columns, err := rows.EvalNamed(texts...)
	for k, column := range columns {
		inputs, _ := frame.ExprColumns(texts[k]) // it was evaluated
		inputs = slices.DeleteFunc(inputs, func(name string) bool { return rows.Data.Column(name) == nil })
		all = append(all, &candidate{Column: column, inputs: inputs, offset: k >= len(rows.Recipe.Candidates)})
	}
	return all, err
}

// Run tests one fit.
func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	all, err := candidates(pass.Fit)
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return check.Skip(`The model has no offset, and lists no "candidates".`), nil
	}
	t, err := added.New(ctx, pass)
	if err != nil {
		return nil, err
	}
	tests := make([]*added.Test, len(all))
	for k, c := range all {
		tests[k] = &added.Test{Name: c.label(), Block: c.block(t)}
	}
	if err := t.Run(ctx, tests, len(tests)); err != nil {
		return nil, err
	}
	finding := t.Finding(added.Report{
		Keys: o.Keys, Tests: tests, Title: "Tests of each added column", RowLabel: "Column", Fault: "a column",
		Passed: func([]string) string { return passed(all, tests) },
		Explain: func(k int, detailed bool) added.Explanation {
			e := added.Explanation{Cause: all[k].cause()}
			if detailed {
				all[k].describe(t, tests[k], &e)
			}
			return e
		},
	})
	if finding == nil {
		finding = &check.Finding{Verdict: result.Skipped, Summary: "Nothing is left to test."}
	}
	noteOmissions(finding, all, tests, t.MostColumns())
	return finding, nil
}

func (c *candidate) label() string {
	if c.offset {
		return "offset(" + c.Name + ")"
	}
	return c.Name
}

func (c *candidate) cause() check.Cause {
	cause := check.Cause{Kind: result.CauseOmitted, Variables: c.inputs, Remedies: []check.Remedy{check.AddTerm(c.term())}}
	if c.offset {
		cause.Kind = result.CauseOffset
	}
	return cause
}

// describe adds the sentences, and the chart of mean residuals along the candidate.
func (c *candidate) describe(t *added.Tester, test *added.Test, e *added.Explanation) {
	const bins, mostLevels = 15, 30
	most := bins
	if c.Kind == table.Text {
		most = mostLevels
	}
	along := t.Group(c.Column, most)
	cells := t.Partial(test, nil, along, added.Grouping{})[0]
	e.Summary, e.Advice = c.explain(test, along, cells, t.Size(test))
	chart := result.Chart{
		Name: test.Name, Title: "Residuals by " + c.Name, X: along.Axis, Y: result.Axis{Title: "Mean working residual"},
		Reading: "Where the model needs no such term, the groups' means scatter about 0 within their intervals.",
		Series:  []result.Series{added.Means("Group mean with 95% interval", cells)}, Guides: []result.Guide{{At: 0}},
	}
	if x := added.Places(cells); along.X != nil && len(cells) > 2 {
		chart.Series = append(chart.Series, plot.FitLine("Trend", x, added.Smooth(cells, x)))
	}
	if len(c.Levels) > mostLevels {
		chart.Note = "Shows the levels with the most weight."
	}
	e.Charts = []result.Chart{chart}
}
