package calibration_test

import (
	"math"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

const pima = `
data: {train: {path: examples/data/pima_train.csv}, test: {path: examples/data/pima_test.csv}}
`

// The figures are from R: predict, glm on the linear predictor, and wilcox.test for the AUC.
func TestPimaMatchesR(t *testing.T) {
	r := audittest.Run(t, pima+"models: {m: {data: train, formula: type ~ glu + bmi, family: binomial}}\n"+
		"checks: [{check: calibration, data: test}, {check: calibration, id: own}]", nil)
	for key, want := range map[string]float64{"actual": 109, "expected": 106.81924441840, "intercept": 0.04285076856,
		"slope": 1.01560108577, "auc": 0.82564693298, "brier": 0.15389676974} {
		audittest.Near(t, key, audittest.Value(t, r.Checks[0].Content, key), want, 1e-6)
	}
	if r.Checks[0].Verdict != result.Pass || r.Checks[1].Verdict != result.Info {
		t.Errorf("on other rows and on its own: %s, %s", r.Checks[0].Verdict, r.Checks[1].Verdict)
	}
}

// The figures are survival's coxph and concordance on the linear predictor.
func TestCoxMatchesR(t *testing.T) {
	c := audittest.Run(t, `
data: {trial: {path: examples/data/pbc.csv, filter: id <= 312}, rest: {path: examples/data/pbc.csv, filter: id > 312}}
models: {m: {data: trial, formula: 'Surv(time, status == 2) ~ age + log(bili)'}}
checks: [{check: calibration, data: rest}]`, nil).Checks[0]
	audittest.Near(t, "slope", audittest.Value(t, c.Content, "slope"), 0.8458912476, 1e-6)
	audittest.Near(t, "concordance", audittest.Value(t, c.Content, "concordance"), 0.7832952816, 1e-6)
}

// Rates of 1 and 2 on exposures of 3 and 1, with 2 and 6 claims: the Lorenz curve passes through
// (3/4, 1/4), so the area under it is 1/4 and the Gini index 1/2.
func TestExposureInClosedForm(t *testing.T) {
	c := audittest.Run(t, `
data: {d: {path: d.csv}}
models: {m: {formula: y ~ g + offset(log(years)), family: poisson, coefficients: {(Intercept): 0,
  gb: 0.6931471805599453}}}
checks: [calibration]`, audittest.Files{"d.csv": "g,years,y\na,2.5,2\na,0.5,0\nb,1,6\n"}).Checks[0]
	for key, want := range map[string]float64{"expected": 5, "ratio": 1.6, "intercept": math.Log(1.6),
		"slope": math.Log2(9), "gini": 0.5, "lift": 3} {
		audittest.Near(t, key, audittest.Value(t, c.Content, key), want, 1e-7)
	}
	audittest.Near(t, "exposure", audittest.Cell(t, c.Content, "by:g", "a", "exposure"), 3, 1e-12)
	audittest.Near(t, "ratio", audittest.Cell(t, c.Content, "by:g", "b", "ratio"), 3, 1e-12)
}

// The fitted models are trained on as few rows as they score, so their own error is half of the variance.
func TestSizeAndPower(t *testing.T) {
	audittest.SizeAndPower(t, `
data:
  train: {path: examples/data/pima_train.csv, derive: {y: npreg, x: ped, g: "ifelse(age > 30, 'a', 'b')"}}
  test: {path: examples/data/pima_test.csv}
models:
  fitted: {data: train, formula: type ~ glu + bmi + I(npreg > 2), family: binomial}
  frozen: {data: train, formula: y ~ x + g, family: poisson, coefficients: {(Intercept): -1, x: 0.5, gb: 0.3}}
  cox: {data: train, formula: 'Surv(age, type == "Yes") ~ glu + bmi'}
checks:
  - {check: calibration, model: [fitted, cox], data: test}
  - {check: calibration, model: frozen}
study:
  replicates: 300
  scenarios:
    fitted: {model: fitted}
    cox: {model: cox}
    frozen: {model: frozen, rows: 600, covariates: {x: normal, g: {draw: factor, levels: [a, b]}},
      departure: omitted_term, term: x, effect: [0, -0.3]}`, 0.08, 0.85)
}
