package hazards

import "testing"

func TestRoundest(t *testing.T) {
	for _, c := range [][3]float64{{1191, 1212, 1200}, {3, 4, 3}, {0, 5, 1}, {0.2871, 0.312, 0.3}, {0.3, 0.31, 0.3},
		{12, 400, 100}, {1e6 + 0.25, 1e6 + 0.3, 1e6 + 0.25}} {
		if got := roundest(c[0], c[1]); got != c[2] {
			t.Errorf("roundest(%v, %v) = %v, want %v", c[0], c[1], got, c[2])
		}
	}
}
