package goodnessoffit

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// skipReason says why no test holds for a fit; "" where one may.
func skipReason(fit model.ExponentialFamily) string {
	switch f := fit.Family(); {
	case f.FreeDispersion():
		return "The " + f.Name + " family estimates its dispersion from these same statistics, so they cannot test the fit."
	case fit.DF() <= 0:
		return "The model has a coefficient for every row, so nothing is left to test."
	case fit.Frame().Cluster != nil:
		return "The tests take rows as independent, and the model has clusters."
	case fit.Binary() && fit.Frame().Weights != nil:
		return "Weighted binary rows have no distribution to test against. If the weights count observations, give them as " +
			"frequency."
	}
	if err := fit.HasDistribution(); err != nil {
		return err.Error()
	}
	return ""
}

func (o *options) report(finding *check.Finding, tests []test) {
	table := finding.Table("tests", "Tests of fit", "Test",
		content.Real("statistic", "Statistic"), content.Count("df", "df"), content.P("p", "p"),
		content.Text("reference", "Reference"))
	for _, t := range tests {
		row := table.Add(t.name, t.statistic, t.df, t.p)
		if row.Texts["reference"] = "none holds"; math.IsNaN(t.p) {
			continue
		}
		if row.Texts["reference"] = "χ²"; t.draws > 0 {
			row.Texts["reference"] = content.Plural(t.draws, "simulation")
		}
		sizes := fmt.Sprintf("%s is %s, where a correct model would give about %s", t.label, content.Figure(t.statistic),
			content.Figure(t.nullMean))
		if math.IsNaN(t.effect) {
			t.effect = t.statistic/t.nullMean - 1
		}
		if len(finding.Votes) == 0 {
			finding.Summary = "The tests show no lack of fit. " + sizes + "."
		}
		finding.Votes = append(finding.Votes, check.Vote{
			Name: t.name, P: t.p, Effect: t.effect, Tolerance: o.Tolerance, Simulations: t.draws,
			Summary: "The model does not fit. " + sizes,
			Advice:  "Look to the other checks for the cause: a missing term, the link, outliers or overdispersion.",
			Causes:  check.Blame(result.CauseUnknown, result.CauseDispersion, result.CauseLink),
		})
	}
}
