package simulate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

func sample(draw func() float64) []float64 {
	values := make([]float64, 100_000)
	for i := range values {
		values[i] = draw()
	}
	return values
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s = %.4f, want %.4f", what, got, want)
	}
}

func TestExtraDispersionMultipliesTheVariance(t *testing.T) {
	rng := random.Seed(1).Rand()
	for name, c := range map[string]struct{ mu, w, variance float64 }{"poisson": {3, 2, 1.5},
		"binomial": {0.3, 10, 0.021}} {
		f, _ := family.Named(name)
		mean, variance := stat.MeanVariance(sample(func() float64 { return draw(rng, f, c.mu, c.w, 1, 0.5) }), nil)
		near(t, name+" mean", mean/c.mu, 1, 0.01)
		near(t, name+" dispersion", variance/c.variance, 1.5, 0.03)
	}
}

// An even mixture of N(±√e, 1 − e) has the excess kurtosis −2e², and a gamma of skewness s has 1.5s².
func TestRandomEffectsHaveTheStatedShape(t *testing.T) {
	rng := random.Seed(2).Rand()
	for kind, c := range map[string]struct{ effect, skewness, kurtosis float64 }{SkewedEffects: {-1, -1, 1.5},
		TwoHumpedEffects: {0.8, 0, -1.28}} {
		truth := Truth{Departure: Departure{Kind: source.Plain(kind)}, Effect: c.effect}
		b := sample(func() float64 { return truth.standardEffect(rng) })
		near(t, kind+" mean", stat.Mean(b, nil), 0, 0.01)
		near(t, kind+" variance", stat.Variance(b, nil), 1, 0.02)
		near(t, kind+" skewness", stat.Skew(b, nil), c.skewness, 0.05)
		near(t, kind+" kurtosis", stat.ExKurtosis(b, nil), c.kurtosis, 0.2)
	}
}

// Events at 1 and 3 and a censored time at 2, with risks 1, 2 and 4: the hazard steps by 1/7 and 1/4.
func TestBreslowHazardAndItsInverse(t *testing.T) {
	s := spells{start: make([]float64, 3), stop: []float64{3, 1, 2}, event: []bool{true, true, false}}
	h := s.breslow([]int{0, 1, 2}, []float64{4, 1, 2}, true)
	near(t, "H(1)", h.at(1), 1.0/7, 1e-12)
	near(t, "H(3)", h.at(3), 1.0/7+0.25, 1e-12)
	near(t, "time", h.after(1, 0.125), 2, 1e-12)

	// At a rate of 2 up to time 1 and of 4 after it, the hazard reaches 3 at 1.25.
	c := course{baseline: []hazard{constantHazard(1)}, midway: 1}
	near(t, "early time", c.eventTime(0, 0, 1, 2, 4), 0.5, 1e-12)
	near(t, "late time", c.eventTime(0, 0, 3, 2, 4), 1.25, 1e-12)
}
