package discrimination_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	at "github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

const pima = `
data:
  train: {path: examples/data/pima_train.csv}
  test: {path: examples/data/pima_test.csv}
models:
  m: {data: train, formula: type ~ npreg + glu + ped, family: binomial}
  simple: {data: train, formula: type ~ glu, family: binomial}
  full: {data: train, formula: type ~ npreg + glu + bp + skin + bmi + ped + age, family: binomial}
`

// The values are pROC's ci.auc and roc.test, R's ks.test, and counts.
func TestAgreesWithPROC(t *testing.T) {
	r := at.Run(t, pima+
		`checks: [{check: discrimination, model: m, data: test, with: simple, by: age >= 30, cutoffs: [0.3]}]`, nil)
	c := at.Check(t, r, "m/discrimination").Content
	for key, want := range map[string]float64{
		"auc_lower": 0.795719822845, "auc": 0.841444851277, "auc_upper": 0.887169879710, "ks": 0.56456987699,
	} {
		at.Near(t, key, at.Value(t, c, key), want, 1e-9)
	}
	at.Near(t, "z", at.Cell(t, c, "tests", "simple", "z"), 2.34589591193, 1e-9)
	at.Near(t, "p", at.Cell(t, c, "tests", "simple", "p"), 0.0189814074878, 1e-9)
	at.Near(t, "the tied AUC", at.Cell(t, c, "tests", "simple", "auc"), 0.797054346485, 1e-9)
	at.Near(t, "a subgroup's limit", at.Cell(t, c, "by:age >= 30", "TRUE", "auc_lower"), 0.712809536140, 1e-9)
	for key, want := range map[string]float64{
		"sensitivity": 0.788990825688, "specificity": 0.757847533632, "ppv": 0.614285714286, "npv": 0.880208333333,
		"net_benefit": 0.189328743546,
	} {
		at.Near(t, key, at.Cell(t, c, "cutoffs", "0.3", key), want, 1e-9)
	}
}

// rms::validate with 2,000 resamples gives an optimism of 0.0465 in Dxy and a slope of 0.869. The tolerances are
// three simulation errors.
func TestOptimismAgreesWithRMS(t *testing.T) {
	r := at.Run(t, pima+`checks: [{check: discrimination, model: full, bootstrap: 600}]`, nil)
	c := at.Check(t, r, "full/discrimination").Content
	at.Near(t, "the optimism", at.Value(t, c, "auc_optimism")-0.0465/2, 0, 0.004)
	at.Near(t, "the slope", at.Value(t, c, "slope_corrected")-0.869, 0, 0.02)
}

func TestGroupedRowsEqualSingleOnes(t *testing.T) {
	r := at.Run(t, `
data: {grouped: {path: grouped.csv}, counted: {path: counted.csv}}
models:
  trials: {data: grouped, formula: "cbind(bad, good)", family: binomial, score: points}
  frequencies: {data: counted, formula: y, family: binomial, score: points, frequency: n}
  weights: {data: counted, formula: y ~ 1, family: binomial, predicted: points / 100, weights: n}
  reversed: {data: counted, formula: y, family: binomial, score: -points, frequency: n}
checks: [discrimination]`, at.Files{
		"grouped.csv": "points,bad,good\n10,10,50\n20,20,30\n30,40,10\n",
		"counted.csv": "points,y,n\n10,1,10\n10,0,50\n20,1,20\n20,0,30\n30,1,40\n30,0,10\n",
	})
	single := at.Check(t, r, "frequencies/discrimination").Content
	at.Near(t, "auc", at.Value(t, single, "auc"), (10*25+20*65+40*85)/(70*90.0), 1e-12)
	for _, name := range []string{"trials", "weights"} {
		for key, want := range single.Values {
			at.Near(t, name+": "+key, at.Value(t, at.Check(t, r, name+"/discrimination").Content, key), float64(want), 1e-12)
		}
	}
	if c := at.Check(t, r, "reversed/discrimination"); c.Verdict != result.Warn || !strings.Contains(c.Advice, "minus") {
		t.Errorf("a reversed score: %s: %s", c.Verdict, c.Advice)
	}
}

// Each subject is seen four times with much the same score, so rows taken as independent would reject far too often.
func TestPairedTestHoldsItsLevelWithClusters(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	rejections := func(gain float64) float64 {
		return at.Rate(t, 200, func(rng *rand.Rand) bool {
			var csv strings.Builder
			csv.WriteString("id,y,a,b\n")
			for id := range 80 {
				y := float64(id % 2)
				a, b := (1+gain)*y+rng.NormFloat64(), y+rng.NormFloat64()
				for range 4 {
					fmt.Fprintf(&csv, "%d,%g,%g,%g\n", id, y, a+0.2*rng.NormFloat64(), b+0.2*rng.NormFloat64())
				}
			}
			r := at.Run(t, `
data: {d: {path: d.csv}}
models:
  a: {formula: y, family: binomial, score: a, cluster: id}
  b: {formula: y, family: binomial, score: b, cluster: id}
checks: [{check: discrimination, model: a, with: b}]`, at.Files{"d.csv": csv.String()})
			return at.Cell(t, at.Check(t, r, "a/discrimination").Content, "tests", "b", "p") < 0.05
		})
	}
	if size, power := rejections(0), rejections(1.5); size > 0.09 || power < 0.85 {
		t.Errorf("size %.3f, power %.3f", size, power)
	}
}

func TestOtherResponsesAndNoContrast(t *testing.T) {
	r := at.Run(t, `
data: {d: {path: d.csv}}
models:
  times: {formula: "Surv(time, status)", score: x}
  counts: {formula: count, family: poisson, score: x}
  none: {formula: zero, family: binomial, score: x}`,
		at.Files{"d.csv": "x,time,status,count,zero\n1,1,1,0,0\n2,3,1,0,0\n3,2,1,1,0\n4,4,1,3,0\n"})
	at.Near(t, "concordance", at.Value(t, at.Check(t, r, "times/discrimination").Content, "concordance"), 5.0/6, 1e-12)
	const area = 3.0/32 + 7.0/32 + 0.5
	at.Near(t, "gini", at.Value(t, at.Check(t, r, "counts/discrimination").Content, "gini"), 2*area-1, 1e-12)
	if c := at.Check(t, r, "none/discrimination"); c.Verdict != result.Warn || !math.IsNaN(at.Value(t, c.Content, "auc")) {
		t.Errorf("with no event: %s: %s", c.Verdict, c.Summary)
	}
}
