package survival

import (
	"math"
	"slices"
	"testing"
)

var never = math.Inf(1)

func agree(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// The 6-MP arm of Freireich et al. (1963), whose curve is in most textbooks.
func TestKaplanMeierOfRemissionTimes(t *testing.T) {
	events, censored := []float64{6, 6, 6, 7, 10, 13, 16, 22, 23}, []float64{6, 9, 10, 11, 17, 19, 20, 25, 32, 32, 34, 35}
	c := Estimate(slices.Concat(events, censored), slices.Concat(events, slices.Repeat([]float64{never}, 12)), nil)
	agree(t, "times", c.Times, []float64{6, 7, 10, 13, 16, 22, 23}, 0)
	agree(t, "survival", c.Survival, []float64{0.857, 0.807, 0.753, 0.690, 0.627, 0.538, 0.448}, 5e-4)
	agree(t, "errors", []float64{c.LogSE[0] * c.At(6), c.LogSE[6] * c.At(40), c.At(5)}, []float64{0.0764, 0.1346, 1}, 5e-5)
}

// With one inspection a row, the curve is the monotone regression of the shares that have had the event:
// here 1/4, 3/4, 2/4 and 4/5, of which the middle two are pooled.
func TestTurnbullOfCurrentStatusDataIsIsotonic(t *testing.T) {
	lower := []float64{-never, 1, -never, 2, -never, 3, -never, 4}
	upper := []float64{1, never, 2, never, 3, never, 4, never}
	c := Estimate(lower, upper, []float64{1, 3, 3, 1, 2, 2, 4, 1})
	agree(t, "survival", c.Survival, []float64{0.75, 0.375, 0.375, 0.2}, 1e-4)
}
