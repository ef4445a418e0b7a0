// Package compare sets models of the same rows side by side.
package compare

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Check is the check "compare".
var Check = &check.Check{
	Name:  "compare",
	Title: "Comparison of models",
	Help: check.Help{
		Question: "Does another model fit the same rows better?",
		Method: "AIC and BIC rank the models that have a likelihood. Where one model is a special case of the other, " +
			"which is found from their columns, a likelihood ratio tests it: as an F test where the dispersion is estimated, " +
			"and against a mixture of χ² where one variance is tested at 0. Fits to different rows, responses or weights are " +
			"refused. With `data`, each model scores those rows instead, and the deviances of their predictions are " +
			"compared by a paired test. Models of a positive mean also get a double-lift chart. It casts no vote.",
		Results: "Table `models`, with `parameters`, `df_residual`, `deviance`, `loglik`, `aic`, `bic` and `delta_aic`. " +
			"Table `tests`, a row for each other model that is nested, with `df`, `lr` and `p`. With `data`: " +
			"value `n`; `models` has `deviance`, `loglik`, `ratio` and `rmse`, and `tests` has `difference`, `se` and `p`.",
		Reading: "The lowest AIC predicts best; a difference under 2 is slight. A small p says that the larger of two " +
			"nested models is needed.",
		Remedy: "Audit the better model too: the best of several can still be wrong.",
		Source: "Faraway (2006); Akaike (1974); Self and Liang (1987); Diebold and Mariano (1995).",
	},
	Requires:    func(fit model.Fit) bool { return model.Is[model.Linear](fit) && !model.Is[*model.Scored](fit) },
	Descriptive: true,
	New:         func() check.Analysis { return new(options) },
}

type options struct {
	With     []source.Text `key:"with" required:"true" doc:"The other models."`
	Data     source.Text   `key:"data" otherwise:"the rows that they were fitted to" doc:"A holdout data set, which each model scores."`
	Exposure source.Text   `key:"exposure" otherwise:"the weights, times exp(offset) under a log link" doc:"Each row's exposure, for the double-lift chart."`
}

func (o *options) Needs() check.Needs {
	needs := check.Needs{Models: o.With, Data: o.Data}
	if o.Exposure.Given() {
		needs.Expressions = []source.Text{o.Exposure}
	}
	return needs
}

// candidate is a named fit. Figures that it lacks are NaN.
type candidate struct {
	name string
	model.Fit
	parameters, logLik, deviance, dfResidual float64
}

func newCandidate(name string, fit model.Fit) *candidate {
	c := &candidate{name: name, Fit: fit, logLik: math.NaN(), deviance: math.NaN(), dfResidual: math.NaN()}
	if likelihood, ok := fit.(model.Likelihood); ok {
		value, parameters := likelihood.LogLik()
		c.parameters = float64(parameters)
		// With a free dispersion, the likelihood of an exact fit has no maximum.
		if math.IsInf(fit.Estimates().DF, 1) && !math.IsInf(value, 0) || !model.FitsExactly(fit) {
			c.logLik = value
		}
	}
	if d, ok := fit.(model.HasDeviance); ok {
		c.deviance, c.dfResidual = d.Deviance(), float64(d.DF())
	}
	return c
}

func (c *candidate) aic() float64 { return 2*c.parameters - 2*c.logLik }

// size is the n of BIC: as in R, a Cox model's events.
func (c *candidate) size() float64 {
	if _, survival := c.Fit.(model.Survival); survival {
		return float64(c.Describe().Values["events"])
	}
	return float64(c.Frame().Len)
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	finding := new(check.Finding)
	scored, err := pass.On(o.Data, finding)
	if err != nil {
		return nil, err
	}
	own := newCandidate(pass.Model, scored)
	all := []*candidate{own}
	for _, name := range o.With {
		fit, err := pass.OtherOn(name.Value, o.Data)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(all, func(c *candidate) bool { return c.Fit == fit }) {
			continue
		}
		other := newCandidate(name.Value, fit)
		if err := sameData(own, other); err != nil {
			return nil, err
		}
		all = append(all, other)
	}
	if len(all) == 1 {
		return check.Skip("There is no other model to compare it with."), nil
	}
	for _, other := range all[1:] {
		if err := o.doubleLift(finding, own, other); err != nil {
			return nil, err
		}
	}
	if o.Data.Given() {
		onHoldout(finding, all, o.Data.Value)
		return finding, nil
	}
	method := chooseLikelihood(all)
	finding.Summary = strings.TrimSpace(rank(finding, all) + testNested(finding, all) + method)
	if !slices.ContainsFunc(all, func(c *candidate) bool { return !c.Estimates().Frozen }) {
		if losses := allDeviances(all); !slices.ContainsFunc(losses, func(l []float64) bool { return l == nil }) {
			finding.Summary = strings.TrimSpace(finding.Summary + testPredictions(finding, all, losses))
		}
	}
	if finding.Summary == "" {
		finding.Summary = "The models are not nested, and have no likelihoods of one kind, so neither a test nor AIC can " +
			"choose between them."
	}
	return finding, nil
}

func rank(finding *check.Finding, all []*candidate) (sentence string) {
	table := finding.Table("models", "The models", "Model", content.Count("parameters", "Parameters"),
		content.Count("df_residual", "Residual df"),
		content.Real("deviance", "Deviance"), content.Real("loglik", "Log-likelihood"), content.Real("aic", "AIC"),
		content.Real("bic", "BIC"), content.Real("delta_aic", "Above the best AIC"))
	ranked := slices.DeleteFunc(slices.Clone(all), func(c *candidate) bool { return math.IsNaN(c.logLik) })
	if slices.ContainsFunc(ranked, func(c *candidate) bool { return discrete(c) != discrete(ranked[0]) }) {
		table.Note("The likelihood of a count and that of a continuous response are in different units, so AIC cannot rank " +
			"these models.")
		ranked = nil
	}
	best := math.NaN()
	if len(ranked) > 1 {
		slices.SortStableFunc(ranked, func(a, b *candidate) int { return cmp.Compare(a.aic(), b.aic()) })
		best = ranked[0].aic()
		lead := ranked[1].aic() - best
		if sentence = fmt.Sprintf("Model %s has the lowest AIC, by %s. ", ranked[0].name, content.Figure(lead)); lead < 1e-6 {
			sentence = fmt.Sprintf("Models %s and %s share the lowest AIC. ", ranked[0].name, ranked[1].name)
		}
	}
	for _, c := range all {
		table.Add(c.name, c.parameters, c.dfResidual, c.deviance, c.logLik, c.aic(),
			math.Log(c.size())*c.parameters-2*c.logLik, c.aic()-best)
	}
	return sentence
}

func testNested(finding *check.Finding, all []*candidate) (sentences string) {
	var table content.Table
	for _, other := range all[1:] {
		small, large := all[0], other
		t, nested := likelihoodRatio(small, large)
		if !nested {
			small, large = large, small
			if t, nested = likelihoodRatio(small, large); !nested {
				continue
			}
		}
		if sentences == "" {
			table = finding.Table("tests", "Tests of nested models", "Against",
				content.Text("larger", "Larger model"), content.Count("df", "df"), content.Real("lr", "Likelihood ratio"),
				content.P("p", "p"), content.Text("reference", "Reference"))
		}
		row := table.Add(other.name, t.df, t.lr, t.p)
		row.Texts["larger"], row.Texts["reference"] = large.name, t.reference
		sentences += fmt.Sprintf("The test of %s within %s gives %s. ", small.name, large.name, content.PValue(t.p))
	}
	return sentences
}
