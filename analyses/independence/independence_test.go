package independence_test

import (
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

// The figures are R's acf and Box.test.
func TestLjungBoxMatchesR(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: examples/data/trees.csv}}\nmodels: {m: {formula: Volume ~ Girth}}\n"+
		"checks: [{check: independence, lags: 4}]", nil).Checks[0]
	audittest.Near(t, "lag 1", audittest.Cell(t, c.Content, "acf", "1", "value"), 0.1679948401, 1e-8)
	audittest.Near(t, "Q", audittest.Cell(t, c.Content, "tests", "ljung_box", "statistic"), 3.042054423, 1e-8)
	audittest.Near(t, "p", audittest.Value(t, c.Content, "chi_square_p"), 0.5508125268, 1e-8)
	if reference := c.Tables["tests"][0].Texts["reference"]; reference == "analytic" {
		t.Error("31 rows are too few for the χ² to vote")
	}
}

func TestSerialSizeAndPower(t *testing.T) {
	audittest.SizeAndPower(t, `
models: {m: {formula: y ~ x, family: poisson}}
checks: [{check: independence, time: t}]
study:
  replicates: 400
  rows: 200
  covariates: {x: normal, t: index}
  scenarios:
    counts: {coefficients: {(Intercept): 1.5, x: 0.3}, departure: serial_correlation, effect: [0, 0.5]}
    sparse: {coefficients: {(Intercept): -2.5, x: 0.8}}`, 0.08, 0.9)
}

func TestClusterSizeAndPower(t *testing.T) {
	audittest.SizeAndPower(t, `
models: {m: {formula: y ~ x + arm, family: poisson, cluster: id}}
checks: [independence]
study:
  replicates: 400
  rows: 200
  covariates: {x: normal, id: {draw: cluster, size: 5}, arm: {draw: binary, per: cluster}}
  scenarios:
    counts: {coefficients: {(Intercept): 1.5, x: 0.3, arm: 0.2}, departure: serial_correlation, effect: [0, 0.5]}
    sparse: {coefficients: {(Intercept): -2.5, x: 0.8, arm: 0.2}}
    few:
      covariates: {x: normal, id: {draw: cluster, size: 40}, arm: {draw: normal, per: cluster}}
      coefficients: {(Intercept): 1, x: 0.3, arm: 0.2}`, 0.08, 0.9)
}

// Herds of four periods reach three lags, whose sums are dependent.
func TestMixedModelStatesItsReference(t *testing.T) {
	c := audittest.Run(t, `
data: {d: {path: examples/data/cbpp.csv}}
models: {m: {formula: "cbind(incidence, size - incidence) ~ factor(period) + (1 | herd)", family: binomial}}
checks: [{check: independence, time: period, lags: 6}]`, nil).Checks[0]
	audittest.Near(t, "df", audittest.Cell(t, c.Content, "tests", "ljung_box", "df"), 2, 0)
	if got := c.Tables["tests"][0].Texts["reference"]; got != "simulated moments" {
		t.Errorf("the reference is %q", got)
	}
}
