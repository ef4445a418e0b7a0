package goodnessoffit_test

import (
	"math"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// Faraway (2006) prints this p.
func TestBlissByChiSquare(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: examples/data/bliss.csv}}\n"+
		"models: {m: {formula: 'cbind(dead, alive) ~ conc', family: binomial}}\nchecks: [goodness_of_fit]", nil).Checks[0]
	audittest.Near(t, "p", audittest.Cell(t, c.Content, "tests", "deviance", "p"), 0.9445967585, 1e-7)
}

// The statistic is from R, with the fitted values cut at their deciles.
func TestBinaryDataAreGrouped(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: examples/data/pima_train.csv}}\n"+
		"models: {m: {formula: type ~ glu + bmi, family: binomial}}\nchecks: [goodness_of_fit]", nil).Checks[0]
	audittest.Near(t, "Hosmer-Lemeshow", audittest.Cell(t, c.Content, "tests", "hosmer_lemeshow", "statistic"),
		9.800987881, 1e-7)
	if p := audittest.Cell(t, c.Content, "tests", "deviance", "p"); !math.IsNaN(p) || len(c.Votes) != 1 {
		t.Errorf("the deviance has p = %g, among %d votes", p, len(c.Votes))
	}
}

func TestAFreeDispersionIsSkipped(t *testing.T) {
	c := audittest.Run(t,
		"data: {d: {path: examples/data/trees.csv}}\nmodels: {m: {formula: Volume ~ Girth}}\nchecks: [goodness_of_fit]",
		nil).Checks[0]
	if c.Verdict != result.Skipped {
		t.Errorf("%s: %s", c.Verdict, c.Summary)
	}
}

func TestSizeAndPower(t *testing.T) {
	audittest.SizeAndPower(t, `
models: {counts: {formula: y ~ x, family: poisson}, binary: {formula: y ~ x, family: binomial}}
checks: [goodness_of_fit]
study:
  replicates: 200
  rows: 100
  covariates: {x: normal}
  scenarios:
    large: {model: counts, coefficients: {(Intercept): 3, x: 0.3}, departure: extra_dispersion, effect: [0, 1]}
    sparse: {model: counts, coefficients: {(Intercept): -1, x: 0.5}}
    binary: {model: binary, rows: 500, coefficients: {(Intercept): 0, x: 1},
      departure: omitted_term, term: x^2, effect: [0, 0.8]}`, 0.09, 0.85)
}

// Nineteen rows in twenty tie at the highest prediction. The errors among the rest cancel in their total.
func TestHosmerLemeshowSeesPastAHeavyTie(t *testing.T) {
	rows := audittest.Rows("y,p", 4000, func(i int) []float64 {
		switch {
		case i >= 200:
			return []float64{float64(min(i%5, 1)), 0.8}
		case i < 100:
			return []float64{1, 0.4 + float64(i)/1000}
		}
		return []float64{0, 0.4 + float64(i)/1000}
	})
	c := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ 1, family: binomial, predicted: p}}\n"+
		"checks: [goodness_of_fit]", audittest.Files{"d.csv": rows}).Checks[0]
	if p := audittest.Cell(t, c.Content, "tests", "hosmer_lemeshow", "p"); !(p < 1e-10) {
		t.Errorf("p = %g", p)
	}
}
