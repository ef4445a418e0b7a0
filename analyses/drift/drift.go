// Package drift asks whether a model's covariates and predictions have moved between two data sets.
package drift

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "drift".
var Check = &check.Check{
	Name:  "drift",
	Title: "Drift",
	Help: check.Help{
		Question: "Have the covariates or the predictions moved between the model's data and other data?",
		Method: "Each variable is cut into the same bins in both data sets: quantiles of the model's data, or levels. " +
			"Missing values, new levels, heavy ties and values beyond the model's range have bins of their own. Bins too " +
			"thin for the reference are pooled. The stability index is Σ (q − p)·log(q/p) over the two sets' shares of " +
			"exposure or trials. Without drift it is (1/n + 1/m) times a χ² on one fewer degrees of freedom than bins, so " +
			"the usual limits of 0.1 and 0.25 raise false alarms on small samples and miss drift on large ones. The " +
			"reference widens by the design effect of clusters and unequal exposures. Where both sets list the same cells " +
			"once each, n and m count trials or expected events, and not rows. Each variable votes, and its effect is the " +
			"index. The other data need no response.",
		Results: "Values `n` and `n_other`. Table `tests`, a row a variable and `predicted`, with `psi`, `critical` (the " +
			"index that chance exceeds 5% of the time), `df` and `p`.",
		Reading: "Drift does not make a model wrong, but takes it where it has seen fewer data. `calibration` says whether " +
			"it still predicts well.",
		Remedy: "Rule out a change in how the data are recorded. Then check the calibration on the new data, and refit if " +
			"it has suffered.",
		Source: "Yurdakul and Naranjo (2020); Rao and Scott (1981).",
	},
	Requires: model.Is[model.Linear],
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Data      source.Text   `key:"data" required:"true" doc:"The data set to compare with the model's."`
	Variables []source.Text `key:"variables" otherwise:"each covariate" doc:"The columns or expressions to compare, beside the prediction."`
	Exposure  source.Text   `key:"exposure" otherwise:"the weights or trials, times exp(offset) under a log link" doc:"What each row counts for in the shares. Write 1 for shares of rows."`
	Groups    int           `key:"groups" min:"2" max:"100" default:"10" doc:"The most bins of a number."`
	Tolerance float64       `key:"tolerance" min:"0" default:"0.1" doc:"The index up to which a significant test only warns."`
}

func (o *options) Needs() check.Needs {
	needs := check.Needs{Data: o.Data, Covariates: true, Expressions: slices.Clone(o.Variables)}
	if o.Exposure.Given() {
		needs.Expressions = append(needs.Expressions, o.Exposure)
	}
	return needs
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	other, err := pass.Frame(o.Data.Value)
	if err != nil {
		return nil, err
	}
	finding := new(check.Finding)
	variables, err := o.variables(finding, pass.Fit, other)
	if err != nil {
		return nil, err
	}
	finding.AddWarnings(other.Warnings...)
	finding.Value(content.Count("n", "Rows of the model"), float64(pass.Fit.Frame().Len))
	finding.Value(content.Count("n_other", "Rows of "+o.Data.Value), float64(other.Len))
	table := finding.Table("tests", "Stability", "Variable",
		content.Real("psi", "Stability index"), content.Real("critical", "Chance reaches"), content.Count("df", "df"),
		content.P("p", "p"))
	var worst *comparison
	for _, v := range variables {
		c := v.compare(o.Groups)
		df := float64(len(c.bins) - 1)
		p := dist.ChiSquareTail(c.index/c.scale, df)
		table.Add(v.name, c.index, c.scale*critical(df), df, p)
		if !pass.VotesOnly && len(c.bins) > 1 {
			finding.Chart(c.chart(o.Data.Value))
		}
		if math.IsNaN(p) {
			continue
		}
		finding.Votes = append(finding.Votes, check.Vote{
			Name: v.name, P: p, Effect: c.index, Tolerance: o.Tolerance, Summary: c.describe(o.Data.Value),
			Advice: "Rule out a change in how the data are recorded, and then check the calibration on " + o.Data.Value + ".",
			Causes: check.Blame(result.CauseDrift),
		})
		if worst == nil || c.index > worst.index {
			worst = c
		}
	}
	if worst == nil {
		finding.Verdict, finding.Summary = result.Skipped,
			"No variable has rows enough in two bins of both data sets to compare them."
	} else {
		finding.Summary = fmt.Sprintf("The tests show no drift. The largest stability index is %s, for %s.",
			content.Figure(worst.index), worst.name)
	}
	return finding, nil
}

func (c *comparison) describe(other string) string {
	moved := slices.MaxFunc(c.bins, func(a, b bin) int { return cmp.Compare(c.term(a), c.term(b)) })
	return fmt.Sprintf("The distribution of %s has moved, with a stability index of %s: %q is %s of the %s in %s, "+
		"against %s in the model's data",
		c.name, content.Figure(c.index), moved.name, content.Share(c.share(moved, 1)), c.measure(), other,
		content.Share(c.share(moved, 0)))
}

// measure names what the shares are of.
func (c *comparison) measure() string {
	if c.weighted {
		return "exposure"
	}
	return "rows"
}

func (c *comparison) chart(other string) result.Chart {
	chart := result.Chart{
		Name: "drift:" + c.name, Title: "Distribution of " + c.name, X: result.Axis{Title: c.name},
		Y:       result.Axis{Title: "Share of " + c.measure() + " (%)"},
		Reading: "Without drift, the two bars of each pair are about as high.",
	}
	for side, name := range []string{"The model's data", other} {
		bars := result.Series{Name: name, Mark: result.MarkBars, Group: side}
		for k, b := range c.bins {
			bars.X, bars.Y = append(bars.X, float64(k)), append(bars.Y, 100*c.share(b, side))
		}
		bars.Y = plot.Round(bars.Y)
		chart.Series = append(chart.Series, bars)
	}
	for _, b := range c.bins {
		chart.X.Categories = append(chart.X.Categories, b.name)
	}
	return chart
}

func critical(df float64) float64 {
	if df < 1 {
		return math.NaN()
	}
	return distuv.ChiSquared{K: df}.Quantile(0.95)
}
