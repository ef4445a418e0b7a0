package dist

import (
	"math"
	"testing"
)

// The tails are R's ppois, pbinom and pnbinom, and a convolution of two binomials.
func TestCountSumScore(t *testing.T) {
	for _, c := range []struct {
		x                float64
		means, variances []float64
		above, tolerance float64
	}{
		{32.5, []float64{10, 4.9}, []float64{10, 4.9}, 3.541382e-05, 1e-6},
		{29.5, []float64{3}, []float64{2.997}, 3.80128e-20, 0.01},
		{0.5, []float64{3}, []float64{2.7}, 0.9576088, 0.01},
		{0.5, []float64{0.01}, []float64{0.00999}, 0.00995512, 0.2},
		{39.5, []float64{2, 4}, []float64{6, 12}, 9.536156e-06, 0.02},
		{14.5, []float64{1, 5}, []float64{0.99, 2.5}, 1.285112e-05, 0.02},
	} {
		if got := NormalTail(CountSumScore(c.x, c.means, c.variances)); !(math.Abs(got/c.above-1) < c.tolerance) {
			t.Errorf("above %v with means %v: %g, want %g", c.x, c.means, got, c.above)
		}
	}
}
