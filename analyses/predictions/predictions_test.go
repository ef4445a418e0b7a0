package predictions_test

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

const trees = "data: {d: {path: examples/data/trees.csv}}\n" +
	"models: {m: {formula: 'Volume ~ log(Girth) + poly(Height, 2)', family: gamma, link: log}}\n"

// The figures are R's predict with se.fit, at the median height.
func TestMeanMatchesR(t *testing.T) {
	c := audittest.Run(t, trees+"checks: [{check: predictions, at: {Girth: 12}}]", nil).Checks[0]
	for column, want := range map[string]float64{"estimate": 23.06440394, "low": 22.12274324, "high": 24.04614669} {
		audittest.Near(t, column, audittest.Cell(t, c.Content, "predictions", "Girth = 12", column), want, 1e-7)
	}
	curve := audittest.Chart(t, c.Content, "effect:Girth").Series[1]
	audittest.Near(t, "the curve near 12", curve.Y[24], 23.06, 0.01)
}

// The figures are summary(coxph)'s. Most patients are women.
func TestHazardRatioMatchesR(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: examples/data/pbc.csv}}\n"+
		"models: {m: {formula: 'Surv(time, status == 2) ~ age + sex'}}\nchecks: [{check: predictions, at: {sex: m}}]",
		nil).Checks[0]
	for column, want := range map[string]float64{"estimate": 1.312242831, "low": 0.8473461405, "high": 2.032205218} {
		audittest.Near(t, column, audittest.Cell(t, c.Content, "predictions", "sex = m", column), want, 1e-6)
	}
}

func TestInteractionsAndNumberedLevels(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: examples/data/epilepsy_visits.csv}}\n"+
		"models: {m: {formula: seizures ~ age * treatment + factor(visit), family: poisson, frequency: visit}}\n"+
		"checks: [predictions]", nil).Checks[0]
	if n := len(audittest.Chart(t, c.Content, "effect:age").Series); n != 4 {
		t.Errorf("age has %d series, want a band and a line for each treatment", n)
	}
	if levels := audittest.Chart(t, c.Content, "effect:visit").X.Categories; len(levels) != 4 {
		t.Errorf("visits: %v", levels)
	}
}

func TestWrongValues(t *testing.T) {
	for at, want := range map[string]string{"{Grith: 1}": `did you mean "Girth"`, "{Girth: wide}": "is a number",
		"{Girth: -1}": "undefined"} {
		if message := audittest.Fails(t, trees+"checks: [{check: predictions, at: "+at+"}]", nil); !strings.Contains(message,
			want) {
			t.Errorf("%s: %s", at, message)
		}
	}
}
