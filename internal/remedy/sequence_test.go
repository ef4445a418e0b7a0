package remedy_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func TestRemediesBuildOnWhatTheModelHas(t *testing.T) {
	for _, test := range []struct {
		name, model  string
		response     func(r row) float64
		keys, advice string
	}{
		{"power", "formula: sqrt(y) ~ x", func(r row) float64 { return math.Exp(r.x + r.NormFloat64()) },
			"formula: log(y) ~ x\n", "Model log(y)."},
		{"needless power", "formula: log(y) ~ x", func(r row) float64 { return 8 + 2*r.x + r.NormFloat64()/4 },
			"formula: y ~ x\n", "Model y."},
		{"hurdle", "formula: y ~ x + z\nfamily: poisson\nhurdle: ~ x",
			func(r row) float64 { return r.binary(r.x+2*r.z) * r.poisson(9) }, "hurdle: ~ x + z\n", "Set hurdle: ~ x + z."},
		{"dispersion", "formula: y ~ x + z\ndispersion: ~ x",
			func(r row) float64 { return r.NormFloat64() * math.Exp(r.x/2+r.z/2) }, "dispersion: ~ x + z\n",
			"Set dispersion: ~ x + z."},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			cause := audittest.Run(t, specOf(test.model), simulated(300, test.response)).Models[0].Diagnosis[0]
			if cause.Remedy == nil || !strings.HasPrefix(cause.Remedy.YAML, test.keys) ||
				!strings.Contains(cause.Advice, test.advice) {
				t.Errorf("got %+v: %s", cause.Remedy, cause.Advice)
			}
		})
	}
}

// The fall from one power to another is the difference of their falls from the first power, which are R's.
func TestADropBetweenPowersHasBothJacobians(t *testing.T) {
	r := audittest.Run(t, "diagnose: true\ndata: {d: {path: examples/data/trees.csv}}\n"+
		"models: {m: {formula: I(Volume^2) ~ Girth + Height}}", nil)
	drop := func(remedy string) float64 {
		return audittest.Cell(t, r.Models[0].Diagnosis[0].Content, "candidates", remedy, "drop")
	}
	audittest.Near(t, "the root", drop("Model sqrt(Volume)")-drop("Model Volume"), 31.07309616, 1e-8)
}

// The data are Silverman's (1985), from MASS.
func TestNoRemedyUndoesAnother(t *testing.T) {
	for _, link := range []string{"identity", "log"} {
		text := specOf("formula: accel ~ ns(times, 7)\nlink: " + link)
		for _, cause := range audittest.Run(t, text, audittest.Testdata(t, "mcycle.csv")).Models[0].Diagnosis {
			if strings.Contains(cause.Advice, "Set link: log") {
				t.Errorf("from the %s link: %s", link, cause.Advice)
			}
		}
	}
}

// The data are Crampton's (1947), R's ToothGrowth. The interaction has p = 0.027, and the failure an adjusted
// p near 0.05, so alpha is raised to keep it clear of the boundary.
func TestAWeakVoteRepairsAFailureThatHasNoOtherRemedy(t *testing.T) {
	text := specOf("formula: len ~ supp + log(dose)") + "alpha: 0.1"
	cause := audittest.Run(t, text, audittest.Testdata(t, "teeth.csv")).Models[0].Diagnosis[0]
	if cause.Kind != result.CauseInteraction || cause.Remedy == nil || cause.Remedy.Verdict != result.Pass {
		t.Errorf("got %s with %+v", cause.Kind, cause.Remedy)
	}
}

// The data are Yates's (1935) split plot, from MASS.
func TestASplitPlotGetsItsWholePlots(t *testing.T) {
	text := specOf("formula: Y ~ N + V + (1 | B)")
	cause := audittest.Run(t, text, audittest.Testdata(t, "oats.csv")).Models[0].Diagnosis[0]
	if drop := audittest.Cell(t, cause.Content, "candidates", "Add (1 | B:V)", "drop"); !(drop > 7) {
		t.Errorf("the whole plots gain %g", drop)
	}
}

func TestASplineTakesThePlaceOfAnother(t *testing.T) {
	for _, terms := range []string{"times", "ns(times, 3)", "poly(times, 3)"} {
		text := specOf("formula: accel ~ "+terms) + "checks: [form]"
		m := audittest.Run(t, text, audittest.Testdata(t, "mcycle.csv")).Models[0]
		remedy := m.Diagnosis[0].Remedy
		if remedy == nil || !strings.HasPrefix(remedy.YAML, "formula: accel ~ ns(times, ") ||
			strings.Contains(string(remedy.Keys["formula"]), "+") {
			t.Errorf("%s: got %+v", terms, remedy)
		}
	}
}
