package ordinal_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func data(t *testing.T) audittest.Files { return audittest.Testdata(t, "data.csv") }

func spec(dataKeys, modelKeys, checks string) string {
	return "data: {d: {path: d.csv, " + dataKeys + "}}\nmodels: {m: {family: ordinal, " + modelKeys + "}}\nchecks: [" +
		checks + "]"
}

// R's answers come from testdata/expected.R.
func TestFitsEqualRs(t *testing.T) {
	audittest.AgreesWithExpected(t, "family: ordinal", "proportional_odds", 2e-5)
}

func TestTwoCategoriesAreALogisticRegression(t *testing.T) {
	r := audittest.Run(t, `
data: {d: {path: d.csv}}
models: {m: {formula: y > 2 ~ x + g, family: ordinal}, glm: {formula: y > 2 ~ x + g, family: binomial}}
checks: []`, data(t))
	m, glm := audittest.Model(t, r, "m").Content, audittest.Model(t, r, "glm").Content
	audittest.Near(t, "the threshold", audittest.Cell(t, m, "thresholds", "FALSE|TRUE", "estimate"),
		-audittest.Cell(t, glm, "coefficients", "(Intercept)", "estimate"), 1e-6)
	for _, column := range []string{"estimate", "se"} {
		audittest.Near(t, column, audittest.Cell(t, m, "coefficients", "x", column),
			audittest.Cell(t, glm, "coefficients", "x", column), 1e-5)
	}
}

func TestHardDataGiveNamedWarnings(t *testing.T) {
	const words = `derive: {word: "ifelse(y == 1, 'low', ifelse(y == 2, 'mid', 'high'))"}`
	for _, c := range []struct{ data, model, want string }{
		{"", "formula: y ~ x", ""},
		{"factors: {y: [0, 1, 2, 2.5, 3, 4]}", "formula: y ~ x", "empty_category"},
		{"filter: y != 2", "formula: y ~ x", "empty_category"},
		{words, `formula: "as.character(word) ~ x"`, ""},
		{`derive: {word: "as.character(ifelse(y == 1, 'low', ifelse(y == 2, 'mid', 'high')))"}`, "formula: word ~ x",
			"category_order"},
		{words + ", factors: {word: [high, low, mid]}", "formula: word ~ x", ""},
		{"", `formula: "y ~ x + I(y == 4 & id < 9)"`, "separation"},
		{"", `formula: "y ~ I(y + o / 2)"`, "separation"},
		{"", `formula: "y ~ x + I(2 * x + 1)"`, "aliased"},
		{"", "formula: y ~ x, weights: ceiling(w)", "count_weights"},
	} {
		var codes []string
		r := audittest.Run(t, spec(c.data, c.model, ""), data(t))
		for _, w := range audittest.Model(t, r, "m").Warnings {
			codes = append(codes, w.Code)
		}
		if got := strings.Join(codes, " "); !strings.HasPrefix(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s, %s: got the warnings %q, want %q", c.data, c.model, got, c.want)
		}
	}
}

func TestRefusalsGiveTheirReason(t *testing.T) {
	for keys, want := range map[string]string{
		`formula: "y ~ x + (1 | id)"`:             "clmm",
		`formula: "cbind(y, id) ~ x"`:             "frequency",
		"formula: y > 0 ~ x":                      "at least two categories",
		"formula: x ~ g":                          "group them with cut()",
		"formula: y ~ x, dispersion: ~ 0 + g":     "keeps its intercept",
		"formula: y ~ 1, predicted: o":            "one prediction a row",
		"formula: y ~ x, coefficients: {x: 1}":    "needs its thresholds",
		frozen + `{"1|2": 0, "2|3": 2, "3|4": 1}`: "3|4 must be above 2|3",
		frozen + `{"1|2": 0, "2|3": 2}`:           "not among the categories",
	} {
		if got := audittest.Fails(t, spec("", keys, ""), data(t)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %q", keys, got, want)
		}
	}
}

const frozen = "formula: y ~ x, coefficients: {x: 0.5}, parameters: "

func TestStatedThresholdsMayHaveCategoriesThatTheRowsLack(t *testing.T) {
	r := audittest.Run(t, spec("", frozen+`{"1|2": -1, "2|3": 0, "3|4": 1}`, ""),
		audittest.Files{"d.csv": "y,x\n2,2\n4,0\n"})
	cdf := func(z float64) float64 { return 1 / (1 + math.Exp(-z)) }
	audittest.Near(t, "the log-likelihood", audittest.Value(t, audittest.Model(t, r, "m").Content, "loglik"),
		math.Log((cdf(-1)-cdf(-2))*(1-cdf(1))), 1e-12)
}

// Deleting the only row of a category must give the fit of the other rows, which have one threshold less.
func TestDeletingACategorysOnlyRow(t *testing.T) {
	const lone = `derive: {z: "ifelse(x == max(x), 1.5, y)"}`
	files := data(t)
	r := audittest.Run(t, spec(lone, "formula: z ~ x", "influence"), files)
	rest := audittest.Run(t, spec("filter: x < max(x)", "formula: y ~ x", ""), files)
	full := audittest.Model(t, r, "m").Content
	change := audittest.Cell(t, full, "coefficients", "x", "estimate") -
		audittest.Cell(t, audittest.Model(t, rest, "m").Content, "coefficients", "x", "estimate")
	found := audittest.Check(t, r, "m/influence")
	if found.Verdict == result.Error {
		t.Fatal(found.Summary)
	}
	audittest.Near(t, "the shift in standard errors", math.Abs(float64(found.Tables["top"][0].Numbers["shift"])),
		math.Abs(change)/audittest.Cell(t, full, "coefficients", "x", "se"), 1e-4)
}

// A frozen model whose thresholds are all too high by 1 is off in its level alone.
func TestTheDiagnosisMovesAFrozenModelsThresholds(t *testing.T) {
	r := audittest.Run(t, "diagnose: true\n"+spec("", `formula: y ~ x + g, coefficients: {x: 0.8, gb: 0.6, gc: 0},
  parameters: {"1|2": -0.5, "2|3": 1, "3|4": 2.2}`, "calibration"), data(t))
	cause := audittest.Model(t, r, "m").Diagnosis[0]
	if cause.Kind != result.CauseLevel || cause.Remedy == nil || cause.Remedy.Verdict != result.Pass {
		t.Errorf("got %s: %s %s", cause.Kind, cause.Summary, cause.Advice)
	}
}
