package calibration_test

import (
	"math"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The thresholds ∓log 3 give the three categories the shares ¼, ½ and ¼.
func TestOrdinalCategoriesAgainstTheirStatedShares(t *testing.T) {
	for counts, want := range map[string]result.Verdict{
		"1,100\n2,200\n3,100\n": result.Pass, "1,140\n2,120\n3,140\n": result.Fail,
	} {
		r := audittest.Run(t, `
data: {d: {path: d.csv, derive: {x: 0 * y}}}
models:
  m:
    {formula: y ~ x, family: ordinal, frequency: n, coefficients: {x: 1}, parameters: {1|2: -1.0986123, 2|3: 1.0986123}}
checks: [calibration]`, audittest.Files{"d.csv": "y,n\n" + counts})
		found := audittest.Check(t, r, "m/calibration")
		audittest.Near(t, "the expected count", audittest.Cell(t, found.Content, "categories", "2", "expected"), 200, 1e-6)
		audittest.Near(t, "the ratio of steps", audittest.Value(t, found.Content, "ratio"), 1, 1e-6)
		if found.Verdict != want {
			t.Errorf("got %s, want %s: %s", found.Verdict, want, found.Summary)
		}
	}
}

// An exponential model trained on d events in a time T expects d·T′/T in a new time T′, with a variance from the
// training of that squared over d. The test is then the likelihood ratio between two Poisson counts.
func TestExponentialModelOnOtherData(t *testing.T) {
	r := audittest.Run(t, `
data: {d: {path: d.csv}, new: {path: new.csv}}
models: {m: {data: d, formula: "Surv(t, e) ~ 1", distribution: exponential, frequency: n}}
checks: [{check: calibration, data: new, horizon: 2}]`,
		audittest.Files{"d.csv": "t,e,n\n1,1,400\n3,0,1200\n", "new.csv": "t,e,n\n1,1,1300\n3,0,3100\n"})
	found := audittest.Check(t, r, "m/calibration").Content
	audittest.Near(t, "the expected events", audittest.Value(t, found, "expected"), 1060, 1e-6)
	audittest.Near(t, "the risk", audittest.Value(t, found, "predicted_risk"), -math.Expm1(-0.2), 1e-6)
	pooled := 1700.0 / 14600
	ratio := 2 * (400*math.Log(400/(4000*pooled)) + 1300*math.Log(1300/(10600*pooled)))
	audittest.Near(t, "the deviate", audittest.Cell(t, found, "tests", "overall", "statistic"), math.Sqrt(ratio), 1e-4)
}

func TestSizeOnOrdinalAndParametricModels(t *testing.T) {
	const trees = `{path: examples/data/trees.csv,
  derive: {x: Girth, g: Height, y: 1 + Height %% 4, time: Volume, dead: 1}}`
	audittest.SizeAndPower(t, "data: {d: "+trees+", new: "+trees+"}"+`
models:
  ordinal: {data: d, formula: y ~ x + g, family: ordinal}
  weibull: {data: d, formula: "Surv(time, dead) ~ x + g", distribution: weibull}
checks: [{check: calibration, data: new}]
study:
  replicates: 200
  rows: [100]
  covariates: {x: normal, g: binary}
  scenarios:
    ordinal: {model: ordinal, coefficients: {x: 0.8, g: 0.6}, parameters: {1|2: -1, 2|3: 0.3, 3|4: 1.5}}
    weibull: {model: weibull, coefficients: {(Intercept): 1, x: 0.5, g: 0.5}, parameters: {scale: 0.7}}`, 0.08, 0)
}
