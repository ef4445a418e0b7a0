package glmm

import (
	"math"
	"testing"

	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// scenario is a generator in which a test should reject at the 5% level at a rate between two bounds.
type scenario struct {
	name string
	generator
	replicates  int
	least, most float64
}

func rejections(t *testing.T, scenarios []scenario, p func(t *testing.T, f *Fit, key random.Key) float64) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			rate := 0.0
			for seed := range s.replicates {
				value := p(t, s.fit(t, "y ~ x + (1 | g)", seeded(seed)), random.Seed(int64(seed)))
				if math.IsNaN(value) {
					t.Fatalf("seed %d gives no p", seed)
				}
				if value <= 0.05 {
					rate += 1 / float64(s.replicates)
				}
			}
			t.Logf("rejects %.1f%% of %d", 100*rate, s.replicates)
			if rate < s.least || rate > s.most+1e-9 {
				t.Errorf("the rate is %.3f, want %g to %g", rate, s.least, s.most)
			}
		})
	}
}

func counts(clusters, rows int, eta func(row) float64) generator {
	return generator{family: "poisson", clusters: clusters, rows: rows, eta: eta}
}

func TestCumulativeResidualsSizeAndPower(t *testing.T) {
	square := func(size float64) func(row) float64 {
		return func(r row) float64 { return 0.3*r.x + size*(1-r.x*r.x) + 0.5*r.u[0] }
	}
	rejections(t, []scenario{
		{"Poisson", counts(60, 5, intercepts(1, 0.5)), 300, 0.01, 0.075},
		{"logistic", generator{family: "binomial", clusters: 60, rows: 5, eta: intercepts(0, 1)}, 300, 0.01, 0.075},
		{"no variance", counts(40, 5, intercepts(1, 0)), 300, 0.01, 0.075},
		{"Poisson square", counts(60, 5, square(0.4)), 50, 0.8, 1},
		{"logistic square", generator{family: "binomial", clusters: 60, rows: 5, eta: square(0.6)}, 50, 0.8, 1},
	}, func(t *testing.T, f *Fit, key random.Key) float64 {
		source, _ := f.Cumulative()
		series := []cusum.Series{{Source: source, X: f.Frame().Data.Column("x").Values}}
		return must(cusum.Test(t.Context(), series, cusum.Options{Simulations: 199, Key: key}))(t)[0].P
	})
}

func noisy(r row) float64 { return 2 + 0.5*r.u[0] + 0.3*r.noise }

func TestDispersionSizeAndPower(t *testing.T) {
	rejections(t, []scenario{
		{"Poisson", counts(25, 4, intercepts(1, 0.5)), 150, 0.01, 0.09},
		{
			"binomial", generator{family: "binomial", trials: 10, clusters: 15, rows: 4, eta: intercepts(-1, 0.7)}, 150, 0.01,
			0.09,
		},
		{"extra noise", counts(25, 4, noisy), 30, 0.8, 1},
	}, func(t *testing.T, f *Fit, key random.Key) float64 {
		return must(f.TestDispersion(t.Context(), key, 48))(t).P
	})
}

func TestCorrelationSizeAndPower(t *testing.T) {
	serial := func(r row) float64 { return 3 + 0.5*r.u[0] + 0.5*r.serial }
	rejections(t, []scenario{
		{"Poisson", counts(20, 6, intercepts(1, 0.5)), 150, 0.01, 0.09},
		{"overdispersed but not serial", counts(20, 6, noisy), 100, 0, 0.1},
		{"an effect a row", counts(100, 1, intercepts(2, 0.5)), 200, 0.01, 0.08},
		{"serial", counts(20, 8, serial), 30, 0.8, 1},
	}, func(t *testing.T, f *Fit, key random.Key) float64 {
		test, _, err := f.TestCorrelation(t.Context(), key, 48, nil, 4)
		return must(test, err)(t).P
	})
}

func TestCorrelationOfASeries(t *testing.T) {
	w := counts(1, 300, func(r row) float64 { return 6 + r.serial })
	f := w.fit(t, "y ~ (1 | t)", seeded(1))
	test, correlations, err := f.TestCorrelation(t.Context(), random.Seed(1), 0, f.Frame().Data.Column("t").Values, 5)
	within(t, "p", must(test, err)(t).P, 0, 1e-10)
	within(t, "the correlation at lag 1", correlations[0], 0.7, 0.1)
}

func TestVarianceTestSize(t *testing.T) {
	rejections(t, []scenario{{"no variance", counts(60, 5, intercepts(1, 0)), 400, 0.02, 0.075}},
		func(t *testing.T, f *Fit, _ random.Key) float64 {
			return must(f.TestVariances(t.Context()))(t)[0].P
		})
}
