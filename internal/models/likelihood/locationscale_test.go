package likelihood

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

var standards = []dist.Standard{dist.StandardNormal{}, dist.StandardLogistic{}, dist.SmallestExtreme{}}

func TestLocationScaleDerivativesEqualNumericalOnes(t *testing.T) {
	never := math.Inf(1)
	for _, z := range standards {
		for _, limits := range [][2]float64{{-1, 0.5}, {1, 2}, {-never, -2}, {1.5, never}, {0.7, 0.7}} {
			evaluate := func(eta []float64) (value float64, d Derivatives) {
				if lower := limits[0] + eta[LowerLimit]; limits[0] == limits[1] {
					value = ExactLogLik(z, eta, lower, &d)
				} else {
					value = IntervalLogLik(z, eta, lower, limits[1]+eta[UpperLimit], &d)
				}
				return value, d
			}
			at, central := []float64{0.3, -0.2, 0, 0}, &fd.Settings{Formula: fd.Central}
			near := func(a, b float64) bool { return math.Abs(a-b) < 1e-6*(1+math.Abs(b)) }
			_, d := evaluate(at)
			first := fd.Gradient(nil, func(eta []float64) float64 { value, _ := evaluate(eta); return value }, at, central)
			if !slices.EqualFunc(d.First[:], first, near) {
				t.Errorf("%T on %v: first derivatives %v, want %v", z, limits, d.First, first)
			}
			for a := range at {
				second := fd.Gradient(nil, func(eta []float64) float64 { _, d := evaluate(eta); return d.First[a] }, at, central)
				if !slices.EqualFunc(d.Second[a][a:], second[a:], near) {
					t.Errorf("%T on %v: second derivatives %v, want %v", z, limits, d.Second[a], second)
				}
			}
		}
	}
}

// Far out, a narrow interval's probability is its width times the density in its middle.
func TestIntervalsKeepTheirDigitsInTheTails(t *testing.T) {
	const width = 1e-5
	for _, z := range standards {
		for _, middle := range []float64{-35, -9, 4} {
			density, _, _ := z.LogDensity(middle)
			if got := dist.LogBetween(z, middle-width/2, middle+width/2); !(math.Abs(got-density-math.Log(width)) < 1e-6) {
				t.Errorf("%T at %g: got %g, want %g", z, middle, got, density+math.Log(width))
			}
		}
	}
}
