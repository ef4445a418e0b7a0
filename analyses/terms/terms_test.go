package terms_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

const bliss = "data: {d: {path: examples/data/bliss.csv}}\n" +
	"models: {m: {family: binomial, formula: 'cbind(dead, alive) ~ conc"

// The figures are R's anova, with test = "Rao" for the score.
func TestSequentialAndAddedTerms(t *testing.T) {
	c := audittest.Run(t, bliss+" + I(conc^2)'}}\nchecks: [terms]", nil).Checks[0]
	audittest.Near(t, "null", audittest.Cell(t, c.Content, "sequential", "null", "residual_deviance"), 64.7632662, 1e-7)
	audittest.Near(t, "conc", audittest.Cell(t, c.Content, "sequential", "conc", "deviance"), 64.3845179, 1e-7)
	audittest.Near(t, "square", audittest.Cell(t, c.Content, "sequential", "I(conc^2)", "p"), 0.66859, 1e-4)

	c = audittest.Run(t, bliss+"'}}\nchecks: [{check: terms, add: {square: I(conc^2), twice: I(2 * conc)}}]",
		nil).Checks[0]
	audittest.Near(t, "lr", audittest.Cell(t, c.Content, "added", "square", "lr"), 0.183254227, 1e-6)
	audittest.Near(t, "score", audittest.Cell(t, c.Content, "added", "square", "score"), 0.183000886, 1e-6)
	if lr := audittest.Cell(t, c.Content, "added", "twice", "lr"); !math.IsNaN(lr) {
		t.Errorf("a term that the model spans has lr = %g", lr)
	}
}

func TestCoxTermsInTurn(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: examples/data/pbc.csv}}\n"+
		"models: {m: {formula: 'Surv(time, status == 2) ~ age + log(bili)'}}\nchecks: [terms]", nil).Checks[0]
	audittest.Near(t, "age", audittest.Cell(t, c.Content, "sequential", "age", "lr"), 25.18638, 1e-6)
	audittest.Near(t, "bilirubin", audittest.Cell(t, c.Content, "tests", "log(bili)", "lr"), 161.43631, 1e-6)
}

// Breslow (1996) prints the robust statistics in section 5.3, and the one-step jackknife's error in Table 2.
func TestRobustTests(t *testing.T) {
	r := audittest.Run(t, `
data: {d: {path: examples/data/epilepsy.csv, derive: {total: y1 + y2 + y3 + y4}, filter: subject != 49}}
models: {m: {formula: 'total ~ log(base/4) * I(age/10) + treatment + log(base/4):treatment', family: poisson}}
checks:
  - {check: terms, drop: {both: [treatment, 'treatment:log(base/4)']}}
  - {check: terms, id: jackknife, robust: jackknife, drop: {main: treatment}}`, nil)
	audittest.Near(t, "Wald", audittest.Cell(t, r.Checks[0].Content, "tests", "both", "robust_wald"), 2.89, 0.004)
	audittest.Near(t, "score", audittest.Cell(t, r.Checks[0].Content, "tests", "both", "robust_score"), 2.98, 0.004)
	audittest.Near(t, "jackknife", audittest.Cell(t, r.Checks[1].Content, "tests", "main", "robust_wald"),
		0.610*0.610/(0.440*0.440), 0.005)
	if !strings.Contains(r.Checks[0].Summary, "does not confirm both") {
		t.Error(r.Checks[0].Summary)
	}
}

// With normal errors the bootstrap has the F test's distribution. Two groups of three that do not
// overlap are as extreme as 2 of their 20 arrangements.
func TestResampledPValues(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ g}}\n"+
		"checks: [{check: terms, resample: [bootstrap, permutation], simulations: 4000}]",
		audittest.Files{"d.csv": "g,y\na,1\na,3\na,5\nb,5.5\nb,6\nb,9\n"}).Checks[0]
	audittest.Near(t, "bootstrap", audittest.Cell(t, c.Content, "tests", "g", "bootstrap_p"),
		audittest.Cell(t, c.Content, "tests", "g", "f_p"), 0.2)
	audittest.Near(t, "permutation", audittest.Cell(t, c.Content, "tests", "g", "permutation_p"), 0.1, 0.15)
}

func TestUnknownTerm(t *testing.T) {
	if message := audittest.Fails(t, bliss+"'}}\nchecks: [{check: terms, drop: {a: con}}]",
		nil); !strings.Contains(message, `"conc"`) {
		t.Error(message)
	}
}
