package glmm_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

const (
	cbpp     = "data: {d: {path: examples/data/cbpp.csv}}\n"
	epilepsy = "data: {d: {path: examples/data/epilepsy_visits.csv}}\n"
	herds    = `formula: "cbind(incidence, size - incidence) ~ period + (1 | herd)", family: binomial`
)

func fitted(t *testing.T, data, keys string) result.Content {
	t.Helper()
	return audittest.Model(t, audittest.Run(t, data+"checks: []\nmodels: {m: {"+keys+"}}", nil), "m").Content
}

// The figures are from R: glmer(…, nAGQ = 25), glmmTMB(…) for one node, and lmer(…, REML = FALSE).
// lmer's standard errors treat the variances as known, so they are left out. So is glmer's
// log-likelihood, which lacks a constant.
func TestAgreesWithR(t *testing.T) {
	type figures = map[string]float64
	for name, c := range map[string]struct {
		data, keys       string
		beta, se, random figures
		loglik           float64
		boundary         bool
	}{
		"logit": {data: cbpp, keys: herds,
			beta:   figures{"(Intercept)": -0.93336899, "period": -0.55899673},
			se:     figures{"(Intercept)": 0.30507927, "period": 0.12341604},
			random: figures{"sd:(Intercept)": 0.66915739}},
		"probit": {data: cbpp, keys: herds + ", link: probit",
			beta:   figures{"(Intercept)": -0.61510797, "period": -0.28023502},
			se:     figures{"(Intercept)": 0.161298452, "period": 0.061315101},
			random: figures{"sd:(Intercept)": 0.35507321}},
		"cloglog": {data: cbpp, keys: herds + ", link: cloglog",
			beta:   figures{"(Intercept)": -1.0835765, "period": -0.5251636},
			se:     figures{"(Intercept)": 0.279497, "period": 0.11577503},
			random: figures{"sd:(Intercept)": 0.60888611}},
		"Laplace": {data: epilepsy,
			keys:   `formula: "seizures ~ log(base) + visit + (visit | subject)", family: poisson, nodes: 1`,
			beta:   figures{"(Intercept)": -1.412145187, "visit": -0.050003562},
			se:     figures{"log(base)": 0.1035401, "visit": 0.033159318},
			random: figures{"sd:(Intercept)": 0.67336282, "sd:visit": 0.14678738, "cor:(Intercept),visit": -0.59854364},
			loglik: -659.87106},
		"a correlation of -1": {data: epilepsy, keys: `formula: "sqrt(seizures) ~ sqrt(base) + visit + (visit | subject)"`,
			beta: figures{"(Intercept)": -0.333229249, "sqrt(base)": 0.561144667},
			random: figures{
				"sd:(Intercept)": 0.80114507, "sd:visit": 0.028412908, "cor:(Intercept),visit": -1, "sd:residual": 0.808921582,
			},
			loglik: -327.61115, boundary: true},
		"weights and a variance of 0": {data: epilepsy,
			keys:   `formula: "sqrt(seizures) ~ visit + (visit || subject)", weights: age/30`,
			beta:   figures{"(Intercept)": 2.613145163, "visit": -0.087923806},
			random: figures{"sd:(Intercept)": 1.36028924, "sd:visit": 0, "sd:residual": 0.78143022},
			loglik: -360.05492, boundary: true},
	} {
		t.Run(name, func(t *testing.T) {
			m := fitted(t, c.data, c.keys)
			compare := func(table, column string, want figures, tolerance float64) {
				for row, value := range want {
					audittest.Near(t, row+" "+column, audittest.Cell(t, m, table, row, column), value, tolerance)
				}
			}
			compare("coefficients", "estimate", c.beta, 5e-5)
			compare("coefficients", "se", c.se, 1e-4)
			compare("random", "estimate", c.random, 5e-5)
			if c.loglik != 0 {
				audittest.Near(t, "loglik", audittest.Value(t, m, "loglik"), c.loglik, 1e-7)
			}
			if audittest.Warned(m, "boundary") != c.boundary {
				t.Errorf("the warnings are %v", m.Warnings)
			}
		})
	}
}

// The model of the paper's first example. The figures are from Newton's method in R on a literal
// quadrature, with numDeriv's derivatives.
func TestEpilepsyExample(t *testing.T) {
	r := audittest.Run(t, epilepsy+`
models: {m: {formula: "seizures ~ log(base/4) + treatment + log(age) + I(visit == 4) + (1 | subject)", family: poisson}}
checks: [{check: cumulative_residuals, order_by: predicted, simulations: 4000}]`, nil)
	m, test := audittest.Model(t, r, "m").Content, audittest.Check(t, r, "m/cumulative_residuals").Content
	audittest.Near(t, "loglik", audittest.Value(t, m, "loglik"), -666.6445886, 1e-8)
	audittest.Near(t, "sd", audittest.Cell(t, m, "random", "sd:(Intercept)", "estimate"), 0.517759889, 1e-6)
	audittest.Near(t, "its se", audittest.Cell(t, m, "random", "sd:(Intercept)", "se"), 0.0596825862, 1e-4)
	audittest.Near(t, "KS", audittest.Cell(t, test, "tests", "predicted", "ks"), 12.64924074, 1e-5)
	audittest.Near(t, "its p, as published", audittest.Cell(t, test, "tests", "predicted", "ks_p"), 0.542, 0.06)
}

