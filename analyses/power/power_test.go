package power_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

const cards = `data: {d: {path: examples/data/cards.csv}}
models:
  estimated: {formula: expenditure ~ log(income) + age, family: tweedie, power: estimate}
  cents: {formula: I(100 * expenditure) ~ log(income) + age, family: tweedie, power: estimate}
  stated: {formula: expenditure ~ log(income) + age, family: tweedie, power: 1.5}
  wrong: {formula: expenditure ~ log(income) + age, family: tweedie, power: 1.2}
checks: [tweedie_power]
`

// The values are glmmTMB's, from internal/models/distributional/testdata/expected.R.
func TestProfileEqualsGlmmTMB(t *testing.T) {
	r := audittest.Run(t, cards, nil)
	estimated, stated := audittest.Model(t, r, "estimated"), audittest.Check(t, r, "stated/tweedie_power")
	for _, figures := range []result.Content{estimated.Content, audittest.Model(t, r, "cents").Content, stated.Content} {
		for key, want := range map[string]float64{"power": 1.520047, "power_lower": 1.493020, "power_upper": 1.547358} {
			audittest.Near(t, key, audittest.Value(t, figures, key), want, 2e-6)
		}
	}
	audittest.Near(t, "loglik", audittest.Value(t, estimated.Content, "loglik"), -7140.867557, 1e-9)
	audittest.Near(t, "aic", audittest.Value(t, estimated.Content, "aic"), 2*(7140.867557+5), 1e-9)
	audittest.Near(t, "χ²", audittest.Cell(t, stated.Content, "tests", "power", "statistic"), 2.105641*1309/1312, 1e-5)
	// The means differ too little for the wrong power to change the weights much.
	wrong := audittest.Check(t, r, "wrong/tweedie_power")
	if stated.Verdict != result.Pass || wrong.Verdict != result.Warn {
		t.Errorf("the verdicts are %s and %s", stated.Verdict, wrong.Verdict)
	}
}

func TestEstimateAtAnEndOfItsRangeWarns(t *testing.T) {
	for _, model := range []string{
		"trees.csv}}\nmodels: {m: {formula: Volume ~ 1", "articles.csv}}\nmodels: {m: {formula: articles ~ mentor",
	} {
		r := audittest.Run(t, "data: {d: {path: examples/data/"+model+", family: tweedie, power: estimate}}\nchecks: []", nil)
		if !audittest.Warned(r.Models[0].Content, "boundary") {
			t.Errorf("%s: %v", model, r.Models[0].Values)
		}
	}
	got := audittest.Fails(t, strings.Replace(cards, "power: 1.2", "power: estimated", 1), nil)
	if !strings.Contains(got, "a number of at least 0, or estimate") {
		t.Error(got)
	}
}

func TestSizeAndPower(t *testing.T) {
	rejections := func(replicates int, truth float64) float64 {
		return audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
			x, y := make([]float64, 100), make([]float64, 100)
			for i := range x {
				x[i] = rng.NormFloat64()
				y[i] = family.Tweedie{Power: truth}.Draw(rng, family.Row{Mu: math.Exp(x[i] / 2), W: 1, Phi: 1})
			}
			r := audittest.Run(t, "data: {d: {path: d.csv}}\nchecks: [tweedie_power]\ndiagnose: false\n"+
				"models: {m: {formula: y ~ x, family: tweedie, power: 1.5}}", audittest.Files{
				"d.csv": audittest.CSV(audittest.Column{Name: "x", Values: x}, audittest.Column{Name: "y", Values: y}),
			})
			return r.Checks[0].Verdict != result.Pass
		})
	}
	if size, power := rejections(150, 1.5), rejections(30, 1.3); size > 0.1 || power < 0.8 {
		t.Errorf("size %.3f, power %.3f", size, power)
	}
}
