package added_test

import (
	"fmt"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func example(t *testing.T, data, keys, check string) result.Check {
	t.Helper()
	spec := fmt.Sprintf("data: {d: {path: examples/data/%s.csv}}\nmodels: {m: {%s}}\nchecks: [%s]", data, keys, check)
	return audittest.Run(t, spec, nil).Checks[0]
}

// The statistics are from R 4: anova's F (times its df) and Rao tests, coxph's score test at iter.max = 0 with its
// score residuals, and generalized least squares at lmer's variances. Splines are Hmisc's, at quantiles of type 1.
func TestStatisticsMatchR(t *testing.T) {
	const (
		trees     = "formula: Volume ~ Girth + Height"
		logTrees  = "formula: 'log(Volume) ~ log(Girth) + poly(Height, 2)'"
		pima      = "formula: type ~ glu + bmi + age, family: binomial, candidates: [ped]"
		insurance = "formula: Claims ~ factor(District) + Group + Age + offset(log(Holders)), family: poisson"
		pbc       = "formula: 'Surv(time, status == 2) ~ age + bili + albumin'"
	)
	for _, c := range []struct {
		data, keys, check, row string
		df, statistic, p       float64 // a p of 0 is not compared
	}{
		{"trees", trees, "form", "Girth", 2, 2 * 16.42412, 2.4441e-05},
		{"trees", trees, "interactions", "Girth:Height", 1, 30.51191, 7.4841e-06},
		{"trees", logTrees, "form", "log(Girth)", 2, 2 * 0.34439, 0.71196},
		{"trees", logTrees, "form", "Height", 2, 2 * 0.92531, 0.40956},
		{"trees", logTrees, "interactions", "log(Girth):poly(Height, 2)", 2, 2 * 0.20503, 0.81598},
		{"pima_train", pima, "form", "bmi", 2, 4.2554206, 0.11911},
		{"pima_train", pima, "form", "age", 2, 5.1489721, 0.076193},
		{"pima_train", pima, "interactions", "glu:age", 1, 1.450516, 0.22845},
		{"pima_train", pima, "omitted", "ped", 1, 6.932725, 0},
		{"insurance", insurance, "interactions", "Group:Age", 9, 10.449075, 0.31537},
		{"insurance", insurance, "omitted", "offset(log(Holders))", 1, 1.958549, 0.16167},
		{"pbc", pbc, "interactions", "age:albumin", 1, 0.6101274, 0},
		{"pbc", pbc, "form", "bili", 2, 48.919694, 0},
		{"heart", "formula: 'Surv(start, stop, event) ~ age + year', cluster: id", "interactions", "age:year", 1,
			1.2328575, 0},
		{"epilepsy_visits", "formula: log(seizures + 1) ~ log(base) + visit + age + (1 | subject)", "interactions",
			"log(base):age", 1, 0.84042, 0},
		{"epilepsy_visits", "formula: seizures ~ log(base) + visit + age, family: poisson, cluster: subject",
			"interactions", "log(base):age", 1, 0.02355024, 0},
	} {
		found, what := example(t, c.data, c.keys, c.check).Content, c.data+" "+c.row
		audittest.Near(t, what+" df", audittest.Cell(t, found, "tests", c.row, "df"), c.df, 0)
		audittest.Near(t, what, audittest.Cell(t, found, "tests", c.row, "statistic"), c.statistic, 1e-4)
		if c.p > 0 {
			audittest.Near(t, what+" p", audittest.Cell(t, found, "tests", c.row, "p"), c.p, 1e-4)
		}
	}
}

// In R, the SD of the change in lm's fitted values over their own SD.
func TestEffectMatchesR(t *testing.T) {
	c := example(t, "trees", "formula: Volume ~ Girth + Height", "form")
	audittest.Near(t, "effect", audittest.Cell(t, c.Content, "tests", "Girth", "effect"), 0.1750680191, 1e-7)
}

func TestFrozenModelIsTestedAfterRefitting(t *testing.T) {
	c := example(t, "trees", "formula: Volume ~ Girth + Height, coefficients: {(Intercept): 0, Girth: 1, Height: 0}",
		"interactions")
	audittest.Near(t, "F", audittest.Cell(t, c.Content, "tests", "Girth:Height", "statistic"), 30.51191, 1e-5)

	// These predictions already have the curve, though at the wrong level and slope.
	c = example(t, "trees", "formula: Volume ~ Girth + Height, predicted: 5 + Girth^2 * Height / 300", "form")
	if p := audittest.Cell(t, c.Content, "tests", "Girth", "p"); p < 0.2 {
		t.Errorf("a curve that the predictions have is found again, with p = %g", p)
	}
}
