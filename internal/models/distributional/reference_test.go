package distributional_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func specOf(path, keys, checks string) string {
	return fmt.Sprintf("data: {d: {path: %s}}\nmodels: {m: {%s}}\nchecks: [%s]\n", path, keys, checks)
}

func fitExample(t *testing.T, data, keys string) result.Model {
	t.Helper()
	return audittest.Model(t, audittest.Run(t, specOf("examples/data/"+data+".csv", keys, ""), nil), "m")
}

const articles = "formula: articles ~ children + mentor, "

// The values come from testdata/expected.R. last has the estimate and standard error of each part's last coefficient.
var references = []struct {
	data, keys string
	logLik     float64
	last       []float64
}{
	{"articles", articles + "family: poisson, zero: ~ mentor",
		-1615.936979, []float64{0.0187034, 0.00222179, -0.127351, 0.038115}},
	{"articles", articles + "family: negative_binomial, zero: ~ mentor, dispersion: ~ children",
		-1559.735197, []float64{0.0255321, 0.00350281, -0.627956, 0.246649, 0.0592376, 0.174487}},
	{"articles", articles + "family: negative_binomial_linear, zero: ~ mentor",
		-1564.368109, []float64{0.0217264, 0.0027995, -0.662194, 0.264734}},
	{"articles", articles + "family: poisson, hurdle: ~ mentor",
		-1617.760908, []float64{0.01925, 0.00222594, -0.0809213, 0.0124949}},
	{"articles", "formula: articles ~ mentor, offset: log(prestige), family: negative_binomial, hurdle: ~ mentor",
		-1584.576459, []float64{0.0215478, 0.00502316, -0.0809213, 0.0124949}},
	{"articles", articles + "family: negative_binomial_linear, hurdle: ~ 1",
		-1595.563550, []float64{0.0225667, 0.00376683, -0.844696, 0.0721031}},
	{"articles", articles + "family: negative_binomial_linear, link: sqrt",
		-1566.519253, []float64{0.0213392, 0.00231066}},
	{"cars", "formula: dist ~ speed, dispersion: ~ speed, weights: speed / 10",
		-320.496220, []float64{3.88735, 0.3666, 0.0899511, 0.0389813}},
	{"trees", "formula: Volume ~ log(Girth), family: gamma, link: log, dispersion: ~ Height",
		-77.316752, []float64{2.18438, 0.0920551, -0.0239038, 0.0535889}},
	{"swiss", "formula: I(fertility / 100) ~ education, family: beta, link: cloglog, dispersion: ~ catholic",
		48.471431, []float64{-0.0181542, 0.00438142, 0.0187775, 0.00565102}},
}

func TestEstimatesEqualGlmmTMB(t *testing.T) {
	for _, c := range references {
		m := fitExample(t, c.data, c.keys)
		audittest.Near(t, c.keys+": loglik", audittest.Value(t, m.Content, "loglik"), c.logLik, 2e-8)
		var got []float64
		for _, key := range []string{"coefficients", "zero_coefficients", "dispersion_coefficients"} {
			if rows := m.Tables[key]; len(rows) > 0 {
				last := rows[len(rows)-1].Numbers
				got = append(got, float64(last["estimate"]), float64(last["se"]))
			}
		}
		if len(got) != len(c.last) || audittest.Warned(m.Content, "boundary") || audittest.Warned(m.Content, "separation") {
			t.Fatalf("%s: got %v, with the warnings %v", c.keys, got, m.Warnings)
		}
		for k, want := range c.last {
			audittest.Near(t, c.keys, got[k], want, 2e-4)
		}
	}
}

func TestStoredAndStatedParametersReproduceTheFit(t *testing.T) {
	for _, c := range references {
		first := audittest.Run(t, specOf("examples/data/"+c.data+".csv", c.keys, ""), nil)
		var stored strings.Builder
		if err := first.Write(&stored); err != nil {
			t.Fatal(err)
		}
		formula, _, _ := strings.Cut(c.keys, ",")
		text := specOf("examples/data/"+c.data+".csv", formula+", from: {path: old.json, model: m}", "")
		frozen := audittest.Model(t, audittest.Run(t, text, audittest.Files{"old.json": stored.String()}), "m")
		audittest.Near(t, c.keys, audittest.Value(t, frozen.Content, "loglik"), c.logLik, 2e-8)
	}
	// With μ = 1 and π = 1/2, P(0) = (1 + 1/e)/2 and P(2) = 1/(4e).
	r := audittest.Run(t, specOf("d.csv", `formula: y ~ 1, family: poisson, zero: ~ 1, coefficients: {(Intercept): 0},
    parameters: {"zero:(Intercept)": 0}`, ""), audittest.Files{"d.csv": "y\n0\n2\n"})
	audittest.Near(t, "loglik", audittest.Value(t, r.Models[0].Content, "loglik"),
		math.Log((1+1/math.E)/2/(4*math.E)), 1e-12)
}

func TestUnitsOfTheResponseChangeOnlyTheIntercepts(t *testing.T) {
	base := fitExample(t, "cars", "formula: dist ~ speed, dispersion: ~ speed")
	for _, unit := range []float64{1e-9, 1e9} {
		m := fitExample(t, "cars", fmt.Sprintf("formula: I(dist * %g) ~ speed, dispersion: ~ I(speed + 1e4)", unit))
		audittest.Near(t, "the slope", audittest.Cell(t, m.Content, "coefficients", "speed", "se"),
			unit*audittest.Cell(t, base.Content, "coefficients", "speed", "se"), 1e-5)
		audittest.Near(t, "the dispersion's slope", float64(m.Tables["dispersion_coefficients"][1].Numbers["estimate"]),
			audittest.Cell(t, base.Content, "dispersion_coefficients", "speed", "estimate"), 1e-5)
	}
}

// A hurdle model with intercepts alone reproduces the mean of the counts, whose variance is then known.
func TestPredictionIncludesTheZeros(t *testing.T) {
	r := audittest.Run(t, specOf("d.csv", "formula: y ~ g, family: poisson, hurdle: ~ g",
		"{check: predictions, at: [{g: a}]}"), audittest.Files{"d.csv": "y,g\n0,a\n0,a\n1,a\n5,a\n4,a\n0,b\n2,b\n7,b\n"})
	audittest.Near(t, "the mean", float64(r.Checks[0].Tables["predictions"][0].Numbers["estimate"]), 2, 1e-7)
}
