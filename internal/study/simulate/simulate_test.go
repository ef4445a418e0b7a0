package simulate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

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
