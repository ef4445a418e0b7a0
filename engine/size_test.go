package engine_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

// truth draws a response at two standard normal covariates.
type truth func(rng *rand.Rand, x, z float64) float64

// defaultAuditFails audits y ~ x + z, with the checks that the family gets by default, on fresh data.
func defaultAuditFails(t *testing.T, rng *rand.Rand, keys string, rows int, draw truth) bool {
	t.Helper()
	x, y, z := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for row := range rows {
		x[row], z[row] = math.Round(10*rng.NormFloat64())/10, math.Round(10*rng.NormFloat64())/10
		y[row] = draw(rng, x[row], z[row])
	}
	data := audittest.CSV(audittest.Column{Name: "x", Values: x}, audittest.Column{Name: "y", Values: y},
		audittest.Column{Name: "z", Values: z})
	r := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ x + z, "+keys+"}}",
		audittest.Files{"d.csv": data})
	if r.Verdict == result.Error {
		t.Fatalf("the audit could not be computed: %+v", r.Checks)
	}
	return r.Verdict == result.Fail
}

func poissonCounts(level, square float64) truth {
	return func(rng *rand.Rand, x, z float64) float64 {
		return family.DrawPoisson(rng, level*math.Exp(0.4*x+0.3*z+square*x*x))
	}
}

func binaryEvents(link family.Link, slope, square float64) truth {
	return func(rng *rand.Rand, x, z float64) float64 {
		mu, _ := link.Mean(slope*(x+z/2) + square*x*x)
		return family.DrawBinomial(rng, 1, mu)
	}
}

func TestDefaultAuditKeepsItsSize(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	const replicates = 150
	limit := 0.05 + 2*math.Sqrt(0.05*0.95/replicates)
	for _, c := range []struct {
		name, keys string
		rows       int
		draw       truth
	}{
		{"Poisson near 2", "family: poisson", 150, poissonCounts(2, 0)},
		{"Poisson near 0.05", "family: poisson", 1500, poissonCounts(0.05, 0)},
		{"logistic", "family: binomial", 200, binaryEvents(family.Logit, 1, 0)},
		{"gamma", "family: gamma, link: log", 150, func(rng *rand.Rand, x, z float64) float64 {
			return family.DrawGamma(rng, 2) * math.Exp(0.4*x+0.3*z)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			rate := audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
				return defaultAuditFails(t, rng, c.keys, c.rows, c.draw)
			})
			if t.Logf("%.1f%% fail", 100*rate); rate > limit {
				t.Errorf("%.1f%% of correct models fail, want at most %.1f%%", 100*rate, 100*limit)
			}
		})
	}
}

func TestDefaultAuditCatchesFaults(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	const replicates, least = 20, 0.8
	for _, c := range []struct {
		name, keys string
		rows       int
		draw       truth
	}{
		{"missing square, Poisson", "family: poisson", 300, poissonCounts(2, -0.25)},
		{"missing square, logistic", "family: binomial", 500, binaryEvents(family.Logit, 1, -0.7)},
		{"cloglog fitted as logit", "family: binomial", 5000, binaryEvents(family.Cloglog, 1.2, 0)},
		{"identity fitted as log", "family: gamma, link: log", 300, func(rng *rand.Rand, x, z float64) float64 {
			return family.DrawGamma(rng, 20) * max(10+2.5*x+z, 1)
		}},
		{"overdispersion", "family: poisson", 200, func(rng *rand.Rand, x, z float64) float64 {
			return poissonCounts(2*family.DrawGamma(rng, 3)/3, 0)(rng, x, z)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			rate := audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
				return defaultAuditFails(t, rng, c.keys, c.rows, c.draw)
			})
			if t.Logf("%.0f%% fail", 100*rate); rate < least {
				t.Errorf("only %.0f%% of faulty models fail", 100*rate)
			}
		})
	}
}

// Were each data set to draw from a baseline hazard of its own, a correct model would be rejected 15% of the time.
func TestStudyDrawsOtherSurvivalDataFromTheSameBaseline(t *testing.T) {
	audittest.SizeAndPower(t, `
data:
  trial: {path: examples/data/pbc.csv}
  later: {path: examples/data/pbc.csv}
models:
  cox: {data: trial, formula: "Surv(time, status == 2) ~ age + log(bili)"}
checks: [{check: calibration, data: later}]
study: {replicates: 300, rows: 300, scenarios: {none: {model: cox}}}`, 0.08, 0)
}
