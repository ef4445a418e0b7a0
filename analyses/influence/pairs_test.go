package influence_test

import (
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The occupations are Duncan's (1961), from carData. The figures are R's lm without the two rows.
func TestTheMinisterAndTheConductor(t *testing.T) {
	c := audittest.Run(t, `
data: {d: {path: d.csv, id: job}}
models: {m: {formula: prestige ~ income + education}}
checks: [influence]`, audittest.Testdata(t, "duncan.csv")).Checks[0]
	const both = "minister and conductor"
	audittest.Says(t, c, result.Warn, both+" are influential together")
	audittest.Near(t, "cook", audittest.Cell(t, c.Content, "pairs", both, "cook"), 1.899024285, 1e-8)
	audittest.Near(t, "income", audittest.Cell(t, c.Content, "pairs", both, "estimate_without"), 0.8673986135, 1e-8)
}

// Each of two equal rows far out holds the line in place when the other goes.
func TestTwinsOfHighLeverage(t *testing.T) {
	files := audittest.Simulated("y,x", 50, func(rng *rand.Rand, row int) []float64 {
		if x := rng.NormFloat64(); row > 1 {
			return []float64{x/2 + rng.NormFloat64(), x}
		}
		return []float64{40, 40}
	})
	audittest.Says(t, audittest.RunCheck(t, "influence", "formula: y ~ x", files), result.Warn, "Rows 1 and 2 are")
}
