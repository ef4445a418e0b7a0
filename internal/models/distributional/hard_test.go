package distributional_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

// twoGroups repeats the responses of the groups a and b ten times each.
func twoGroups(a, b string) audittest.Files {
	rows := strings.ReplaceAll(a, " ", ",a\n") + ",a\n" + strings.ReplaceAll(b, " ", ",b\n") + ",b\n"
	return audittest.Files{"d.csv": "y,g\n" + strings.Repeat(rows, 10)}
}

func TestHardDataGiveANamedWarning(t *testing.T) {
	const inflated, nb = "family: poisson, zero: ~ ", "family: negative_binomial, "
	for _, c := range []struct {
		keys, a, b, code, says string
		fitted                 bool
	}{
		{inflated + "1", "0 1 1 1 2 2", "1 2 3", "boundary", "structural zero goes to 0", true},
		{inflated + "g", "0 0 3 4 5", "3 4 5", "separation", "gb in the zero part runs", true},
		{inflated + "1", "0 0 3 4 5", "0 0 0", "separation", "estimate of gb runs", true},
		{inflated + "1", "0 0", "0 0", "separation", "is 0 in every row", false},
		{inflated + "1", "0 1", "0 1 1", "separation", "never above 1", false},
		{nb + "zero: ~ 1", "0 0 4 5 6", "0 5 6 7", "boundary", "θ = 1/φ goes to infinity", true},
		{nb + "dispersion: ~ g", "0 1 9 20", "5 6 7", "boundary", "In the dispersion part, gb cannot", true},
		{nb + "hurdle: ~ 1", "0 1 1 1 1 1 1 1 2 40", "0 1 1 1 1 1 1 90", "boundary", "φ goes to infinity", true},
		{"family: negative_binomial_linear", "4 5 6", "5 6 7", "boundary", "φ is 0", true},
		{"family: poisson, hurdle: ~ 1", "1 2 3", "2 3 5", "boundary", "zero-truncated", true},
		{"family: poisson, hurdle: ~ g", "0 2 3", "2 3 5", "separation", "gb in the zero part runs", true},
		{"family: poisson, hurdle: ~ 1", "0 2 3", "0 1 1", "separation", "no count above 1", true},
		{"family: poisson, hurdle: ~ 1", "0 2 3", "0 0", "aliased", "gb", true},
		{"family: beta", "0.2 0.4", "0.7 1", "boundary", "exactly 0 or 1 in 10 rows", false},
		{"family: beta", "0.2", "0.7", "exact_fit", "exactly", false},
		{"dispersion: ~ g", "1 2 4", "0.3 0.3", "not_converged", "dispersion of some rows goes to 0", false},
	} {
		r := audittest.Run(t, specOf("d.csv", "formula: y ~ g, "+c.keys, "default"), twoGroups(c.a, c.b))
		m := r.Models[0]
		if (m.Status == result.StatusOK) != c.fitted || !slices.ContainsFunc(m.Warnings, func(w result.Warning) bool {
			return w.Code == c.code && strings.Contains(w.Message, c.says)
		}) {
			t.Errorf("%s on %s and %s: %s with %v", c.keys, c.a, c.b, m.Status, m.Warnings)
		}
		for _, finding := range r.Checks {
			if finding.Verdict == result.Error && c.fitted {
				t.Errorf("%s on %s and %s: %s: %s", c.keys, c.a, c.b, finding.Name, finding.Summary)
			}
		}
	}
}

func TestCombinationsWithoutMeaningAreRefused(t *testing.T) {
	for keys, says := range map[string]string{
		"family: poisson, zero: ~ 1, hurdle: ~ 1":  "not both",
		"family: gamma, zero: ~ 1":                 "use family: tweedie",
		"family: binomial, hurdle: ~ 1":            `"hurdle" needs family: poisson`,
		"family: poisson, dispersion: ~ g":         "whose mean fixes its variance",
		"family: quasipoisson, dispersion: ~ g":    "negative_binomial_linear has the same variance",
		"family: poison, zero: ~ 1":                `did you mean "poisson"`,
		"family: poisson, zero: ~ 0":               "has no term",
		"family: poisson, zero: ~":                 "a lone ~ is an empty value",
		"family: poisson, zeros: ~ 1":              `did you mean "zero"`,
		"family: beta, link: sqrt":                 "has no sqrt link",
		"family: beta":                             "y is 2.5 in row 2",
		"family: negative_binomial_linear":         "needs whole counts",
		"dispersion: ~ 1, start: [1]":              `"start" has 1 value`,
		"dispersion: ~ g, coefficients: {gb: 1}":   "no dispersion coefficient is given",
		"dispersion: ~ 1, type: distributional, x": `unknown key "x"`,
	} {
		got := audittest.Fails(t, specOf("d.csv", "formula: y ~ g, "+keys, ""), twoGroups("1 2.5", "3 4"))
		if !strings.Contains(got, says) {
			t.Errorf("%s: %s", keys, got)
		}
	}
}