// A balanced one-way layout has σ² = MSE and σᵤ² = (SSB/m − MSE)/n, however far apart the two are.
func TestOneWayLayoutInClosedForm(t *testing.T) {
	for _, spread := range []float64{3, 1e6} {
		text := "g,y\n"
		for g, level := range []float64{-1, 0, 1} {
			for _, noise := range []float64{-1, 1} {
				text += fmt.Sprintf("%c,%f\n", 'a'+g, 1e8+spread*level+noise)
			}
		}
		r := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ (1 | g)}}", audittest.Files{"d.csv": text})
		m, between := audittest.Model(t, r, "m").Content, 2*spread*spread/3
		audittest.Near(t, "σ", audittest.Cell(t, m, "random", "sd:residual", "estimate"), math.Sqrt2, 1e-5)
		audittest.Near(t, "σᵤ", audittest.Cell(t, m, "random", "sd:(Intercept)", "estimate"), math.Sqrt(between-1), 1e-5)
		audittest.Near(t, "se", audittest.Cell(t, m, "coefficients", "(Intercept)", "se"), math.Sqrt(between/3), 1e-3)
	}
}

func TestRefusals(t *testing.T) {
	for keys, want := range map[string]string{
		`formula: "seizures ~ (1 | subject) + (1 | visit)", family: poisson, nodes: 5`: "leave nodes out",
		`formula: "seizures ~ (1 | subject/visit)"`:                                    "visit:subject has one row",
		`formula: "seizures ~ (1 | subject/treatment)"`:                                "group the rows alike",
		`formula: "seizures ~ (factor(visit) | subject)"`:                              "tell 4 random effects",
		`formula: "seizures ~ (1 | subject)", family: poisson, reml: true`:             "REML is for the gaussian family",
		`formula: "seizures ~ (1 | subject)", zero: ~ 1`:                               "no part for the zeros",
		`formula: "seizures ~ (1 | subject)", family: poisson, zero: ~ 1, hurdle: ~ 1`: "not both",
		`formula: "seizures + 1 ~ (1 | subject)", family: poisson, zero: ~ 1`:          "is never 0",
		`formula: "seizures ~ (1 | subject)", family: poisson, dispersion: ~ visit`:    "none to estimate",
		`formula: "seizures ~ (1 | subject)", family: beta`:                            "strictly between 0 and 1",
		`formula: "seizures ~ (1 | subject) + (visit | subject)"`:                      "given twice",
		`formula: "seizures ~ (treatment | subject)", family: poisson`:                 "varies within the levels of subject",
		`formula: "seizures ~ (visit + I(2 * visit) | subject)"`:                       "combination of the others",
		`formula: "seizures ~ (1 | subject:visit)"`:                                    "has one row",
		`formula: "seizures > 3 ~ (1 | subject:visit)", family: binomial`:              "one binary response",
		`formula: "seizures ~ visit", type: glmm`:                                      "random term",
		`formula: "seizures ~ (1 | subject)", family: gamma`:                           "a response above 0",
		`formula: "seizures ~ (1 | subject)", family: poisson, link: identity`:         "cannot have the identity link",
		`formula: "seizures ~ (1 | subject)", cluster: treatment`:                      "leave cluster out",
		`formula: "seizures ~ (1 | subject)", start: [1, 2]`:                           "start has 2 values",
		`formula: "seizures/2 ~ (1 | subject)", family: poisson`:                       "whole counts",
		`formula: "seizures ~ (poly(visit, 2) | subject)", family: poisson, nodes: 30`: "at most 25 nodes",
		`formula: "seizures ~ (1 | subject)", coefficients: {(Intercept): 1}`:          "needs sd:(Intercept)",
	} {
		if got := audittest.Fails(t, epilepsy+"checks: []\nmodels: {m: {"+keys+"}}", nil); !strings.Contains(got, want) {
			t.Errorf("%s gives %q, want %q in it", keys, got, want)
		}
	}
}

func TestNoVarianceLeavesTheChecksStanding(t *testing.T) {
	text := "g,x,y\n"
	for row := range 120 {
		text += fmt.Sprintf("%d,%d,%d\n", row/6, row*7%11, []int{0, 2, 3, 3, 4, 6}[(row+row/6)%6])
	}
	r := audittest.Run(t, `data: {d: {path: d.csv}}
models:
  mixed: {formula: y ~ x + (1 | g), family: poisson}
  plain: {formula: y ~ x, family: poisson, cluster: g}
checks: [cumulative_residuals, overdispersion, influence]`, audittest.Files{"d.csv": text})
	mixed, plain := audittest.Model(t, r, "mixed").Content, audittest.Model(t, r, "plain").Content
	if !audittest.Warned(mixed, "boundary") || audittest.Cell(t, mixed, "random", "sd:(Intercept)", "estimate") != 0 {
		t.Fatalf("the fit is not on the boundary: %v", mixed.Tables["random"])
	}
	audittest.Near(t, "loglik", audittest.Value(t, mixed, "loglik"), audittest.Value(t, plain, "loglik"), 1e-10)
	audittest.Near(t, "se", audittest.Cell(t, mixed, "coefficients", "x", "se"),
		audittest.Cell(t, plain, "coefficients", "x", "se"), 1e-6)
	ks := func(name string) float64 {
		return audittest.Cell(t, audittest.Check(t, r, name+"/cumulative_residuals").Content, "tests", "x", "ks")
	}
	audittest.Near(t, "KS", ks("mixed"), ks("plain"), 1e-6)
	for _, c := range r.Checks {
		if strings.HasPrefix(c.Name, "mixed/") && (c.Verdict == result.Error || c.Verdict == result.Skipped ||
			strings.Contains(c.Summary, "NaN")) {
			t.Errorf("%s: %s, %s", c.Name, c.Verdict, c.Summary)
		}
	}
}
