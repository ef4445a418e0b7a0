package compare_test

import (
	"slices"
	"testing"

	at "github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The values are sums of R's binomial()$dev.resids on the test set, and t.test of their differences.
func TestHoldoutAgreesWithR(t *testing.T) {
	r := at.Run(t, `
data:
  train: {path: examples/data/pima_train.csv}
  test: {path: examples/data/pima_test.csv}
models:
  m: {data: train, formula: type ~ npreg + glu + ped, family: binomial}
  simple: {data: train, formula: type ~ glu, family: binomial}
checks: [{check: compare, model: simple, with: m, data: test}]`, nil)
	c := at.Check(t, r, "simple/compare").Content
	at.Near(t, "m", at.Cell(t, c, "models", "m", "deviance"), 308.180459307914, 1e-8)
	at.Near(t, "simple", at.Cell(t, c, "models", "simple", "deviance"), 327.857370142528, 1e-8)
	at.Near(t, "p", at.Cell(t, c, "tests", "m", "p"), 0.181460903837, 1e-6)
}

func TestDoubleLiftGroupsByTheRatioOfPredictions(t *testing.T) {
	r := at.Run(t, `
data: {d: {path: d.csv}}
models:
  a: {formula: y ~ offset(log(e)), family: poisson, predicted: a * e}
  b: {formula: y ~ offset(log(e)), family: poisson, predicted: 2 * e}
checks: [{check: compare, model: a, with: b}]`, at.Files{"d.csv": "y,e,a\n9,3,4\n1,1,1\n3,1,4\n5,3,1\n"})
	chart := at.Chart(t, at.Check(t, r, "a/compare").Content, "double_lift:b")
	for k, want := range []result.Numbers{{1.5, 3}, {1, 4}, {2, 2}} {
		if got := chart.Series[k]; !slices.Equal(got.Y, want) {
			t.Errorf("%s: %v, want %v", got.Name, got.Y, want)
		}
	}
}
