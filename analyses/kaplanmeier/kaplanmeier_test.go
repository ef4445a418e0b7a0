package kaplanmeier_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

// lifetimes has log T = x + Z/2. Rows with a high x are censored sooner, which biases Kaplan-Meier.
func lifetimes(n int, z dist.Standard) audittest.Files {
	rng := random.Seed(1).Rand()
	x, time, dead := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
		event, limit := math.Exp(x[i]+z.Quantile(rng.Float64())/2), 6*rng.ExpFloat64()*math.Exp(-x[i])
		if time[i] = min(event, limit); event < limit {
			dead[i] = 1
		}
	}
	return audittest.Files{"d.csv": audittest.CSV(audittest.Column{Name: "x", Values: x},
		audittest.Column{Name: "time", Values: time}, audittest.Column{Name: "dead", Values: dead})}
}

func audit(t *testing.T, files audittest.Files, keys, more string) (*result.Result, result.Check) {
	r := audittest.Run(t, "data: {d: {path: d.csv}}\nchecks: [kaplan_meier]\n"+more+
		"\nmodels: {m: {formula: 'Surv(time, dead) ~ x', "+keys+"}}", files)
	return r, audittest.Check(t, r, "m/kaplan_meier")
}

func TestTheWrongDistributionFailsAndIsRepaired(t *testing.T) {
	files := lifetimes(1000, dist.StandardNormal{})
	if _, found := audit(t, files, "distribution: lognormal", ""); found.Verdict != result.Pass {
		t.Errorf("the true model: %s: %s", found.Verdict, found.Summary)
	}
	r, found := audit(t, files, "distribution: weibull", "diagnose: true")
	cause := audittest.Model(t, r, "m").Diagnosis[0]
	if found.Verdict != result.Fail || cause.Kind != result.CauseDistribution ||
		string(cause.Remedy.Keys["distribution"]) != `"lognormal"` {
		t.Errorf("got %s, with the cause %+v", found.Verdict, cause)
	}
}

func TestAFrozenModelIsTestedAsItStands(t *testing.T) {
	files := lifetimes(500, dist.SmallestExtreme{})
	for parameters, want := range map[string]result.Verdict{
		"coefficients: {(Intercept): 0, x: 1}, parameters: {scale: 0.5}":   result.Pass,
		"coefficients: {(Intercept): 0.2, x: 1}, parameters: {scale: 0.5}": result.Fail,
		"coefficients: {(Intercept): 0, x: 1}, parameters: {scale: 0.7}":   result.Fail,
	} {
		if _, found := audit(t, files, "distribution: weibull, "+parameters, ""); found.Verdict != want {
			t.Errorf("%s: got %s: %s", parameters, found.Verdict, found.Summary)
		}
	}
}

func TestFewEventsAreDrawnButNotTested(t *testing.T) {
	_, found := audit(t, lifetimes(12, dist.SmallestExtreme{}), "distribution: weibull", "")
	if found.Verdict != result.Info || !strings.Contains(found.Summary, "13 events") || len(found.Charts) != 3 {
		t.Errorf("got %s with %d charts: %s", found.Verdict, len(found.Charts), found.Summary)
	}
}

func TestSizeAndPower(t *testing.T) {
	audittest.SizeAndPower(t, `
models:
  m: {formula: "Surv(lower, upper, type = 'interval2') ~ x + g", distribution: weibull}
checks: [kaplan_meier]
study:
  replicates: 150
  rows: [150]
  covariates: {x: normal, g: binary}
  scenarios:
    spread:
      coefficients: {(Intercept): 1, x: 0.5, g: 0.5}
      parameters: {scale: 0.7}
      time_step: 0.5
      departure: unequal_variance
      term: g
      effect: [0, 0.9]`, 0.08, 0.8)
}
