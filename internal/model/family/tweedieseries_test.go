package family

import (
	"math"
	"testing"
)

// At a power of 1.5 the amounts are exponential, and the density is a Bessel function: with the rate λ and the scale
// s it is exp(−λ − y/s)·√(λ/(sy))·I₁(2√(λy/s)). For a large argument, I₁(x) is eˣ/√(2πx)·(1 − 3/8x − 15/128x²).
func TestTweedieSeriesWithManyAmounts(t *testing.T) {
	y, mu, phi := 1.01, 1.0, 1e-4
	rate, scale := 2/phi, phi/2
	x := 2 * math.Sqrt(rate*y/scale)
	want := x - rate - y/scale + math.Log(math.Sqrt(rate/(scale*y)/(2*math.Pi*x))*(1-3/(8*x)-15/(128*x*x)))
	if got := (Tweedie{1.5}).Series().At(y, mu, phi).LogDensity; !(math.Abs(got-want) < 1e-8) {
		t.Errorf("got %.12g, want %.12g", got, want)
	}
}

func TestTweedieDerivativesAgreeWithDifferences(t *testing.T) {
	const h = 1e-6
	for _, power := range []float64{1.05, 1.5, 1.95} {
		for _, y := range []float64{0, 0.3, 40, 3000} {
			at := func(dPower, dLogPhi float64) TweedieTerms {
				return Tweedie{power + dPower}.Series().At(y, 20, 0.7*math.Exp(dLogPhi))
			}
			for _, pair := range [][2]float64{
				{at(0, 0).ByLogPhi, (at(0, h).LogDensity - at(0, -h).LogDensity) / (2 * h)},
				{at(0, 0).ByLogPhi2, (at(0, h).ByLogPhi - at(0, -h).ByLogPhi) / (2 * h)},
				{at(0, 0).ByPower, (at(h, 0).LogDensity - at(-h, 0).LogDensity) / (2 * h)},
			} {
				if !(math.Abs(pair[0]-pair[1]) < 1e-5*max(1, math.Abs(pair[1]))) {
					t.Errorf("power %g, y %g: got %.9g, want %.9g", power, y, pair[0], pair[1])
				}
			}
		}
	}
}
