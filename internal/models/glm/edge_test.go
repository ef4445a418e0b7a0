package glm

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

func TestCompleteSeparationFails(t *testing.T) {
	data := sample(t)
	for _, written := range []string{"binomial", "binomial, link: probit", "binomial, link: cloglog",
		"binomial, link: cauchit", "quasibinomial"} {
		for formula, want := range map[string]string{
			"I(x > 1) ~ z + x": ": x predicts", "I(x > z) ~ z + x + g": "a combination of z, x and g",
			"I(g == 'b') ~ g": "g predicts", "I(x > 9) ~ z": "same outcome",
			"I(year > 2000) ~ year + I(year^2)": "year predicts",
		} {
			_, err := try(t, data, formula, "family: "+written)
			if failure, ok := errors.AsType[*model.Failure](err); !ok || failure.Code != "separation" ||
				!strings.Contains(failure.Message, want) {
				t.Errorf("%s {%s}: %v, want %q", formula, written, err, want)
			}
		}
	}
}

func TestPartialSeparationLeavesTheRest(t *testing.T) {
	data := sample(t)
	for level, want := range map[string][]bool{"a": {true, false, true, true}, "c": {false, false, false, true}} {
		others := "as.numeric(g != '" + level + "')"
		for _, c := range [][2]string{
			{"count", "poisson"}, {"wide", "negative_binomial"}, {"cost", "tweedie, power: 1.5"}, {"event", "binomial"},
			{"event", "binomial, link: probit"}, {"event", "binomial, link: cloglog"}, {"event", "binomial, link: cauchit"},
		} {
			f := fit(t, data, "I("+c[0]+" * "+others+") ~ x + g", "family: "+c[1])
			if got := f.Estimates().Infinite; !slices.Equal(got, want) || !strings.Contains(f.warning("separation"), "gc") {
				t.Errorf("%s without events in %s: infinite = %v, warning %q", c[1], level, got, f.warning("separation"))
			}
			rest := fit(t, data, c[0]+" ~ x + g", "family: "+c[1]+", weights: "+others)
			near(t, c[1]+" slope", f.Estimates().Values[1], rest.Estimates().Values[1], 1e-6)
			near(t, c[1]+" variance", f.Unscaled().At(1, 1), rest.Unscaled().At(1, 1), 1e-6)
			near(t, c[1]+" deviance", f.Deviance(), rest.Deviance(), 1e-7)
		}
	}
}

func TestExtremeRowsAreNotSeparation(t *testing.T) {
	x, y := []float64{-2, -1, 0, 1, 2, 3}, []float64{0, 0, 1, 0, 1, 1}
	for _, link := range []string{"logit", "probit", "cloglog"} {
		plain := fit(t, columns{"x": x, "y": y}.table(), "y ~ x", "family: binomial, link: "+link)
		far := fit(t, columns{"x": append(x[:6:6], -5000, 5000), "y": append(y[:6:6], 0, 1)}.table(), "y ~ x",
			"family: binomial, link: "+link)
		allNear(t, link, far.Estimates().Values, plain.Estimates().Values, 1e-7)
		near(t, link+" Pearson", far.Pearson(), plain.Pearson(), 1e-7)
		if warning := far.warning("separation"); warning != "" {
			t.Error(warning)
		}
	}
}

func TestBoundary(t *testing.T) {
	// With the intercept held at 0, the slope is Σy/Σx under the identity link and √(Σy/Σx²) under the root.
	counts := columns{"x": {0, 1, 2, 3, 4, 5}, "y": {0, 0, 0, 1, 5, 12}}.table()
	for link, slope := range map[string]float64{"identity": 18.0 / 15, "sqrt": math.Sqrt(18.0 / 55)} {
		f := fit(t, counts, "y ~ x", "family: poisson, link: "+link)
		allNear(t, link, f.Estimates().Values, []float64{0, slope}, 1e-6)
		if !strings.Contains(f.warning("boundary"), "row 1") {
			t.Errorf("%s: warning %q", link, f.warning("boundary"))
		}
	}
	risks := columns{"x": {0, 0, 0, 0, 1, 1, 1}, "y": {0, 0, 0, 1, 1, 1, 1}}.table()
	f := fit(t, risks, "y ~ x", "family: binomial, link: log")
	allNear(t, "relative risk", f.Estimates().Values, []float64{-math.Log(4), math.Log(4)}, 1e-6)
	even := fit(t, sample(t), "m ~ I(m > 6)", "family: negative_binomial")
	if !f.OnBoundary() || even.Family().Phi() != 0 || even.warning("boundary") == "" {
		t.Errorf("boundary = %v, φ = %v", f.OnBoundary(), even.Family().Phi())
	}
}

// The loss is convex under these links, so an estimate that no nearby valid one betters is the minimum.
func TestBoundaryEstimatesAreOptimal(t *testing.T) {
	rng, onBoundary := random.Seed(5).Rand(), 0
	for i := range 80 {
		data := columns{"x": make([]float64, 40), "z": make([]float64, 40), "y": make([]float64, 40)}
		for row := range 40 {
			data["x"][row], data["z"][row] = rng.ExpFloat64(), rng.NormFloat64()
			data["y"][row] = family.DrawBinomial(rng, 1, 1/(1+math.Exp(3-3*data["x"][row])))
		}
		written := []string{"binomial, link: log", "binomial, link: identity", "poisson, link: identity",
			"poisson, link: sqrt"}[i%4]
		f := fit(t, data.table(), "y ~ x + z", "family: "+written)
		if f.OnBoundary() {
			onBoundary++
		}
		s := newSolver(f.problem, f.basis[:1])
		least := s.evaluate(f.Estimates().Values, false).value
		for range 200 {
			beta := slices.Clone(f.Estimates().Values)
			for j := range beta {
				beta[j] += 1e-3 * rng.NormFloat64()
			}
			if value := s.evaluate(beta, false).value; value < least-1e-7 || math.IsNaN(least) {
				t.Fatalf("%s: the loss falls from %v to %v", written, least, value)
			}
		}
	}
	if onBoundary < 40 {
		t.Errorf("only %d estimates lie on the boundary", onBoundary)
	}
}

// From R's start, a response near 0 sends the search to where the deviance has levelled off. With one factor the
// fitted means are the groups' averages.
func TestInverseGaussianLeavesThePlateau(t *testing.T) {
	m, err := prepare(columns{"y": {1e-4, 1, 2, 3e-4, 2, 4}, "g": {0, 0, 0, 1, 1, 1}}.table(), "y ~ g",
		"family: inverse_gaussian, link: log")
	if err != nil {
		t.Fatal(err)
	}
	fit, err := m.Fit(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the first mean", math.Exp(fit.Estimates().Values[0]), 3.0001/3, 1e-7)
	near(t, "the slope", fit.Estimates().Values[1], math.Log(6.0003/3.0001), 1e-7)
}
