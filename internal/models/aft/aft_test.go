package aft_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

func data(t *testing.T) audittest.Files { return audittest.Testdata(t, "data.csv") }

func spec(modelKeys, checks string) string {
	return "data: {d: {path: d.csv}}\nmodels: {m: {" + modelKeys + "}}\nchecks: [" + checks + "]"
}

func weibull(formula string) string { return `distribution: weibull, formula: "` + formula + `"` }

// R's answers come from testdata/expected.R.
func TestFitsEqualRs(t *testing.T) { audittest.AgreesWithExpected(t, "", "", 2e-6) }

// The exponential's rate is the events over the time at risk, and a martingale residual is the event less the rate
// times the time. A row censored at time 0 adds nothing.
func TestExponentialInClosedForm(t *testing.T) {
	r, rows := audittest.RunRows(t, spec(`formula: "Surv(t, d) ~ 1", distribution: exponential`, "residuals"),
		audittest.Files{"d.csv": "t,d\n1,1\n3,0\n4,1\n0,0\n"})
	m := audittest.Model(t, r, "m").Content
	audittest.Near(t, "the mean time", audittest.Cell(t, m, "coefficients", "(Intercept)", "time_ratio"), 4, 1e-7)
	audittest.Near(t, "its error", audittest.Cell(t, m, "coefficients", "(Intercept)", "se"), math.Sqrt(0.5), 1e-7)
	for row, want := range []float64{0.75, -0.75, 0, 0} {
		audittest.Near(t, "a martingale residual's error", rows["m"]["martingale"][row]-want, 0, 1e-7)
	}
}

func TestUnitsOfTimeAndCovariatesChangeNoTest(t *testing.T) {
	files := data(t)
	days := audittest.Run(t, spec(weibull("Surv(time, status) ~ x + g"), "kaplan_meier"), files)
	seconds := audittest.Run(t, spec(weibull("Surv(86400 * time, status) ~ I(1e6 * x + 1e9) + g"), "kaplan_meier"), files)
	want := audittest.Check(t, days, "m/kaplan_meier").Tables["tests"]
	if len(want) != 4 {
		t.Fatalf("got %d tests, want 4", len(want))
	}
	for k, row := range audittest.Check(t, seconds, "m/kaplan_meier").Tables["tests"] {
		audittest.Near(t, "the p of "+row.Name, float64(row.Numbers["p"]), float64(want[k].Numbers["p"]), 1e-4)
	}
}

func TestALevelWithoutEventsIsNamed(t *testing.T) {
	r := audittest.Run(t, spec(weibull("Surv(time, status == 1 & g != 'c') ~ x + g"), "default"), data(t))
	if w := audittest.Model(t, r, "m").Warnings; len(w) != 1 || w[0].Code != "separation" ||
		!strings.Contains(w[0].Message, "gc") {
		t.Errorf("got %v", w)
	}
}

func TestRefusalsGiveTheirReason(t *testing.T) {
	const frozen = ", coefficients: {(Intercept): 2}"
	for keys, want := range map[string]string{
		weibull("Surv(o - o, time, status) ~ x"):                                "no start times",
		weibull("Surv(time, status) ~ x + strata(g)"):                           "dispersion: ~ g",
		weibull("Surv(time, status) ~ x + (1 | id)"):                            "no random effects",
		weibull("Surv(floor(time), status) ~ x"):                                "event at time 0",
		weibull("Surv(time - 1, status) ~ x"):                                   "is negative",
		weibull("Surv(time, status > 1) ~ x"):                                   "has no events",
		weibull("Surv(upper, lower, type = 'interval2') ~ x"):                   "holds no time",
		weibull("Surv(first, upper, id, type = 'interval') ~ x"):                "3 for interval-censored",
		weibull("Surv(time, status) ~ 1") + frozen:                              "needs its scale",
		weibull("Surv(time, status) ~ 1") + ", predicted: o":                    "one prediction a row",
		`formula: "Surv(time) ~ x", distribution: exponential, dispersion: ~ g`: "scale of 1",
	} {
		if got := audittest.Fails(t, spec(keys, ""), data(t)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %q", keys, got, want)
		}
	}
}

func TestEqualTimesHaveNoScale(t *testing.T) {
	r := audittest.Run(t, spec(weibull("Surv(t) ~ 1"), ""), audittest.Files{"d.csv": "t\n2\n2\n2\n2\n"})
	if m := audittest.Model(t, r, "m"); !audittest.Warned(m.Content, "not_converged") {
		t.Errorf("got %s with %v", m.Status, m.Warnings)
	}
}

func TestCompareKnowsWhichModelsAreNested(t *testing.T) {
	const models = `
data: {d: {path: d.csv}}
models:
  m: {formula: "Surv(time, status) ~ x + g", distribution: weibull}
  exponential: {formula: "Surv(time, status) ~ x + g", distribution: exponential}
  lognormal: {formula: "Surv(time, status) ~ x", distribution: lognormal}
  cox: {formula: "Surv(time, status) ~ x"}
checks: [{check: compare, model: m, with: [exponential, lognormal]}, {check: compare, id: cox, model: m, with: cox}]`
	r := audittest.Run(t, models, data(t))
	if tests := audittest.Check(t, r, "m/compare").Tables["tests"]; len(tests) != 1 || tests[0].Numbers["df"] != 1 {
		t.Errorf("got %v, want the exponential's test alone", tests)
	}
	if got := audittest.Check(t, r, "m/cox").Summary; !strings.Contains(got, "partial likelihood") {
		t.Errorf("got %q", got)
	}
}
