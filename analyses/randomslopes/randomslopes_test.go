package randomslopes_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

// The sleep study is Belenky et al.'s (2003), from lme4. The figures are those of lmer by maximum likelihood, with
// and without (0 + I(Days - 4.5) | Subject).
func TestSleepStudyMatchesLme4(t *testing.T) {
	files := audittest.Testdata(t, "sleep.csv")
	for _, keys := range []string{"", ", coefficients: {(Intercept): 250, Days: 10}, " +
		`parameters: {"sd:(Intercept)": 36, "sd:residual": 31}`} {
		c := audittest.RunCheck(t, "random_slopes", "formula: Reaction ~ Days + (1 | Subject)"+keys, files)
		audittest.Says(t, c, result.Fail, "The effect of Days varies", "Write (1 + Days | Subject) in place of (1 | Subject)")
		audittest.Near(t, "lr", audittest.Cell(t, c.Content, "tests", "Days", "lr"), 31.63517, 1e-6)
		audittest.Near(t, "p", audittest.Cell(t, c.Content, "tests", "Days", "p"), 1.8603e-08/2, 1e-4)
	}
	c := audittest.RunCheck(t, "random_slopes", "formula: Reaction ~ Days + (Days | Subject)", files)
	audittest.Says(t, c, result.Skipped)
}

func TestTheSlopeThatVariesIsNamed(t *testing.T) {
	var slope, level float64
	files := audittest.Simulated("y,x,g,between,id", 600, func(rng *rand.Rand, row int) []float64 {
		if row%12 == 0 {
			slope, level = 0.6*rng.NormFloat64(), rng.NormFloat64()/3
		}
		x, g := rng.NormFloat64(), rng.IntN(3)
		y := family.DrawPoisson(rng, math.Exp(2+level+x/5+slope*float64(g/2)))
		return []float64{y, x, float64(g), float64(row / 12 % 2), float64(row / 12)}
	})
	c := audittest.RunCheck(t, "random_slopes", "formula: y ~ x + factor(g) + between + (1 | id), family: poisson", files)
	audittest.Says(t, c, result.Fail, "The effect of factor(g) 2 varies")
	audittest.Near(t, "sd", audittest.Cell(t, c.Content, "tests", "factor(g)", "sd"), 0.6, 0.25)
	if len(c.Tables["tests"]) != 2 {
		t.Errorf("a covariate that is constant within clusters has no slope: %v", c.Tables["tests"])
	}
}

func TestSizeAndPowerForCellsOfCrossedFactors(t *testing.T) {
	rate := func(replicates int, keys string, sd float64) float64 {
		share := audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
			var subject, cell float64
			items := [8]float64{-0.6, -0.3, -0.2, 0, 0.1, 0.2, 0.3, 0.5}
			data := audittest.Rows("y,count,subject,item", 15*len(items)*3, func(i int) []float64 {
				if i%24 == 0 {
					subject = 0.5 * rng.NormFloat64()
				}
				if i%3 == 0 {
					cell = sd * rng.NormFloat64()
				}
				eta := subject + items[i/3%8] + cell
				count := family.DrawPoisson(rng, math.Exp(eta))
				return []float64{eta + rng.NormFloat64(), count, float64(i / 24), float64(i / 3 % 8)}
			})
			c := audittest.RunCheck(t, "random_slopes", keys, audittest.Files{"d.csv": data})
			if len(c.Votes) != 1 || c.Votes[0].Name != "subject:item" {
				t.Errorf("the votes are %+v", c.Votes)
			}
			return c.Verdict != result.Pass
		})
		t.Logf("%s, SD %g: %.1f%% of %d", keys, sd, 100*share, replicates)
		return share
	}
	for _, keys := range []string{
		"formula: y ~ (1 | subject) + (1 | item), reml: true", "formula: count ~ (1 | subject) + (1 | item), family: poisson",
	} {
		if size, power := rate(200, keys, 0), rate(20, keys, 0.6); size > 0.09 || power < 0.85 {
			t.Errorf("%s: the size is %.3f and the power %.2f", keys, size, power)
		}
	}
}
