// Package overdispersion asks whether counts vary as much as their model says.
package overdispersion

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/result"
)

// Check is the overdispersion check.
var Check = &check.Check{
	Name:  "overdispersion",
	Title: "Overdispersion",
	Help: check.Help{
		Question: "Do the counts vary as much as the model says, no more and no less?",
		Method: "Score tests compare squared residuals with the variances that a Poisson or binomial model fixes. " +
			"For counts, `quadratic` looks for a variance of μ + φμ² and `linear` for φμ; for grouped binomial data, " +
			"`beta_binomial` looks for correlation among a row's trials. These vote. Their statistics are the published ones, " +
			"but each two-sided p comes from the statistic's own cumulants or, where counts are too sparse for that, from " +
			"simulation; a test for which neither holds does not vote. With `cluster` the reference widens for correlation " +
			"within clusters. `smith_heitjan` looks for a random effect on any coefficient, and does not vote. In a mixed " +
			"model, `conditional` tests for variation beyond the random effects. With `zero` or `hurdle`, " +
			"`beyond_zeros` is the likelihood ratio against the negative binomial, or Pearson's statistic for too little " +
			"variation. The effect is the distance of the Pearson dispersion from 1.",
		Results: "Values `pearson_dispersion` and `deviance_dispersion`. Table `tests`, with `statistic`, `df`, `p` and " +
			"`reference`.",
		Reading: "A dispersion of 4 means that the variance is four times the model's, so that standard errors are half " +
			"what they should be. Below 1 is underdispersion. A missing term or a few outliers raise the dispersion too. With " +
			"small counts the deviance dispersion is far from 1 even in a correct model.",
		Remedy: "Mend the mean first, if another check faults it. Then use `quasipoisson`, `negative_binomial` or " +
			"`quasibinomial`, a random effect for each row, or the sandwich errors of `standard_errors`.",
		Source: "Breslow (1996); Dean and Lawless (1989); Dean (1992); Smith and Heitjan (1993).",
	},
	Requires: check.Either(model.Is[model.ExponentialFamily],
		check.Either(model.Is[model.Mixed], model.Is[model.Distributional])),
	Default: applies,
	New:     func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Tolerance    float64           `key:"tolerance" min:"0" default:"0.1" doc:"How far the Pearson dispersion may lie from 1 before a significant test fails rather than warns."`
	Simulations  int               `key:"simulations" min:"19" max:"1000000" doc:"Take every p-value from this many simulated data sets. By default a GLM is simulated only where its counts are too sparse for anything else."`
	SmithHeitjan keys.Placed[bool] `key:"smith_heitjan" doc:"Compute Smith and Heitjan's test, which takes about as long as the fit. The default is true up to 100,000 rows."`
}

func applies(fit model.Fit) bool {
	if parts, ok := fit.(model.Distributional); ok {
		return isPoisson(parts)
	}
	if f, ok := fit.(model.ExponentialFamily); ok && f.Binary() {
		return false
	}
	f, ok := fit.(model.Distributed)
	return ok && skipReason(f) == ""
}

// Run tests one fit.
func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	if fit, ok := pass.Fit.(model.Distributed); ok {
		if reason := skipReason(fit); reason != "" {
			return check.Skip("%s", reason), nil
		}
	}
	if parts, ok := pass.Fit.(model.Distributional); ok {
		return o.beyondZeros(ctx, parts)
	}
	if mixed, ok := pass.Fit.(model.Mixed); ok {
		return o.beyondRandomEffects(ctx, pass, mixed)
	}
	fit := pass.Fit.(model.ExponentialFamily)
	if fit.DF() <= 0 {
		return check.Skip("The model has a coefficient for every row, so no residual is left to show its dispersion."), nil
	}
	c := newCounts(fit)
	tests := c.scoreTests()
	switch {
	case pass.VotesOnly, o.SmithHeitjan.Given() && !o.SmithHeitjan.Value:
	case o.SmithHeitjan.Value || len(c.y) <= mostRowsByDefault:
		tests = append(tests, c.smithHeitjan())
	default:
		tests = append(tests, withoutStatistic("at this size, only with smith_heitjan: true"))
	}
	if err := o.simulateWhereNeeded(ctx, pass, c, tests); err != nil {
		return nil, err
	}
	finding := o.report(c, tests)
	if !pass.VotesOnly {
		finding.Chart(c.chart()...)
	}
	return finding, nil
}

// test is one row of the table of tests.
type test struct {
	name          string
	statistic, df float64
	// z is the departure in standard deviations, above 0 for more variation than the model allows.
	z, p      float64
	reference string // where p comes from
	draws     int
	votes     bool
	// sparse says that the counts are too few for the analytic reference.
	sparse bool
}

func testsTable(finding *check.Finding) content.Table {
	return finding.Table("tests", "Score tests", "Alternative",
		content.Real("statistic", "Statistic"), content.Count("df", "df"), content.P("p", "p"),
		content.Text("reference", "Reference"))
}

func (o *options) report(c *counts, tests []test) *check.Finding {
	finding, df := &check.Finding{}, float64(c.fit.DF())
	dispersion := c.fit.Pearson() / df
	finding.Value(content.Real("pearson_dispersion", "Pearson dispersion"), dispersion)
	finding.Value(content.Real("deviance_dispersion", "Deviance dispersion"), c.fit.Deviance()/df)
	table, invalid := testsTable(finding), c.invalid()
	sparse := slices.ContainsFunc(tests, func(t test) bool { return t.sparse })
	for _, t := range tests {
		switch {
		case invalid != "":
			t.p, t.reference = math.NaN(), "none holds"
		case t.sparse && t.draws == 0:
			t.p, t.reference = math.NaN(), "none holds"
			table.Note(`A test without a p-value rests on counts too small for its reference, and does not vote. ` +
				`Set "simulations" to simulate it.`)
		}
		table.Add(t.name, t.statistic, t.df, t.p).Texts["reference"] = t.reference
		if t.votes && !math.IsNaN(t.p) {
			summary, advice := c.explain(t, dispersion, sparse)
			finding.Votes = append(finding.Votes, check.Vote{
				Name: t.name, P: t.p, Effect: math.Abs(dispersion - 1), Tolerance: o.Tolerance, Simulations: t.draws,
				Summary: summary, Advice: advice, Causes: check.Blame(result.CauseDispersion, result.CauseZeros),
			})
		}
	}
	finding.Summary = "The tests do not show that the counts vary more or less than the model allows; the Pearson " +
		"dispersion is " + content.Figure(dispersion) + "."
	switch {
	case invalid != "":
		finding.Verdict, finding.Summary = result.Skipped, invalid
	case len(finding.Votes) == 0:
		finding.Verdict, finding.Summary = result.Skipped,
			"The expected counts are too small for any test of the dispersion to hold."
	}
	return finding
}
