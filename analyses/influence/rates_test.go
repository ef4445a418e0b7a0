package influence_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

// docs/validation.md quotes these rates. A warning on a correct model is no error, as a row may truly
// decide a conclusion, but it must be rare where rows are many and none is far out.
func TestWarningsOnCorrectModels(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	for name, draw := range map[string]func(rng *rand.Rand, eta float64) float64{
		"gaussian": func(rng *rand.Rand, eta float64) float64 { return eta + rng.NormFloat64() },
		"poisson":  func(rng *rand.Rand, eta float64) float64 { return family.DrawPoisson(rng, 2*math.Exp(eta)) },
		"binomial": func(rng *rand.Rand, eta float64) float64 { return family.DrawBinomial(rng, 1, 1/(1+math.Exp(-eta))) },
	} {
		for _, c := range []struct {
			rows   int
			skewed bool
			most   float64
		}{{40, false, 0.3}, {40, true, 0.6}, {200, false, 0.05}, {200, true, 0.4}} {
			t.Run(fmt.Sprintf("%s, %d rows, skewed %t", name, c.rows, c.skewed), func(t *testing.T) {
				warned := audittest.Rate(t, 200, func(rng *rand.Rand) bool {
					x, g, y := make([]float64, c.rows), make([]float64, c.rows), make([]float64, c.rows)
					for i := range x {
						if x[i], g[i] = rng.NormFloat64(), float64(rng.IntN(2)); c.skewed {
							x[i] = math.Exp(x[i]) / 4
						}
						y[i] = draw(rng, 0.4*x[i]+0.3*g[i])
					}
					csv := audittest.CSV(audittest.Column{Name: "x", Values: x}, audittest.Column{Name: "g", Values: g},
						audittest.Column{Name: "y", Values: y})
					return check(t, "formula: y ~ x + g, family: "+name, csv).Verdict != result.Pass
				})
				if t.Logf("warns on %.1f%%", 100*warned); warned > c.most {
					t.Errorf("want at most %.0f%%", 100*c.most)
				}
			})
		}
	}
}
