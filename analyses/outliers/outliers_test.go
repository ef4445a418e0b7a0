package outliers_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

// The Scottish hill races are Atkinson's (1986), from MASS::hills. The figures are R's rstudent, each without the
// rows before it, and lm without all three.
func TestHillRacesMatchR(t *testing.T) {
	c := audittest.RunCheck(t, "outliers", "formula: time ~ dist + climb", audittest.Testdata(t, "hills.csv"))
	audittest.Says(t, c, result.Fail, "Rows 18, 7 and 33 do not belong")
	for row, want := range map[string]float64{"18": 7.610844889, "7": 5.962894299, "33": 4.514766365} {
		audittest.Near(t, row, audittest.Cell(t, c.Content, "rows", row, "residual"), want, 1e-8)
	}
	audittest.Near(t, "p", audittest.Cell(t, c.Content, "rows", "18", "p"), 1.1*4.890456746e-07, 1e-6)
	audittest.Near(t, "climb", audittest.Cell(t, c.Content, "estimates", "climb", "estimate_without"), 0.006589749686,
		1e-8)
	audittest.Near(t, "se", audittest.Cell(t, c.Content, "estimates", "climb", "se_without"), 0.000888800142, 1e-8)
}

// Four equal outliers among 30 rows widen the scale so far that the largest residual alone is not significant.
func TestOutliersThatMaskEachOther(t *testing.T) {
	files := audittest.Simulated("y,x", 30, func(rng *rand.Rand, row int) []float64 {
		if row%8 == 3 {
			return []float64{15, float64(row)}
		}
		return []float64{rng.NormFloat64(), float64(row)}
	})
	c := audittest.RunCheck(t, "outliers", "formula: y ~ x", files)
	audittest.Says(t, c, result.Fail)
	if first := c.Tables["rows"][0].Numbers["p"]; first < 0.05 || audittest.Value(t, c.Content, "outliers") != 4 {
		t.Errorf("%s The first p is %g.", c.Summary, first)
	}
}

func TestEveryTypeOfModelNamesAMiskeyedCount(t *testing.T) {
	files := audittest.Simulated("y,x,id,f", 100, func(rng *rand.Rand, row int) []float64 {
		x := rng.NormFloat64()
		y := family.DrawPoisson(rng, math.Exp(3+x/5))
		if row == 41 {
			y *= 20
		}
		return []float64{y, x, float64(row / 5), float64(1 + row%3/2*row%2)}
	})
	for _, keys := range []string{
		"", ", frequency: f", ", cluster: id", " + (1 | id)", " + (1 | id), family: poisson", ", family: poisson",
		", family: quasipoisson", ", family: gamma, link: log", ", family: poisson, cluster: id",
		", family: poisson, zero: ~ 1", ", family: negative_binomial",
		", family: poisson, coefficients: {(Intercept): 3, x: 0.2}",
	} {
		t.Run(keys, func(t *testing.T) {
			audittest.Says(t, audittest.RunCheck(t, "outliers", "formula: y ~ x"+keys, files), result.Fail, "Row 42 does not")
		})
	}
}

func TestAnOutlierThatMovesNothingOnlyWarns(t *testing.T) {
	files := audittest.Simulated("y,x", 5000, func(rng *rand.Rand, row int) []float64 {
		if row == 0 {
			return []float64{9, 0}
		}
		return []float64{rng.NormFloat64(), rng.NormFloat64()}
	})
	c := audittest.RunCheck(t, "outliers", "formula: y ~ x", files)
	audittest.Says(t, c, result.Warn, "Row 1 does not")
	audittest.Near(t, "shift", audittest.Value(t, c.Content, "shift"), 9/math.Sqrt(5000), 0.05)
}

// Anscombe's (1973) third data set lies on a line, but for one row.
func TestTheRestMayFitExactly(t *testing.T) {
	files := audittest.Simulated("y,x", 11, func(_ *rand.Rand, row int) []float64 {
		return []float64{4 + 0.25*float64(row) + float64(row/9%2*(10-row)*4), float64(row)}
	})
	audittest.Says(t, audittest.RunCheck(t, "outliers", "formula: y ~ x", files), result.Fail, "Row 10 does not")
}

// Two opposite outliers at the centre move nothing. They add 2·20² to a sum of squares of 200, on 198 and 200 df.
func TestOutliersThatOnlyInflateTheStandardErrorsFail(t *testing.T) {
	files := audittest.Simulated("y,x", 202, func(_ *rand.Rand, row int) []float64 {
		sign := float64(row%2*2 - 1)
		if row >= 200 {
			return []float64{20 * sign, 0}
		}
		return []float64{sign, float64(row/2%2*2 - 1)}
	})
	c := audittest.RunCheck(t, "outliers", "formula: y ~ x", files)
	audittest.Says(t, c, result.Fail, "the standard error of x is 2.2")
	audittest.Near(t, "ratio", audittest.Value(t, c.Content, "se_ratio"), math.Sqrt(1000.0/200/(200.0/198)), 1e-9)
}
