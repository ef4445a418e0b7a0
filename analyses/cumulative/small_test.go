package cumulative_test

import (
	"testing"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/audit/audittest"
	specs "github.com/gofreport/gofreport/spec"
)

// Null paths that do not allow for their shrinkage reject 8% to 11% of these correct models.
func TestSmallSamplesKeepTheirSize(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	loaded, err := specs.Load(audittest.Write(t, `
models:
  wide: {formula: "Surv(t, d) ~ x + z + f"}
  narrow: {formula: "Surv(t, d) ~ x", coefficients: {x: 0.5}}
  frozen: {formula: y ~ x, family: gamma, link: log, coefficients: {(Intercept): 0, x: 0.5},
    parameters: {dispersion: 1}}
checks: [{check: cumulative_residuals, order_by: x, simulations: 199}]
study:
  replicates: 1000
  rows: 50
  covariates: {x: normal, z: lognormal, f: {draw: factor, levels: [a, b, c, d, e, f, g, h]}}
  scenarios:
    cox: {model: wide, truth: narrow}
    gamma: {model: frozen}
`, nil), specs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := engine.Study(t.Context(), loaded, engine.StudyOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range r.Sections[0].Tables["audits"] {
		rate := row.Numbers["rate"]
		if t.Logf("%s: %.3f", row.Name, rate); rate < 0.015 || rate > 0.064 {
			t.Errorf("%s rejects %.3f of correct models at the 5%% level", row.Name, rate)
		}
	}
}
