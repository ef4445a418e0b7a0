package distribution_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The figures are R's shapiro.test(rstandard(fit)).
func TestShapiroWilkMatchesR(t *testing.T) {
	c := audittest.Run(t, `
data: {d: {path: examples/data/trees.csv}}
models: {m: {formula: Volume ~ Girth}}
checks: [distribution]`, nil).Checks[0]
	audittest.Near(t, "W", audittest.Cell(t, c.Content, "tests", "shapiro_wilk", "statistic"), 0.9767592211, 1e-8)
	audittest.Near(t, "p", audittest.Cell(t, c.Content, "tests", "shapiro_wilk", "p"), 0.7179457819, 1e-6)
}

func withErrors(rows int, draw func(rng *rand.Rand) float64) audittest.Files {
	return audittest.Simulated("y,x,id", rows, func(rng *rand.Rand, row int) []float64 {
		x := rng.NormFloat64()
		return []float64{x + draw(rng), x, float64(row / 4)}
	})
}

func TestEachShapeIsNamedAndOnlyWarns(t *testing.T) {
	for phrase, draw := range map[string]func(rng *rand.Rand) float64{
		"skewed to the right": (*rand.Rand).ExpFloat64,
		"skewed to the left":  func(rng *rand.Rand) float64 { return -rng.ExpFloat64() },
		"heavier tails":       func(rng *rand.Rand) float64 { return rng.ExpFloat64() - rng.ExpFloat64() },
		"lighter tails":       (*rand.Rand).Float64,
	} {
		files := withErrors(1000, draw)
		for _, keys := range []string{"", ", cluster: id", " + (1 | id)", ", coefficients: {(Intercept): 0, x: 1}"} {
			audittest.Says(t, audittest.RunCheck(t, "distribution", "formula: y ~ x"+keys, files), result.Warn, phrase)
		}
	}
}

// An exponential error never lies 1.96 SDs below its mean, and lies that far above it with the chance exp(−2.96).
func TestTheEffectIsTheErrorInATail(t *testing.T) {
	c := audittest.Run(t, `
data: {d: {path: d.csv}}
models: {m: {formula: y ~ x}}
checks: [{check: distribution, tolerance: 0.01}]`, withErrors(20_000, (*rand.Rand).ExpFloat64)).Checks[0]
	audittest.Says(t, c, result.Fail)
	audittest.Near(t, "effect", audittest.Cell(t, c.Content, "tests", "moments", "effect"), math.Exp(-2.96)-0.025, 0.1)
}

func TestLognormalDataAreNotGamma(t *testing.T) {
	files := withErrors(1000, (*rand.Rand).NormFloat64)
	c := audittest.RunCheck(t, "distribution", "formula: exp(y) ~ x, family: gamma, link: log", files)
	audittest.Says(t, c, result.Warn, "skewed to the right")
	c = audittest.RunCheck(t, "distribution", "formula: exp(y) ~ x, family: quasipoisson", files)
	audittest.Says(t, c, result.Skipped, "no distribution")
}
