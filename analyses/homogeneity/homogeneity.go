// Package homogeneity asks whether the clusters of a mixed model differ at all.
package homogeneity

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

// Check is the homogeneity check.
var Check = &check.Check{
	Name:  "homogeneity",
	Title: "Need for random effects",
	Help: check.Help{
		Question: "Do the clusters differ by more than chance and the fixed effects allow?",
		Method: "The likelihood ratio against the same model without random effects. A variance of 0 lies on the " +
			"boundary, so the reference is a mixture of χ²: for one effect, half of χ² with 1 df. Several independent effects " +
			"have binomial weights, and correlated ones with k parameters the equal mixture of k − 1 and k df, which errs " +
			"towards a larger p. With several effects, each is also tested given the others. A REML fit compares " +
			"restricted likelihoods. The check describes, and does not vote.",
		Results: "Table `tests`, with the row `lr` and, for several effects, a row `lr:TERM` for each; columns " +
			"`statistic`, `parameters` and `p`. With several grouping factors, TERM ends in its factor, as in " +
			"`lr:(Intercept)|batch`.",
		Reading: "A small p says that the random effects are needed. A large one does not show that they are absent: few " +
			"clusters have little power.",
		Remedy: "Nothing fails here. A slope with a large p may be dropped. An intercept that reflects how the data were " +
			"sampled is best kept whatever its p.",
		Source: "Self and Liang (1987); Stram and Lee (1994).",
	},
	Requires:    model.Is[model.VarianceTester],
	Descriptive: true,
	Default:     func(fit model.Fit) bool { return !fit.Estimates().Frozen },
	New:         func() check.Analysis { return &options{} },
}

type options struct{}

// Run tests one fit.
func (*options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := pass.Fit.(model.VarianceTester)
	tests, err := fit.TestVariances(ctx)
	if err != nil {
		return nil, err
	}
	finding := &check.Finding{}
	rows := finding.Table("tests", "Likelihood ratio tests of the random effects", "Test",
		content.Real("statistic", "Likelihood ratio"), content.Count("parameters", "Parameters"), content.P("p", "p"),
		content.Text("against", "Against"))
	rows.Note("A variance cannot be negative, so p comes from a mixture of χ² distributions.")
	var unneeded []string
	for _, test := range tests {
		name, against := "lr", "no random effect"
		if test.Effect != "" {
			name, against = "lr:"+test.Effect, "no "+inWords(test)
			if test.Effect != intercept && test.P > pass.Alpha {
				unneeded = append(unneeded, test.Effect)
			}
		}
		if test.Factor != "" {
			name += "|" + test.Factor
		}
		rows.Add(name, test.Statistic, float64(test.Parameters), test.P).Texts["against"] = against
	}
	if tests[len(tests)-1].Factor != "" {
		finding.Summary, finding.Advice = summarizeFactors(tests[1:], pass.Alpha)
		return finding, nil
	}
	all, group := tests[0], fit.Group().Name
	evidence := fmt.Sprintf("likelihood ratio %s, %s", content.Figure(all.Statistic), content.PValue(all.P))
	switch {
	case all.P > pass.Alpha:
		finding.Summary = fmt.Sprintf("The levels of %s differ no more than chance could explain (%s).", group, evidence)
		finding.Advice = "A GLM fits about as well. Keep the random effects if they reflect how the data were sampled."
	case len(tests) == 1:
		finding.Summary = fmt.Sprintf("The levels of %s differ by more than chance, with a standard deviation of %s in "+
			"their random effect (%s).",
			group, content.Figure(math.Sqrt(fit.RandomCovariance().At(0, 0))), evidence)
	default:
		finding.Summary = fmt.Sprintf("The levels of %s differ by more than chance (%s).", group, evidence)
		if len(unneeded) > 0 {
			finding.Advice = fmt.Sprintf("The data do not show that the slope of %s varies between them; a model without that "+
				"random slope fits about as well.", content.List(unneeded))
		}
	}
	return finding, nil
}

const intercept = "(Intercept)"

func inWords(test model.VarianceTest) string {
	words := "random slope of " + test.Effect
	if test.Effect == intercept {
		words = "random intercept"
	}
	if test.Factor != "" {
		words += " by " + test.Factor
	}
	return words
}

// summarizeFactors words the tests of each effect given the others, in a model with several grouping factors.
func summarizeFactors(tests []model.VarianceTest, alpha float64) (summary, advice string) {
	var needed, unneeded []string
	for _, test := range tests {
		phrase := fmt.Sprintf("the %s (standard deviation %s, %s)", inWords(test), content.Figure(test.SD),
			content.PValue(test.P))
		if test.P <= alpha {
			needed = append(needed, phrase)
		} else {
			unneeded = append(unneeded, phrase)
		}
	}
	if needed != nil {
		summary = "Given the other effects, the data need " + content.List(needed) + ". "
	}
	if unneeded != nil {
		summary += "Chance could explain " + content.List(unneeded) + "."
		advice = "A model without such an effect fits about as well. Keep an intercept that reflects how the data were " +
			"sampled."
	}
	return strings.TrimSpace(summary), advice
}
