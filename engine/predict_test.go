package engine_test

import (
	"slices"
	"strings"
	"testing"

	at "github.com/gofreport/gofreport/internal/audit/audittest"
)

// In the training rows, group a has 2 claims in 4 years at 150 each, and b has 3 claims in 2 years at 400 each.
var policies = at.Files{
	"train.csv": "g,years,claims,cost\na,1,0,0\na,2,1,100\na,1,1,200\nb,0.5,0,0\nb,1,2,600\nb,0.5,1,600\n",
	"test.csv":  "id,g,years,claims,cost\np,b,2,0,0\nq,a,1,0,0\nr,new,1,0,0\ns,a,4,1,50\n",
}

const tariff = `
data:
  train: {path: train.csv}
  claimed: {path: train.csv, filter: claims > 0}
  test: {path: test.csv, id: id}
models:
  premium:
    data: train
    formula: cost
    family: quasipoisson
    predicted: predict("frequency") * predict("severity")
  frequency: {data: train, formula: claims ~ g + offset(log(years)), family: poisson}
`

func TestPurePremiumIsTheProductOfTwoModels(t *testing.T) {
	for _, severity := range []string{"cost / claims ~ g", "cost / claims ~ 1, by: g"} {
		_, rows := at.RunRows(t, tariff+
			"  severity: {data: claimed, family: gamma, link: log, weights: claims, formula: "+severity+"}\n"+
			"checks: [{check: calibration, model: premium, data: test}]", policies)
		scored := rows["premium.test"]
		if !slices.Equal(scored["observed"], []float64{0, 0, 50}) {
			t.Fatalf("%s: the rows are %v", severity, scored)
		}
		for row, want := range []float64{2 * 1.5 * 400, 0.5 * 150, 4 * 0.5 * 150} {
			at.Near(t, severity, scored["predicted"][row], want, 1e-7)
		}
	}
}

func TestMistakesInPredict(t *testing.T) {
	for severity, want := range map[string]string{
		`formula: 'cost ~ predict("premium")'`:  "cycle: premium needs severity needs premium",
		`formula: 'cost ~ predict("severity")'`: "cycle: severity needs severity",
		`formula: 'cost ~ predict("frequncy")'`: `did you mean "frequency"`,
		`formula: cost ~ predict(frequency)`:    `frequency`,
		`formula: "Surv(cost) ~ g"`:             `model "severity" predicts none`,
	} {
		got := at.Fails(t, tariff+"  severity: {data: claimed, "+severity+"}", policies)
		if !strings.Contains(got, want) || strings.Count(got, "cycle") > 1 {
			t.Errorf("%s: %s", severity, got)
		}
	}
}

func TestPredictionsAboveOneMayBePercentages(t *testing.T) {
	got := at.Fails(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y, family: binomial, predicted: pd}}",
		at.Files{"d.csv": "y,pd\n0,0.5\n1,12\n"})
	if !strings.Contains(got, "if these are percentages, write predicted: (pd) / 100") {
		t.Error(got)
	}
}
