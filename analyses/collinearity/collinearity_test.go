package collinearity_test

import (
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The figures are car::vif's.
func TestMatchesR(t *testing.T) {
	r := audittest.Run(t, `
data: {d: {path: examples/data/epilepsy_visits.csv}}
models: {m: {formula: seizures ~ log(base) * treatment + factor(visit) * age, family: poisson}}
checks: [collinearity, {check: collinearity, id: limited, limit: 3}]`, nil)
	c := r.Checks[0]
	audittest.Near(t, "base", audittest.Cell(t, c.Content, "vif", "log(base)", "gvif"), 2.154964810, 1e-6)
	audittest.Near(t, "visit", audittest.Cell(t, c.Content, "vif", "factor(visit)", "gvif"), 6956.510411956, 1e-6)
	audittest.Near(t, "widening", audittest.Cell(t, c.Content, "vif", "factor(visit)", "widening"), 4.369166280, 1e-6)
	if c.Verdict != result.Info || r.Checks[1].Verdict != result.Warn {
		t.Errorf("without and with a limit: %s, %s", c.Verdict, r.Checks[1].Verdict)
	}
}

// A factor that takes the intercept's place leaves the model as it is.
func TestNoInterceptIsNoCollinearity(t *testing.T) {
	r := audittest.Run(t, `
data: {d: {path: examples/data/pima_train.csv}}
models: {with: {formula: bp ~ type + bmi + glu}, without: {formula: bp ~ 0 + type + bmi + glu}}
checks: [{check: collinearity, limit: 1.5}]`, nil)
	for _, term := range []string{"type", "bmi", "glu"} {
		audittest.Near(t, term, audittest.Cell(t, r.Checks[1].Content, "vif", term, "centred_widening"),
			audittest.Cell(t, r.Checks[0].Content, "vif", term, "widening"), 1e-9)
	}
	if c := r.Checks[1]; c.Verdict != result.Pass {
		t.Errorf("%s: %s", c.Verdict, c.Summary)
	}
}
