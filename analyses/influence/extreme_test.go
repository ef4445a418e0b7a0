package influence_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// A code of 999 flattens the slope, and with it the row's own one-step influence.
func TestAnExtremeCovariateIsRefitted(t *testing.T) {
	for code, want := range map[float64]result.Verdict{999: result.Warn, -999: result.Warn, 1: result.Pass} {
		rng := rand.New(rand.NewPCG(1, 2))
		rows := audittest.Rows("t,s,x", 6000, func(i int) []float64 {
			if i == 0 {
				return []float64{0.6, 1, code}
			}
			x := rng.NormFloat64()
			return []float64{rng.ExpFloat64() / math.Exp(0.6*x), 1, x}
		})
		c := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: 'Surv(t, s) ~ x'}}\nchecks: [influence]",
			audittest.Files{"d.csv": rows}).Checks[0]
		if c.Verdict != want || want == result.Warn && !strings.HasPrefix(c.Summary, "Row 1 ") {
			t.Errorf("with %v: %s: %s", code, c.Verdict, c.Summary)
		}
	}
}
