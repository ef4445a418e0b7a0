package standarderrors_test

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

func TestBreslowsTable2(t *testing.T) {
	r := audittest.Run(t, `
data: {d: {path: examples/data/epilepsy.csv, derive: {total: y1 + y2 + y3 + y4}, filter: subject != 49}}
models: {m: {formula: 'total ~ log(base/4) * I(age/10) + treatment + log(base/4):treatment', family: poisson}}
checks: [{check: standard_errors, simulations: 2000}]`, nil)
	c := r.Checks[0]
	for method, want := range map[string]float64{"model": 0.191, "scaled_deviance": 0.535, "sandwich": 0.403,
		"jackknife_one_step": 0.440, "jackknife": 0.448} {
		audittest.Near(t, method, audittest.Cell(t, c.Content, "se", "treatmentProgabide", method), want, 0.003)
	}
	audittest.Near(t, "bootstrap", audittest.Cell(t, c.Content, "se", "treatmentProgabide", "bootstrap"), 0.466, 0.1)
	if !strings.Contains(c.Summary, "treatmentProgabide") {
		t.Errorf("the treatment's significance changes, but: %s", c.Summary)
	}
}

// The jackknife of a mean is s/√n. The values 1, 1, 2, 4, 4, 4, 12 have s² = 86/6.
func TestJackknifeOfAMeanCountsFrequencies(t *testing.T) {
	r := audittest.Run(t,
		"data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ 1, frequency: k}}\nchecks: [standard_errors]",
		audittest.Files{"d.csv": "y,k\n1,2\n2,1\n4,3\n12,1\n"})
	for _, method := range []string{"jackknife", "jackknife_one_step", "scaled_pearson"} {
		se := audittest.Cell(t, r.Checks[0].Content, "se", "(Intercept)", method)
		audittest.Near(t, method, se*se, 86.0/6/7, 1e-9)
	}
}

func TestResamplesThatLoseALevelAreCounted(t *testing.T) {
	r := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ g}}\nchecks: [standard_errors]",
		audittest.Files{"d.csv": "g,y\na,1\na,2\na,4\na,3\na,7\na,5\nb,3\nb,8\n"})
	c := r.Checks[0]
	// A resample of 8 lacks both rows of b with probability (3/4)⁸.
	audittest.Near(t, "incomplete", audittest.Cell(t, c.Content, "resamples", "bootstrap", "incomplete"), 100, 0.3)
	if !audittest.Warned(c.Content, "failed_resamples") {
		t.Error("no warning")
	}
}
