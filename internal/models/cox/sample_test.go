package cox

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Events at 1 and 3 and a censored time at 2, with risks 1, 2 and 4: the hazard steps by 1/7 and 1/4.
// At a rate of 2 up to time 1 and of 4 after it, the hazard reaches 1 at time 0.5, and 3 at 1.25.
func TestBreslowHazardAndItsInverse(t *testing.T) {
	o := observedTimes{start: make([]float64, 3), stop: []float64{3, 1, 2}, event: []bool{true, true, false}}
	h := o.breslow([]int{0, 1, 2}, []float64{4, 1, 2}, true)
	s := timeSampler{baseline: []linearHazard{constantHazard(1)}, changeTime: 1}
	got := []float64{h.at(1), h.at(3), h.after(1, 0.125), s.eventTime(0, 0, 1, 2, 4), s.eventTime(0, 0, 3, 2, 4)}
	if want := []float64{1.0 / 7, 1.0/7 + 0.25, 2, 0.5, 1.25}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}
