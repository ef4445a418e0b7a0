package simulate_test

import (
	"fmt"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

// Each departure is found by the check that looks for it, and an effect of 0 is none.
func TestDeparturesReachTheirChecks(t *testing.T) {
	const (
		plain  = "coefficients: {(Intercept): 1, x: 0.5, z: 0.5}, parameters: {dispersion: 1}"
		mixed  = `coefficients: {(Intercept): 1, x: 0.5, z: 0.5}, parameters: {"sd:(Intercept)": 1, "sd:residual": 1}`
		counts = "coefficients: {(Intercept): 2, x: 0.3, z: 0.3}"
	)
	for _, c := range []struct{ model, check, scenario string }{
		{"y ~ x + z", "form", plain + ", departure: curve, term: x, effect: [0, 0.5]"},
		{"y ~ x + z", "interactions", plain + ", departure: interaction, term: 'x:z', effect: [0, 0.5]"},
		{"y ~ x + z", "variance", plain + ", departure: unequal_variance, term: z, effect: [0, 0.5]"},
		{"y ~ x + z", "distribution", plain + ", departure: heavy_tails, effect: [0, 0.4]"},
		{"y ~ x + z", "distribution", plain + ", departure: skewed_errors, effect: [0, 1.5]"},
		{"y ~ x + z", "distribution", plain + ", departure: log_scale, effect: [0, 0.8]"},
		{"y ~ x + z, family: poisson", "outliers", counts + ", departure: outlier, effect: [0, 9]"},
		{"y ~ x + z + (1 | id)", "random_slopes", mixed + ", departure: random_slope, term: x, effect: [0, 1]"},
	} {
		t.Run(c.scenario, func(t *testing.T) {
			audittest.SizeAndPower(t, fmt.Sprintf(`
models: {m: {formula: %s}}
checks: [%s]
study:
  replicates: 30
  rows: [150]
  covariates: {x: normal, z: normal, id: {draw: cluster, size: 5}}
  scenarios: {s: {%s}}`, c.model, c.check, c.scenario), 0.17, 0.8)
		})
	}
	for _, path := range []string{"y3 ~~ y1", "g =~ y1"} {
		audittest.SizeAndPower(t, fmt.Sprintf(`
data: {d: {path: examples/data/democracy.csv}}
models: {m: {formula: "f =~ y2 + y1 + y3 + y4; g =~ x1 + x2 + x3"}}
checks: [covariance]
study: {replicates: 30, rows: [600], scenarios: {s: {departure: omitted_path, term: %s, effect: [0,
	2]}}}`, path), 0.17, 0.8)
	}
}
