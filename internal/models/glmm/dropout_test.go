package glmm

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// dropOut ends a cluster, three times in four, after a response above a limit.
func dropOut(rng *rand.Rand, data *table.Table, limit float64) *table.Table {
	var kept []int32
	g, y, gone := data.Column("g").Values, data.Column("y").Values, -1.0
	for row := range data.Len {
		if g[row] != gone {
			if kept = append(kept, int32(row)); y[row] > limit && rng.IntN(4) > 0 {
				gone = g[row]
			}
		}
	}
	return data.Take(kept)
}

func TestSizeAndPowerUnderDropout(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	for _, c := range []struct {
		name, family, random string
		limit, slope, curve  float64
		replicates           int
	}{
		{"gaussian", "gaussian", "1", 1, 0, 0.8, 300},
		{"gaussian with a slope", "gaussian", "t", 1, 0.7, 1, 200},
		{"poisson", "poisson", "1", 3, 0, 0.8, 200},
		{"binary", "binomial", "1", 0.5, 0, 2.5, 200},
	} {
		rate := func(replicates int, curve float64, marginal bool) float64 {
			w := generator{family: c.family, clusters: 150, rows: 5, nodes: 7, eta: func(r row) float64 {
				eta := 0.3*r.x + r.u[0] + c.slope*r.u[1]*r.t + curve*(r.t*r.t-0.5)
				if c.family == "binomial" {
					eta -= 1.5
				}
				return eta
			}}
			rejected := 0
			for seed := range replicates {
				rng := seeded(seed)
				f := fitTo(t, w.options(), "y ~ x + t + ("+c.random+" | g)", dropOut(rng, w.data(rng), c.limit))
				residuals := must(f.ConditionalResiduals(t.Context()))(t)
				if marginal {
					residuals, _ = f.Cumulative()
				}
				series := []cusum.Series{{Name: "t", Source: residuals, X: f.Frame().Data.Column("t").Values}}
				options := cusum.Options{Simulations: 320, Key: random.Seed(1).At(rng.IntN(1 << 30))}
				if must(cusum.Test(t.Context(), series, options))(t)[0].P <= 0.05 {
					rejected++
				}
			}
			return float64(rejected) / float64(replicates)
		}
		size, power, marginal := rate(c.replicates, 0, false), rate(30, c.curve, false), rate(30, 0, true)
		t.Logf("%s: size %.3f, power %.2f; the marginal test rejects %.2f", c.name, size, power, marginal)
		if size > 0.05+2.5*math.Sqrt(0.05*0.95/float64(c.replicates)) || power < 0.7 {
			t.Errorf("%s: the size is %.3f and the power %.2f", c.name, size, power)
		}
	}
}
