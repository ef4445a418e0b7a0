package variance_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// spreading has the SD exp(slope·x), with x standard normal.
func spreading(rows int, slope float64) audittest.Files {
	return audittest.Simulated("y,x,z,id", rows, func(rng *rand.Rand, row int) []float64 {
		x, z := rng.NormFloat64(), rng.NormFloat64()
		return []float64{z + math.Exp(slope*x)*rng.NormFloat64() + float64(row/5%3), x, z, float64(row / 5)}
	})
}

// Between the 10% and 90% quantiles of x, the SD changes by exp(2·1.2816·slope).
func TestTheEffectIsTheRatioOfSDs(t *testing.T) {
	for slope, verdict := range map[float64]result.Verdict{0.05: result.Warn, 0.3: result.Fail} {
		c := audittest.RunCheck(t, "variance", "formula: y ~ x + z + factor(id %% 3)", spreading(20_000, slope))
		audittest.Says(t, c, verdict, "rises with x")
		audittest.Near(t, "ratio", audittest.Cell(t, c.Content, "tests", "x", "effect"), math.Exp(2*1.2816*slope), 0.04)
	}
}

func TestEveryTypeOfModelFindsIt(t *testing.T) {
	files := spreading(400, -0.5)
	for _, keys := range []string{
		"formula: y ~ x + z", "formula: 'y ~ ns(x, 3) + z'", "formula: y ~ x + z, cluster: id",
		"formula: y ~ x + z + (1 | id)",
		"formula: y ~ x + z, coefficients: {(Intercept): 3, x: 0, z: 1}", "formula: y ~ x + z, dispersion: ~ z",
		"formula: I(y + 30) ~ x + z, family: gamma, link: log", "formula: I(y + 30) ~ x + z, family: quasipoisson",
	} {
		audittest.Says(t, audittest.RunCheck(t, "variance", keys, files), result.Fail, "falls with x")
	}
	for _, keys := range []string{"dispersion: ~ x", "weights: exp(x)"} {
		c := audittest.RunCheck(t, "variance", "formula: y ~ x + z + factor(id %% 3), "+keys, files)
		audittest.Says(t, c, result.Pass)
	}
}

// Two groups of ±1 and ±3 have 19 degrees of freedom each, and variances of 0.2 and 1.8 times the pooled one before
// the floor of 0.01. The statistic is Bartlett's.
func TestTwoGroupsInClosedForm(t *testing.T) {
	files := audittest.Simulated("y,g", 40, func(_ *rand.Rand, row int) []float64 {
		return []float64{float64((1 + row/20*2) * (row%2*2 - 1)), float64(row / 20)}
	})
	c := audittest.RunCheck(t, "variance", "formula: y ~ g", files)
	audittest.Says(t, c, result.Fail, "widest at 1 and narrowest at 0")
	audittest.Near(t, "χ²", audittest.Cell(t, c.Content, "tests", "g", "statistic"),
		-19*math.Log(0.208*1.792)/(1+(2.0/19-1.0/38)/3), 1e-9)
	audittest.Near(t, "ratio", audittest.Cell(t, c.Content, "tests", "g", "effect"), math.Sqrt(1.792/0.208), 1e-9)
	if len(c.Votes) != 1 {
		t.Errorf("the linear predictor repeats the only test: %v", c.Votes)
	}
}

func TestTheDirectionIsThatOfTheMean(t *testing.T) {
	files := audittest.Simulated("y,x,z", 500, func(rng *rand.Rand, _ int) []float64 {
		x, z := rng.Float64(), rng.Float64()
		return []float64{(1 + (x+z)*rng.NormFloat64()/10) / (3 - x - z), x, z}
	})
	audittest.Says(t, audittest.RunCheck(t, "variance", "formula: y ~ x + z, family: gamma", files), result.Fail,
		"rises with the fitted value")
}

func TestUnitsDoNotMatter(t *testing.T) {
	files := spreading(100, 0.2)
	plain := audittest.RunCheck(t, "variance", "formula: y ~ x + z", files)
	scaled := audittest.RunCheck(t, "variance", "formula: I(1e6 * y - 5) ~ I(2000 - x / 1000) + z", files)
	for k, vote := range plain.Votes {
		audittest.Near(t, vote.Name, float64(scaled.Votes[k].P), float64(vote.P), 1e-5)
	}
}

// The log SD is bend·x² for x uniform on ±1, so its 10th and 90th percentiles are 0.8·bend apart.
func TestACurvedSpread(t *testing.T) {
	curved := func(rows int, bend float64) audittest.Files {
		return audittest.Simulated("y,x,z,id", rows, func(rng *rand.Rand, row int) []float64 {
			x, z := 2*rng.Float64()-1, rng.NormFloat64()
			return []float64{30 + z + math.Exp(bend*x*x)*rng.NormFloat64(), x, z, float64(row / 5)}
		})
	}
	for bend, verdict := range map[float64]result.Verdict{0: result.Pass, 0.2: result.Warn, -1: result.Fail} {
		c := audittest.RunCheck(t, "variance", "formula: y ~ x + z", curved(20_000, bend))
		audittest.Says(t, c, verdict)
		audittest.Near(t, "ratio", audittest.Cell(t, c.Content, "tests", "x", "curve_effect"),
			math.Exp(0.8*math.Abs(bend)), 0.1)
	}
	files := curved(400, -1.5)
	for _, keys := range []string{"", ", cluster: id", " + (1 | id)", ", family: gamma", ", family: quasipoisson"} {
		audittest.Says(t, audittest.RunCheck(t, "variance", "formula: y ~ x + z"+keys, files), result.Fail,
			"a curve in x: it is wider in the middle")
	}
	audittest.Says(t, audittest.RunCheck(t, "variance", "formula: y ~ x + z, dispersion: '~ ns(x, 3)'", files),
		result.Pass)
}

func TestSizeAndPowerByGroupingFactor(t *testing.T) {
	rate := func(replicates int, spread float64) float64 {
		share := audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
			var effect, sd float64
			data := audittest.Rows("y,site", 20*15, func(i int) []float64 {
				if i%15 == 0 {
					effect, sd = rng.NormFloat64(), math.Exp(spread*rng.NormFloat64())
				}
				return []float64{effect + sd*rng.NormFloat64(), float64(i / 15)}
			})
			c := audittest.RunCheck(t, "variance", "formula: y ~ (1 | site)", audittest.Files{"d.csv": data})
			return audittest.Cell(t, c.Content, "tests", "factor(site)", "p") <= 0.05
		})
		t.Logf("log SDs that vary by %g: %.1f%% of %d", spread, 100*share, replicates)
		return share
	}
	if size, power := rate(400, 0), rate(20, 0.5); size > 0.08 || power < 0.9 {
		t.Errorf("the size is %.3f and the power %.2f", size, power)
	}
}
