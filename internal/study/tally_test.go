package study

import (
	"math"
	"testing"
)

// The figures are R's prop.test(7, 120, correct = FALSE).
func TestWilsonInterval(t *testing.T) {
	low, high := rate{7, 120}.interval()
	if math.Abs(low-0.028541010) > 1e-8 || math.Abs(high-0.115525920) > 1e-8 {
		t.Errorf("interval = %.9f to %.9f", low, high)
	}
}
