package engine_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// awkward is 36 rows with a count, a constant, an exact line, signed values and survival times.
func awkward() audittest.Files {
	text := "id,x,z,g,cl,y,three,line,signed,time\n"
	for i := range 36 {
		x, signed := math.Round(1000*math.Sin(float64(i*i+1)))/1000, 5+i%4
		if i%3 == 2 {
			signed = i%4 - 2
		}
		text += fmt.Sprintf("%d,%g,%d,%c,%d,%d,3,%g,%d,%d\n", i+1, x, i*7%11+1, 'a'+i%3, i/4, i*i%7+1, 2*x+1, signed,
			i*5%37+1)
	}
	return audittest.Files{"d.csv": text}
}

func awkwardSpec(filter, model, checks string) string {
	return fmt.Sprintf("data: {d: {path: d.csv, filter: %s}, v: {path: d.csv}}\n"+
		"models: {m: {data: d, %s}, o: {data: d, %[2]s}}\nchecks: [%s]", filter, model, checks)
}

const everyCheck = `{check: explore, model: m}, {check: cumulative_residuals, model: m},
  {check: residuals, model: m}, {check: influence, model: m},
  {check: collinearity, model: m}, {check: terms, model: m}, {check: terms, model: m, id: add, add: {square: [I(z^2)]}},
  {check: compare, model: m, with: o}, {check: calibration, model: m, data: v}, {check: drift, model: m, data: v},
  {check: predictions, model: m}`

const everyGLMCheck = everyCheck + `, {check: partial_residuals, model: m}, {check: zero_inflation, model: m},
  {check: link, model: m},
  {check: goodness_of_fit, model: m}, {check: independence, model: m},
  {check: independence, model: m, id: within, cluster: cl},
  {check: standard_errors, model: m, simulations: 20}`

func TestEveryCheckSpeaksSenseOfADegenerateModel(t *testing.T) {
	nonsense := regexp.MustCompile(`NaN|Inf\b|%!`)
	for _, c := range []struct{ filter, model, checks string }{
		{"id == 2", "formula: y ~ 1", everyGLMCheck},
		{"id < 3", "formula: y ~ x", everyGLMCheck},
		{"id < 4", "formula: y ~ x", everyGLMCheck},
		{"id < 4", "formula: y ~ x, family: quasipoisson", everyGLMCheck},
		{"id < 3", "formula: id > 1 ~ 1, family: binomial", everyGLMCheck},
		{"id > 0", "formula: y ~ 0 + offset(x), family: poisson", everyGLMCheck},
		{"id > 0", "formula: y ~ x, family: poisson, link: identity, start: [3, 0]", everyGLMCheck},
		{"id > 0", "formula: y ~ x + (1 | cl), family: poisson, start: [1, 0]", everyCheck},
		{"id > 0", "formula: Surv(time) ~ three", everyCheck},
		{"id < 3", "formula: Surv(time) ~ 1", everyCheck},
	} {
		for _, found := range audittest.Run(t, awkwardSpec(c.filter, c.model, c.checks), awkward()).Checks {
			if found.Verdict == result.Error || nonsense.MatchString(found.Summary) {
				t.Errorf("%s where %s: %s is %s: %s", c.model, c.filter, found.Name, found.Verdict, found.Summary)
			}
		}
	}
}

func TestRoundingErrorIsNotJudged(t *testing.T) {
	for model, checks := range map[string]string{
		"formula: three ~ x + g":                         everyGLMCheck,
		"formula: three ~ x + g, family: gamma":          everyGLMCheck,
		"formula: three ~ x + g, family: poisson":        everyGLMCheck,
		"formula: three ~ x + g, family: quasipoisson":   everyGLMCheck,
		"formula: line ~ x + z":                          everyGLMCheck,
		"formula: three ~ x + (1 | cl), family: poisson": everyCheck + ", {check: independence, model: m}",
	} {
		r := audittest.Run(t, awkwardSpec("id > 0", model, checks), awkward())
		for _, found := range r.Checks {
			if found.Verdict.Compare(result.Pass) > 0 || strings.Contains(found.Summary, "Significant") ||
				strings.Contains(found.Summary, "depends on the method") {
				t.Errorf("%s: %s is %s: %s", model, found.Name, found.Verdict, found.Summary)
			}
		}
		if free := !strings.Contains(model, " poisson"); audittest.Warned(r.Models[0].Content, "exact_fit") != free {
			t.Errorf("%s: warnings %v", model, r.Models[0].Warnings)
		}
	}
}

func TestCalibrationAllowsForADispersionFromFewRows(t *testing.T) {
	for filter, want := range map[string]result.Verdict{"id < 3": result.Info, "id < 4": result.Pass} {
		found := audittest.Run(t, awkwardSpec(filter, "formula: y ~ x", "{check: calibration, data: v}"), awkward()).Checks[0]
		if found.Verdict != want {
			t.Errorf("where %s: %s, want %s: %s", filter, found.Verdict, want, found.Summary)
		}
	}
}

func TestALogLinkNamesALevelWhoseMeanIsNegative(t *testing.T) {
	m := audittest.Run(t, awkwardSpec("id > 0", "formula: signed ~ g, link: log", ""), awkward()).Models[0]
	if !audittest.Warned(m.Content, "separation") || !strings.Contains(m.Warnings[0].Message, "gc") {
		t.Errorf("warnings %v", m.Warnings)
	}
	audittest.Near(t, "intercept", audittest.Cell(t, m.Content, "coefficients", "(Intercept)", "estimate"), math.Log(6.5),
		1e-8)
}

func TestAFrozenModelIsNotExtended(t *testing.T) {
	spec := awkwardSpec("id == 2", "formula: y ~ g, family: poisson, coefficients: {(Intercept): 1, gb: 0, gc: 0}",
		"{check: terms, add: {z: [z]}}")
	if found := audittest.Run(t, spec, awkward()).Checks[0]; found.Verdict != result.Skipped {
		t.Errorf("%s: %s", found.Verdict, found.Summary)
	}
}

func TestMistakesInAModelHaveAPlace(t *testing.T) {
	for model, want := range map[string]string{
		"formula: y ~ x + g, coefficients: {(Intercept): 1, x: 0}": `spec.yaml:2:\d+: no coefficient is given for gb and gc`,
		"formula: y ~ x, cluster: three":                           `spec.yaml:2:\d+: three has one value in the rows used`,
	} {
		if got := audittest.Fails(t, awkwardSpec("id > 0", model, ""),
			awkward()); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%s: %s", model, got)
		}
	}
}
