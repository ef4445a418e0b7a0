package influence_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

const epilepsy = `
data: {d: {path: examples/data/epilepsy.csv, id: subject, derive: {total: y1 + y2 + y3 + y4}}}
models: {m: {formula: total ~ log(base/4) * treatment + log(age), family: poisson}}
checks: [{check: influence, exact: all%s}]`

// The figures are R's hatvalues, cooks.distance, and coef with and without the row.
func TestEpilepsyPatientMatchesR(t *testing.T) {
	r, rows := audittest.RunRows(t, fmt.Sprintf(epilepsy, ""), nil)
	c := audittest.Check(t, r, "m/influence")
	if c.Verdict != result.Warn || !strings.HasPrefix(c.Summary, "Row 49 ") {
		t.Errorf("%s: %s", c.Verdict, c.Summary)
	}
	audittest.Near(t, "leverage", audittest.Cell(t, c.Content, "top", "49", "leverage"), 0.7511830555, 1e-6)
	audittest.Near(t, "cook", audittest.Cell(t, c.Content, "top", "49", "cook"), 29.0531869432, 1e-6)
	audittest.Near(t, "exact change", rows["m"]["exact_dfbeta:treatmentProgabide"][48], -0.8196655167213, 1e-6)
	if got := audittest.Run(t, fmt.Sprintf(epilepsy, ", fails: true"), nil).Verdict; got != result.Fail {
		t.Errorf("with fails: %s", got)
	}
}

func TestOneStepIsExactForLeastSquares(t *testing.T) {
	_, rows := audittest.RunRows(t, `
data: {d: {path: examples/data/trees.csv}}
models: {m: {formula: Volume ~ Girth + Height}}
checks: [{check: influence, exact: all}]`, nil)
	for row, exact := range rows["m"]["exact_dfbeta:Height"] {
		audittest.Near(t, fmt.Sprint("row ", row+1), rows["m"]["dfbeta:Height"][row], exact, 1e-6)
	}
}

func check(t *testing.T, keys, csv string) result.Check {
	t.Helper()
	r := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {"+keys+"}}\nchecks: [influence]",
		audittest.Files{"d.csv": csv})
	return audittest.Check(t, r, "m/influence")
}

func TestNamesWhatARowDecides(t *testing.T) {
	for _, c := range []struct{ keys, csv, want string }{
		{"formula: y ~ x", "x,y\n1,5\n2,4.2\n3,2.9\n4,2.1\n5,1\n30,40\n", "Row 6 decides the sign of x"},
		{"formula: y ~ g", "g,y\na,1\na,2\na,3\na,2\na,1\na,3\nb,2.5\n", "Row 7 has a leverage of 1"},
		{
			"formula: y ~ g, family: poisson", "g,y\na,1\na,2\na,3\na,2\nb,0\nb,0\nb,1\n",
			"Row 7 alone gives gb a finite estimate",
		},
	} {
		if got := check(t, c.keys, c.csv); got.Verdict != result.Warn || !strings.HasPrefix(got.Summary, c.want) {
			t.Errorf("want %q, got %s: %s", c.want, got.Verdict, got.Summary)
		}
	}
}

func TestFrequencyEqualsRepeatedRows(t *testing.T) {
	counted := check(t, "formula: y ~ x, family: poisson, frequency: k", "x,y,k\n1,2,2\n2,3,1\n3,9,2\n4,8,1\n")
	repeated := check(t, "formula: y ~ x, family: poisson", "x,y\n1,2\n1,2\n2,3\n3,9\n3,9\n4,8\n")
	audittest.Near(t, "Cook's distance", audittest.Value(t, counted.Content, "max_cook"),
		audittest.Value(t, repeated.Content, "max_cook"), 1e-9)
	if listed := len(counted.Tables["top"]); listed != 4 {
		t.Errorf("%d rows are listed, want each of 4 once", listed)
	}
}

// A covariate with no effect has a coefficient near 0, whose sign any row can turn.
func TestOrdinaryDataRarelyWarn(t *testing.T) {
	warned := audittest.Rate(t, 60, func(rng *rand.Rand) bool {
		x, z, y := make([]float64, 200), make([]float64, 200), make([]float64, 200)
		for i := range x {
			x[i], z[i] = rng.NormFloat64(), rng.NormFloat64()
			y[i] = math.Round(100*(0.14*x[i]+rng.NormFloat64())) / 100
		}
		csv := audittest.CSV(audittest.Column{Name: "x", Values: x}, audittest.Column{Name: "z", Values: z},
			audittest.Column{Name: "y", Values: y})
		return check(t, "formula: y ~ x + z", csv).Verdict != result.Pass
	})
	if warned > 0.1 {
		t.Errorf("warned on %.0f%% of correct models", 100*warned)
	}
}

// Six like blocks share eight coefficients, so each has a leverage of 8/6 and none sets a coefficient.
func TestAClustersLeverageIsATrace(t *testing.T) {
	files := audittest.Simulated("y,f,block", 48, func(_ *rand.Rand, row int) []float64 {
		f, block := row%8, row/8
		return []float64{float64(20*f + block + (f+block)%2), float64(f), float64(block)}
	})
	run := func(terms string) result.Check {
		return audittest.Run(t, "data: {d: {path: d.csv}}\nchecks: [{check: influence, exact: 0, cook_limit: 100}]\n"+
			"models: {m: {formula: y ~ "+terms+" + (1 | block)}}", files).Checks[0]
	}
	c := run("factor(f)")
	audittest.Says(t, c, result.Pass)
	audittest.Near(t, "leverage", audittest.Value(t, c.Content, "max_leverage"), 8.0/6, 1e-4)
	audittest.Says(t, run("factor(f) + I(block == 2)"), result.Warn, "Cluster 2 alone")
}

// Without the last row the slope is −1e-8, which has no sign to speak of.
func TestAnEstimateOfZeroHasNoSign(t *testing.T) {
	c := check(t, "formula: y ~ x", "x,y\n0,1\n0,-1\n1,0.99999998\n1,-1\n3,2\n")
	if strings.Contains(c.Summary, "sign of") {
		t.Error(c.Summary)
	}
}
