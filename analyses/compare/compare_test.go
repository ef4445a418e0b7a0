package compare_test

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func compare(t *testing.T, data, a, b string) result.Check {
	t.Helper()
	return audittest.Run(t, "data: {d: {path: examples/data/"+data+".csv}}\nmodels: {a: {"+a+"}, b: {"+b+
		"}}\nchecks: [{check: compare, model: a, with: b}]", nil).Checks[0]
}

// The figures are R's anova, AIC and BIC; lme4's for the mixed model, whose boundary halves p.
func TestNestedModels(t *testing.T) {
	c := compare(t, "bliss", "family: binomial, formula: 'cbind(dead, alive) ~ conc'",
		"family: binomial, formula: 'cbind(dead, alive) ~ poly(conc, 2)'")
	audittest.Near(t, "p", audittest.Cell(t, c.Content, "tests", "b", "p"), 0.66859, 1e-4)
	audittest.Near(t, "AIC", audittest.Cell(t, c.Content, "models", "a", "aic"), 20.8539775085, 1e-8)
	audittest.Near(t, "BIC", audittest.Cell(t, c.Content, "models", "a", "bic"), 20.0728533333, 1e-8)

	const gamma = "family: gamma, link: log, formula: Volume ~ log(Girth)"
	c = compare(t, "trees", gamma+" + log(Height)", gamma)
	audittest.Near(t, "F test", audittest.Cell(t, c.Content, "tests", "b", "p"), 5.6037e-06, 1e-4)

	const herds = "family: binomial, formula: 'cbind(incidence, size - incidence) ~ factor(period)"
	c = compare(t, "cbpp", herds+"'", herds+" + (1 | herd)', nodes: 1")
	audittest.Near(t, "lr", audittest.Cell(t, c.Content, "tests", "b", "lr"), 14.0052662, 1e-3)
	audittest.Near(t, "boundary p", audittest.Cell(t, c.Content, "tests", "b", "p"), 9.115e-5, 1e-2)
}

func TestModelsThatAreNotNestedGetNoTest(t *testing.T) {
	for _, other := range []string{"formula: Volume ~ log(Girth) + Height", "formula: Volume ~ Girth + Height, link: log",
		"formula: Volume ~ Girth + Height, offset: Girth^2"} {
		if c := compare(t, "trees", "formula: Volume ~ Girth", other); c.Tables["tests"] != nil ||
			!strings.Contains(c.Summary, "lowest AIC") {
			t.Errorf("%s: %s", other, c.Summary)
		}
	}
}

func TestOtherDataAreRefused(t *testing.T) {
	for other, want := range map[string]string{"formula: bili ~ age + protime": "different rows",
		"formula: log(bili) ~ age": "responses or weights differ"} {
		if c := compare(t, "pbc", "formula: bili ~ age", other); c.Verdict != result.Error ||
			!strings.Contains(c.Summary, want) {
			t.Errorf("%s: %s, %s", other, c.Verdict, c.Summary)
		}
	}
	const cox = "formula: 'Surv(time, status == 2) ~ age"
	if c := compare(t, "pbc", cox+"'", cox+" + bili + strata(sex)'"); !strings.Contains(c.Summary, "strata") {
		t.Error(c.Summary)
	}
}
