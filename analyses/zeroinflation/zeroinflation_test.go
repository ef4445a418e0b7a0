package zeroinflation_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The figures are from R: (O − E)/√(Σp(1 − p) − d′Vd), with p = exp(−μ) and d = X′pμ.
func TestPoissonZerosMatchR(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: examples/data/simulated_poisson.csv}}\n"+
		"models: {m: {formula: count ~ x + z, family: poisson}}\nchecks: [zero_inflation]", nil).Checks[0]
	audittest.Near(t, "expected", audittest.Value(t, c.Content, "expected_zeros"), 78.19283903, 1e-8)
	audittest.Near(t, "z", audittest.Cell(t, c.Content, "tests", "zeros", "statistic"), -4.77780127, 1e-6)
	bars := c.Charts[0].Series[0]
	audittest.Near(t, "the bar of zeros", (bars.Y[0]-bars.Low[0])*(bars.Y[0]-bars.Low[0]), 57, 0.01)
	audittest.Near(t, "its top", bars.Y[0]*bars.Y[0], 78.19, 0.01)
}

func TestSizeAndPower(t *testing.T) {
	audittest.SizeAndPower(t, `
models:
  poisson: {formula: y ~ x, family: poisson}
  ml: {formula: y ~ x, family: negative_binomial}
  moments: {formula: y ~ x, family: negative_binomial, method: moments}
  binomial: {formula: 'cbind(y, 6 - y) ~ x', family: binomial}
checks: [zero_inflation]
study:
  replicates: 300
  rows: 300
  covariates: {x: normal}
  scenarios:
    poisson: {model: poisson, coefficients: &line {(Intercept): 1, x: 0.4}, departure: excess_zeros, effect: [0, 0.15]}
    sparse: {model: poisson, coefficients: {(Intercept): -3, x: 0.4}}
    ml: {model: ml, coefficients: {(Intercept): 2, x: 0.4}, parameters: {phi: 0.3},
      departure: excess_zeros, effect: [0, 0.2]}
    moments: {model: moments, coefficients: *line, parameters: {phi: 0.8}}
    binomial: {model: binomial, coefficients: {(Intercept): -0.5, x: 0.4}, departure: excess_zeros,
      effect: [0, 0.15]}`, 0.08, 0.85)
}

// With ten rows a level, the fitted model expects a tenth more zeros than the true one.
func TestManyLevelsAreNoLackOfZeros(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	y, level := audittest.Column{Name: "y"}, audittest.Column{Name: "level"}
	for row := range 6000 {
		y.Values = append(y.Values, distuv.Poisson{Lambda: 2, Src: rng}.Rand())
		level.Texts = append(level.Texts, fmt.Sprint("l", row%600))
	}
	c := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ level, family: poisson}}\n"+
		"checks: [zero_inflation]", audittest.Files{"d.csv": audittest.CSV(y, level)}).Checks[0]
	z, p := audittest.Cell(t, c.Content, "tests", "zeros", "statistic"), c.Votes[0].P
	if z > -2.5 || p < 0.05 {
		t.Errorf("the zeros are %g standard deviations from the fitted number, with p = %g", z, p)
	}
}

func TestCandidatesAreTestedInTheZeroPart(t *testing.T) {
	files := audittest.Simulated("y,x,z,noise", 500, func(rng *rand.Rand, _ int) []float64 {
		x, z := rng.NormFloat64(), rng.NormFloat64()
		y := distuv.Poisson{Lambda: math.Exp(1 + 0.3*x), Src: rng}.Rand()
		if rng.Float64() < 1/(1+math.Exp(1-2*z)) {
			y = 0
		}
		return []float64{y, x, z, rng.NormFloat64()}
	})
	for _, key := range []string{"zero", "hurdle"} {
		run := func(formula, candidates string) result.Check {
			keys := fmt.Sprintf("formula: y ~ x, family: poisson, %s: %s, candidates: [%s]", key, formula, candidates)
			return audittest.RunCheck(t, "zero_inflation", keys, files)
		}
		for _, candidate := range []string{"z", "'cut(z, 3)'", "'ifelse(noise > 1, NA, z)'"} {
			audittest.Says(t, run("~ x", candidate), result.Fail, "The chance of a zero follows")
		}
		audittest.Says(t, run("~ x + z", "z, noise"), result.Pass)
	}
}

func TestSizeAndPowerInMixedModels(t *testing.T) {
	audittest.SizeAndPower(t, `
models:
  poisson: {formula: y ~ x + (1 | g), family: poisson, nodes: 5}
  spread: {formula: y ~ x + (1 | g), family: negative_binomial, nodes: 1}
checks: [zero_inflation]
study:
  replicates: 60
  rows: 200
  covariates: {x: normal, g: {draw: cluster, size: 5}}
  scenarios:
    poisson: {model: poisson, coefficients: &line {(Intercept): 1.5, x: 0.4}, parameters: &sd {"sd:(Intercept)": 0.5},
      departure: excess_zeros, effect: [0, 0.15]}
    rare: {model: poisson, coefficients: {(Intercept): 2.5, x: 0.2}, parameters: *sd}
    spread: {model: spread, coefficients: {(Intercept): 2.2, x: 0.4}, parameters: {"sd:(Intercept)": 0.5, phi: 0.2},
      departure: excess_zeros, effect: [0, 0.2]}`, 0.12, 0.85)
}

// zeroPartRate is how often a mixed model's formula for the zeros is rejected. The logit of a zero has this slope on x,
// and a random intercept of this SD.
func zeroPartRate(t *testing.T, replicates int, key string, slope, sd float64) float64 {
	t.Helper()
	rate := audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
		var own, ofZeros float64
		data := audittest.Rows("y,x,g", 240, func(i int) []float64 {
			if i%8 == 0 {
				own, ofZeros = 0.4*rng.NormFloat64(), sd*rng.NormFloat64()
			}
			x := rng.NormFloat64()
			y := distuv.Poisson{Lambda: math.Exp(1.5 + 0.3*x + own), Src: rng}.Rand()
			if key == "hurdle" {
				y = max(y, 1)
			}
			if rng.Float64() < 1/(1+math.Exp(1-slope*x-ofZeros)) {
				y = 0
			}
			return []float64{y, x, float64(i / 8)}
		})
		keys := "formula: y ~ x + (1 | g), family: poisson, nodes: 1, " + key + ": ~ 1"
		return audittest.RunCheck(t, "zero_inflation", keys, audittest.Files{"d.csv": data}).Verdict != result.Pass
	})
	t.Logf("%s, slope %g, SD %g: %.1f%% of %d", key, slope, sd, 100*rate, replicates)
	return rate
}

func TestSizeAndPowerForTheZerosOfAMixedModel(t *testing.T) {
	for _, key := range []string{"zero", "hurdle"} {
		if size, power := zeroPartRate(t, 200, key, 0, 0), zeroPartRate(t, 20, key, 0.8, 0); size > 0.09 || power < 0.85 {
			t.Errorf("%s: the size is %.3f and the power %.2f", key, size, power)
		}
	}
	if power := zeroPartRate(t, 20, "hurdle", 0, 1.5); power < 0.85 {
		t.Errorf("the power against clustered zeros is %.2f", power)
	}
}