func TestDefaultAuditHoldsItsSizeAndFindsFaults(t *testing.T) {
	const parameters = `parameters: {"zero:(Intercept)": -0.5`
	for name, c := range map[string]struct{ audited, scenario string }{
		"overdispersion": {"family: poisson, zero: ~ 1", parameters + "}, departure: extra_dispersion, effect: [0, 1.5]"},
		"a square": {"family: negative_binomial, hurdle: ~ 1",
			parameters + ", phi: 0.3}, departure: omitted_term, term: x^2, effect: [0, -0.35]"},
	} {
		t.Run(name, func(t *testing.T) {
			audittest.SizeAndPower(t, "models: {m: {formula: y ~ x, "+c.audited+"}}\n"+
				"study: {replicates: 100, rows: [200], covariates: {x: normal}, scenarios: {s: {model: m, "+
				"coefficients: {(Intercept): 1.5, x: 0.4}, "+c.scenario+"}}}", 0.1, 0.8)
		})
	}
}

// The zero part of a hurdle is a logistic regression, which for one factor has the likelihood ratio of a 2 × 2 table.
func TestTermMissingFromTheZeroPartFails(t *testing.T) {
	r := audittest.Run(t, specOf("d.csv", "formula: y ~ g, family: poisson, hurdle: ~ 1", "zero_inflation"),
		twoGroups("0 0 0 0 3", "0 2 3 4 5"))
	c := r.Checks[0]
	// Pearson's χ² of the table (40, 10; 10, 40) is 36, which is less than its likelihood ratio of 38.5.
	audittest.Near(t, "χ²", audittest.Cell(t, c.Content, "tests", "hurdle: g", "chisq"), 36, 1e-6)
	if c.Verdict != result.Fail || !strings.Contains(c.Summary, "follows g") {
		t.Errorf("%s: %s", c.Verdict, c.Summary)
	}
}

// So large a fault makes the observed information on the added columns negative.
func TestGrossCurveFailsInAnyUnits(t *testing.T) {
	rng, x, y := random.Seed(1).Rand(), make([]float64, 200), make([]float64, 200)
	for i := range x {
		x[i] = rng.NormFloat64()
		y[i] = x[i] + 3*x[i]*x[i] + rng.NormFloat64()/2
	}
	data := audittest.CSV(audittest.Column{Name: "x", Values: x}, audittest.Column{Name: "y", Values: y})
	for _, response := range []string{"y", "I(y / 1e6)"} {
		r := audittest.Run(t, specOf("d.csv", "formula: "+response+" ~ x, dispersion: ~ 1", "form"),
			audittest.Files{"d.csv": data})
		if c := r.Checks[0]; c.Verdict != result.Fail {
			t.Errorf("%s: %s: %s", response, c.Verdict, c.Summary)
		}
	}
}

// Against new counts that are half again as large, calibration fails, and against counts like the old it passes.
func TestCalibrationOnOtherData(t *testing.T) {
	draw := func(seed int, level float64) string {
		rng, x, y := random.Seed(1).At(seed).Rand(), make([]float64, 1000), make([]float64, 1000)
		for i := range x {
			x[i] = rng.NormFloat64()
			y[i] = family.DrawBinomial(rng, 1, 1/(1+math.Exp(x[i]))) * family.DrawPoisson(rng, level*math.Exp(x[i]/2))
		}
		return audittest.CSV(audittest.Column{Name: "x", Values: x}, audittest.Column{Name: "y", Values: y})
	}
	r := audittest.Run(t, `data: {d: {path: d.csv}, same: {path: same.csv}, more: {path: more.csv}}
models: {m: {data: d, formula: y ~ x, family: poisson, zero: ~ x}}
checks: [{check: calibration, id: same, data: same}, {check: calibration, id: more, data: more}]`,
		audittest.Files{"d.csv": draw(1, 4), "same.csv": draw(2, 4), "more.csv": draw(3, 6)})
	same, more := audittest.Check(t, r, "m/same"), audittest.Check(t, r, "m/more")
	audittest.Near(t, "actual over expected", audittest.Value(t, more.Content, "ratio"), 1.5, 0.1)
	if same.Verdict != result.Pass || more.Verdict != result.Fail {
		t.Errorf("%s: %s; %s: %s", same.Verdict, same.Summary, more.Verdict, more.Summary)
	}
}
