// Package standarderrors sets a model's standard errors beside those that assume less.
package standarderrors

import (
	"context"
	"fmt"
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

// Check is the check "standard_errors".
var Check = &check.Check{
	Name:  "standard_errors",
	Title: "Standard errors",
	Help: check.Help{
		Question: "Would the conclusions stand if the model's variance were wrong?",
		Method: "`scaled_deviance` and `scaled_pearson` multiply the variances by an estimate of the dispersion. " +
			"`sandwich` uses the scores' own variance, with no small-sample factor. `jackknife_one_step` and `jackknife` " +
			"leave out each unit in turn, by one scoring step or by a refit, and `bootstrap` draws units with replacement. A " +
			"unit is a row, or a cluster where the model has `cluster`; the scaled errors ignore clusters. A resample that " +
			"fails to fit, or leaves a coefficient without a finite estimate, is counted and left out for that coefficient. " +
			"It casts no vote.",
		Results: "Tables `se` and `p`, a row a coefficient, with the columns `estimate`, `model`, and one for each method: " +
			"`scaled_deviance`, `scaled_pearson`, `sandwich`, `jackknife_one_step`, `jackknife` and `bootstrap`. Tables " +
			"`changes`, " +
			"the coefficients whose significance depends on the method; `resamples`, with `drawn`, `failed` and `incomplete`.",
		Reading: "Where the model's variance is right, all columns agree. In small samples the sandwich runs low, and the " +
			"jackknife and bootstrap are safer.",
		Remedy: "Report the jackknife or bootstrap errors, or fit a family that allows for the extra variation.",
		Source: "Breslow (1996), sections 5.2 and 6; Efron and Tibshirani (1993).",
	},
	Requires:    model.Is[model.Resampler],
	Descriptive: true,
	New:         func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Methods     []string `key:"methods" enum:"scaled_deviance,scaled_pearson,sandwich,jackknife_one_step,jackknife,bootstrap" otherwise:"all six; above 5,000 rows, the four that need no refit" doc:"The methods to compare."`
	Simulations int      `key:"simulations" min:"20" max:"1000000" default:"1000" doc:"Bootstrap resamples."`
}

// column is one method's standard errors.
type column struct {
	method
	se []float64
	df float64 // of its t tests
	// drawn counts refits, failed those with no estimate, and incomplete those that lack some.
	drawn, failed, incomplete int
}

func (c *column) p(e *model.Estimates, j int) float64 {
	return dist.TTwoSided(e.Values[j]/c.se[j], c.df)
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	const quickRows = 5000
	fit := pass.Fit.(model.Resampler)
	deviance, hasDeviance := fit.(model.HasDeviance)
	e := pass.Fit.Estimates()
	switch {
	case e.Frozen || len(e.Names) == 0:
		return check.Skip("No coefficient was estimated from these rows, so there is no standard error."), nil
	case hasDeviance && deviance.DF() <= 0:
		return check.Skip("The model has a coefficient for every row, so no residual is left to estimate a variance from."),
			nil
	case model.FitsExactly(fit):
		return check.Skip("The model fits every row exactly, so no residual is left to estimate a variance from."), nil
	}
	own := column{method: method{key: "model", label: "Model"}, df: e.DF}
	for j := range e.Names {
		own.se = append(own.se, e.SE(j))
	}
	columns := []column{own}
	for _, m := range methods {
		byDefault := len(o.Methods) == 0 && (!m.refits || fit.Frame().Len <= quickRows)
		if !m.requires(fit) || !byDefault && !slices.Contains(o.Methods, m.key) {
			continue
		}
		c, err := m.compute(ctx, resampling{fit, pass.Key, o.Simulations})
		if err != nil {
			return nil, err
		}
		for j := range c.se {
			if e.IsInfinite(j) {
				c.se[j] = math.NaN()
			}
		}
		c.method = m
		columns = append(columns, c)
	}
	finding := new(check.Finding)
	tabulate(finding, e, columns, pass.Fit.Frame().Cluster != nil)
	conclude(finding, e, columns, pass.Alpha)
	finding.Chart(ratioChart(e, columns))
	return finding, nil
}

func tabulate(finding *check.Finding, e *model.Estimates, columns []column, clustered bool) {
	errorFields, pFields := []result.Field{content.Real("estimate", "Estimate")}, []result.Field(nil)
	for _, c := range columns {
		errorFields, pFields = append(errorFields, content.Real(c.key, c.label)), append(pFields, content.P(c.key, c.label))
	}
	errors, ps := finding.Table("se", "Standard errors", "Coefficient", errorFields...),
		finding.Table("p", "p-values", "Coefficient", pFields...)
	if clustered {
		errors.Note("The sandwich, jackknife and bootstrap work by cluster. The others take rows as independent.")
	}
	ps.Note("Scaled errors give t tests on the residual degrees of freedom; the sandwich, jackknife and bootstrap on " +
		"one fewer than the units.")
	for j, name := range e.Names {
		se, p := []float64{e.Values[j]}, []float64(nil)
		for _, c := range columns {
			se, p = append(se, c.se[j]), append(p, c.p(e, j))
		}
		errors.Add(name, se...)
		ps.Add(name, p...)
	}
	if !slices.ContainsFunc(columns, func(c column) bool { return c.drawn > 0 }) {
		return
	}
	resamples := finding.Table("resamples", "Resamples", "Method",
		content.Count("drawn", "Drawn"), content.Count("failed", "Failed to fit"),
		content.Count("incomplete", "Lacked a coefficient"))
	for _, c := range columns {
		if c.drawn > 0 {
			resamples.Add(c.key, float64(c.drawn), float64(c.failed), float64(c.incomplete))
		}
		if lost := c.failed + c.incomplete; lost > 0 {
			finding.Warn("failed_resamples",
				"%s: %s of %s gave no finite estimate of some coefficient, whose standard error may be too small without them.",
				c.label, content.Whole(lost), content.Plural(c.drawn, "resample"))
		}
	}
}

func conclude(finding *check.Finding, e *model.Estimates, columns []column, alpha float64) {
	var changed []string
	var changes content.Table
	largest := 0.0
	for j, name := range e.Names {
		significant := e.P(j) <= alpha
		var differing []string
		for _, c := range columns[1:] {
			if p := c.p(e, j); !math.IsNaN(p) {
				largest = max(largest, c.se[j]/e.SE(j))
				if (p <= alpha) != significant {
					differing = append(differing, c.key)
				}
			}
		}
		if len(differing) == 0 || name == "(Intercept)" {
			continue
		}
		if changed = append(changed, name); len(changed) == 1 {
			changes = finding.Table("changes", "Conclusions that change", "Coefficient", content.Text("model", "By the model"),
				content.Text("methods", "But not by"))
		}
		row := changes.Add(name)
		if row.Texts["methods"], row.Texts["model"] = content.List(differing), "not significant"; significant {
			row.Texts["model"] = "significant"
		}
	}
	finding.Summary = fmt.Sprintf("The other standard errors are up to %s times the model's, and no conclusion changes.",
		content.Figure(largest))
	if len(changed) > 0 {
		finding.Summary = fmt.Sprintf("The other standard errors are up to %s times the model's. The significance of %s "+
			"depends on the method.", content.Figure(largest), content.List(changed))
		finding.Advice = "Rely on the jackknife or the bootstrap, which need only the mean to be right."
	}
}

func ratioChart(e *model.Estimates, columns []column) result.Chart {
	const most = 30
	names := e.Names[:min(len(e.Names), most)]
	chart := result.Chart{
		Name: "ratios", Title: "Standard errors against the model's", Guides: []result.Guide{{At: 1, Vertical: true}},
		X: result.Axis{Title: "Standard error ÷ the model's"}, Y: result.Axis{Title: "Coefficient", Categories: names},
		Reading: "Points near 1 agree with the model. Points to the right mean that the model claims more precision than " +
			"the data give.",
	}
	if len(e.Names) > most {
		chart.Note = fmt.Sprintf("Shows the first %d coefficients.", most)
	}
	for group, c := range columns[1:] {
		var ratio, place []float64
		for j := range names {
			ratio, place = append(ratio, c.se[j]/e.SE(j)), append(place, float64(j))
		}
		series, _ := plot.Scatter(c.label, ratio, place, nil)
		series.Group = group
		chart.Series = append(chart.Series, series)
	}
	return chart
}
