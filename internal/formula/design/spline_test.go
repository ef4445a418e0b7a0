package design

import (
	"math"
	"testing"
)

// With knots 0, 1 and 2 the column is (x₊³ − 2(x − 1)₊³ + (x − 2)₊³)/4, which is (6x − 6)/4 beyond 2.
func TestRestrictedCubicIsStraightBeyondItsKnots(t *testing.T) {
	x, want := []float64{-3, 1, 1.5, 2, 10}, []float64{0, 0.25, 0.78125, 1.5, 13.5}
	got := make([]float64, len(x))
	RestrictedCubic([][]float64{got}, x, []float64{0, 1, 2})
	for i := range x {
		if math.Abs(got[i]-want[i]) > 1e-12 {
			t.Errorf("at %g: got %g, want %g", x[i], got[i], want[i])
		}
	}
}
