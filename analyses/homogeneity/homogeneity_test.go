package homogeneity_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func run(t *testing.T, keys string) result.Check {
	t.Helper()
	r := audittest.Run(t, "data: {d: {path: examples/data/epilepsy_visits.csv}}\nchecks: [homogeneity]\nmodels: {m: {"+
		keys+"}}", nil)
	return audittest.Check(t, r, "m/homogeneity")
}

// The ratios are from R: lmer(…, REML = FALSE) against lm, and against lmer with (1 | subject).
func TestCorrelatedSlope(t *testing.T) {
	c := run(t, `formula: "sqrt(seizures) ~ sqrt(base) + visit + (visit | subject)"`)
	audittest.Near(t, "all effects", audittest.Cell(t, c.Content, "tests", "lr", "statistic"), 55.254285, 1e-6)
	const slope = 0.28360673
	audittest.Near(t, "the slope", audittest.Cell(t, c.Content, "tests", "lr:visit", "statistic"), slope, 1e-5)
	audittest.Near(t, "its p, of χ² with 1 and 2 df", audittest.Cell(t, c.Content, "tests", "lr:visit", "p"),
		(math.Erfc(math.Sqrt(slope/2))+math.Exp(-slope/2))/2, 1e-5)
	if c.Verdict != result.Info || !strings.Contains(c.Advice, "slope of visit") {
		t.Errorf("%s: %s %s", c.Verdict, c.Summary, c.Advice)
	}
}

func TestMixtures(t *testing.T) {
	for random, weights := range map[string][2]float64{"(1 | subject)": {0.5, 0}, "(visit || subject)": {0.5, 0.25}} {
		c := run(t, `formula: "sqrt(seizures) ~ sqrt(base) + `+random+`"`)
		lr := audittest.Cell(t, c.Content, "tests", "lr", "statistic")
		audittest.Near(t, random, audittest.Cell(t, c.Content, "tests", "lr", "p"),
			weights[0]*math.Erfc(math.Sqrt(lr/2))+weights[1]*math.Exp(-lr/2), 1e-9)
	}
}

func TestNoVariance(t *testing.T) {
	c := run(t, `formula: "visit ~ (1 | subject)", family: poisson`)
	if lr, p := audittest.Cell(t, c.Content, "tests", "lr", "statistic"),
		audittest.Cell(t, c.Content, "tests", "lr", "p"); lr != 0 || p != 1 {
		t.Errorf("the ratio is %g and p is %g", lr, p)
	}
}

func TestFrozenModelIsSkipped(t *testing.T) {
	c := run(t, `formula: "seizures ~ (1 | subject)", family: poisson,
  coefficients: {(Intercept): 1.6}, parameters: {"sd:(Intercept)": 0.9}`)
	if c.Verdict != result.Skipped {
		t.Errorf("%s: %s", c.Verdict, c.Summary)
	}
}
