package relativities_test

import (
	"testing"

	at "github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The values are exp of R's coef and confint.default. Every way to write the model gives the same tariff.
func TestAgreesWithR(t *testing.T) {
	r := at.Run(t, `
data:
  d:
    path: examples/data/insurance.csv
    factors: {District: , Age: ["<25", "25-29", "30-35", ">35"]}
models:
  offset: {formula: Claims ~ District + Age + offset(log(Holders)), family: poisson}
  rate: {formula: Claims / Holders ~ District + Age, family: poisson, weights: Holders}
  cells: {formula: Claims ~ 0 + District + Age + offset(log(Holders)), family: poisson}
  sum: {formula: Claims ~ District + Age + offset(log(Holders)), family: poisson, contrasts: {Age: sum}}
  linear: {formula: Claims ~ Age}
checks: [relativities]`, nil)
	for _, name := range []string{"offset", "rate", "cells", "sum"} {
		c := at.Check(t, r, name+"/relativities").Content
		for key, want := range map[string]float64{
			"base_rate": 0.194940944443, "base_rate_lower": 0.170573345503, "base_rate_upper": 0.222789625825,
		} {
			at.Near(t, name+" "+key, at.Value(t, c, key), want, 1e-6)
		}
		for row, want := range map[string][3]float64{
			"District1": {1, 1, 1}, "District4": {1.280212777902, 1.134495015644, 1.444646943446},
			"Age>35": {0.601167924299, 0.524252428437, 0.689368047913},
		} {
			for k, column := range []string{"relativity", "lower", "upper"} {
				at.Near(t, name+" "+row, at.Cell(t, c, "relativities", row, column), want[k], 1e-6)
			}
		}
		at.Near(t, name+" exposure", at.Cell(t, c, "relativities", "District4", "exposure"), 1994, 1e-9)
	}
	if c := at.Check(t, r, "linear/relativities"); c.Verdict != result.Skipped {
		t.Errorf("under the identity link: %s", c.Verdict)
	}
}

func TestFrozenModelKeepsABaseThatTheRowsLack(t *testing.T) {
	r := at.Run(t, `
data: {d: {path: d.csv, factors: {f: [a, b, c]}}}
models:
  m: {formula: y ~ f + x, family: poisson, coefficients: {(Intercept): 0, fb: 1, fc: 3, x: 2}}
checks: [relativities]`, at.Files{"d.csv": "y,f,x\n1,b,0.1\n2,c,0\n3,c,0.3\n"})
	c := at.Check(t, r, "m/relativities").Content
	at.Near(t, "the base rate", at.Value(t, c, "base_rate"), 1, 1e-12)
	for row, want := range map[string]float64{"fa": 1, "fb": 2.718281828459, "fc": 20.085536923188, "x": 7.389056098931} {
		at.Near(t, row, at.Cell(t, c, "relativities", row, "relativity"), want, 1e-9)
	}
}
