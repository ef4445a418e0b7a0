package glm_test

import (
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

// The values are those of R's summary.lm, and of exp(cbind(coef(fit), confint.default(fit))).
func TestSummaryEqualsR(t *testing.T) {
	r := audittest.Run(t, `data: {trees: {path: examples/data/trees.csv}, articles: {path: examples/data/articles.csv}}
models:
  weighted: {data: trees, formula: Volume ~ Girth + Height, weights: 1 / Height}
  origin: {data: trees, formula: Volume ~ 0 + Girth}
  counts: {data: articles, formula: articles ~ mentor, family: poisson}
checks: []`, nil)
	for name, values := range map[string]map[string]float64{
		"weighted": {
			"sigma": 0.4447322303, "r_squared": 0.9464674044, "adj_r_squared": 0.9426436476, "f_statistic": 247.5229067,
			"f_df": 2,
		},
		"origin": {"r_squared": 0.9255808764, "adj_r_squared": 0.923100239, "f_statistic": 373.122189, "f_df": 1},
	} {
		for key, want := range values {
			audittest.Near(t, name+": "+key, audittest.Value(t, audittest.Model(t, r, name).Content, key), want, 1e-8)
		}
	}
	origin, counts := audittest.Model(t, r, "origin").Content, audittest.Model(t, r, "counts").Content
	audittest.Near(t, "p of F", audittest.Value(t, origin, "f_p"), audittest.Cell(t, origin, "coefficients", "Girth", "p"),
		1e-8)
	for column, want := range map[string]float64{
		"rate_ratio": 1.026392085, "rate_ratio_lower": 1.022541988, "rate_ratio_upper": 1.030256677,
	} {
		audittest.Near(t, column, audittest.Cell(t, counts, "coefficients", "mentor", column), want, 1e-7)
	}
}
