package drift_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

func TestRejections(t *testing.T) {
	type draw func(rng *rand.Rand, fault bool) (x, years float64)
	scenario := func(name string, rows int, power float64, row draw) audittest.Scenario {
		return audittest.Scenario{
			Name: name, Power: power,
			Spec: "data: {a: {path: a.csv}, b: {path: b.csv}}\n" +
				"models: {m: {data: a, formula: y ~ x + offset(log(years)), family: poisson}}\nchecks: [{check: drift, data: b}]",
			Draw: func(rng *rand.Rand, fault bool) audittest.Files {
				file := func(fault bool) string {
					return audittest.Rows("y,x,years", rows, func(int) []float64 {
						x, years := row(rng, fault)
						return []float64{float64(rng.IntN(3)), x, years}
					})
				}
				return audittest.Files{"a.csv": file(false), "b.csv": file(fault)}
			},
		}
	}
	audittest.Rejections(t,
		scenario("a ceiling", 500, 0.9, func(rng *rand.Rand, fault bool) (x, years float64) {
			if x = rng.NormFloat64(); fault {
				x -= 0.6
			}
			return min(x, -1.5), 1
		}),
		scenario("a code", 300, 0.9, func(rng *rand.Rand, fault bool) (x, years float64) {
			if x = rng.NormFloat64(); fault && x < -1.3 {
				x = -999
			}
			return x, 1
		}),
		scenario("exposure", 500, 0.8, func(rng *rand.Rand, fault bool) (x, years float64) {
			if x, years = rng.NormFloat64(), math.Exp(rng.NormFloat64()); fault && x > 0 {
				years *= 3
			}
			return x, years
		}),
	)
}
