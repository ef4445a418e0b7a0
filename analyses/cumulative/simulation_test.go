package cumulative_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

var replicates = flag.Int("replicates", 120, "data sets behind each simulated size; a fifth as many for power")

type response func(rng *rand.Rand, eta float64) float64

func gaussian(rng *rand.Rand, eta float64) float64 { return eta + rng.NormFloat64() }
func gamma(rng *rand.Rand, eta float64) float64    { return math.Exp(eta) * rng.ExpFloat64() }

func poisson(rng *rand.Rand, eta float64) float64 {
	return distuv.Poisson{Lambda: math.Exp(eta), Src: rng}.Rand()
}

func binary(rng *rand.Rand, eta float64) float64 {
	return distuv.Bernoulli{P: 1 / (1 + math.Exp(-eta)), Src: rng}.Rand()
}

// scenario has the linear predictor level + 0.4·x + 0.4·z + square·x², and a random intercept if it
// has clusters. The factor g has no effect.
type scenario struct {
	name, model    string
	draw           response
	rows, clusters int
	level          float64
	power          float64 // the least, against a square of 0.3
}

func (s scenario) fails(t *testing.T, replicates int, square float64) float64 {
	return audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
		normal := func(int) float64 { return rng.NormFloat64() }
		x, z, effects := column("x", s.rows, normal), column("z", s.rows, normal), column("", s.clusters, normal)
		id := column("id", s.rows, func(i int) float64 { return float64(i % max(s.clusters, 1)) })
		g := column("g", s.rows, func(i int) float64 { return float64(i / 4) })
		y := column("y", s.rows, func(i int) float64 {
			eta := s.level + 0.4*x.Values[i] + 0.4*z.Values[i] + square*x.Values[i]*x.Values[i]
			if s.clusters > 0 {
				eta += effects.Values[i%s.clusters] / 2
			}
			return s.draw(rng, eta)
		})
		return auditColumns(t, s.model, "order_by: [predicted, x, z], simulations: 199", y, x, z, id,
			g).Verdict == result.Fail
	})
}

func TestSizeAndPower(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	const plain = "formula: y ~ x + z, "
	for _, s := range []scenario{
		{"poisson", plain + "family: poisson", poisson, 200, 0, 0.7, 0.8},
		{"rare counts", plain + "family: poisson", poisson, 1000, 0, -3, 0.2},
		{"logistic", plain + "family: binomial", binary, 600, 0, 0, 0.5},
		{"gamma", plain + "family: gamma, link: log", gamma, 300, 0, 0, 0.2},
		{"a coefficient to four rows", "formula: y ~ x + z + factor(g)", gaussian, 200, 0, 0, 0.5},
		{"clusters", plain + "family: poisson, cluster: id", poisson, 300, 50, 0.7, 0.6},
		{"mixed", "formula: y ~ x + z + (1 | id)", gaussian, 300, 50, 0, 0.8},
		{"frozen", plain + "family: poisson, coefficients: {(Intercept): -2.2, x: 0.4, z: 0.4}", poisson, 300, 0, -2.2, 0.3},
		{
			"cox", "formula: Surv(1/y) ~ x + z", func(rng *rand.Rand,
				eta float64) float64 {
				return math.Exp(eta) / rng.ExpFloat64()
			}, 200, 0, 0, 0.7,
		},
	} {
		t.Run(s.name, func(t *testing.T) {
			size, power := s.fails(t, *replicates, 0), s.fails(t, *replicates/5, 0.3)
			rates := fmt.Sprintf("size %.3f, power %.2f", size, power)
			if size > 0.05+2*math.Sqrt(0.05*0.95/float64(*replicates)) || power < s.power {
				t.Error(rates)
			}
			t.Log(rates)
		})
	}
}
