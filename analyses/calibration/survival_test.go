package calibration_test

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func pbcSpec(terms, keys, options string) string {
	return `
data: {trial: {path: examples/data/pbc.csv, filter: id <= 312}, rest: {path: examples/data/pbc.csv, filter: id > 312}}
models: {m: {data: trial, formula: 'Surv(time, status == 2) ~ age + log(bili)` + terms + `', ` + keys + `}}
checks: [{check: calibration, data: rest, ` + options + `}]`
}

// The figures are survival's: predict(type = "expected") on follow-up cut at the trial's last time, or set to the
// horizon; basehaz on survSplit's rows; and survfit.
func TestAbsoluteRiskMatchesR(t *testing.T) {
	for _, c := range []struct {
		terms, keys, value string
		want               float64
	}{
		{"", "ties: breslow", "expected", 38.311708383},
		{"", "ties: breslow", "actual", 36},
		{" + strata(sex)", "ties: breslow", "expected", 38.119493875},
		{"", "", "predicted_risk", 0.3049896035},
		{" + strata(sex)", "", "predicted_risk", 0.30156870336},
		{"", "time_varying: {log(bili): [900]}", "predicted_risk", 0.30709864933},
		{"", "", "observed_risk", 0.32206024029},
	} {
		found := audittest.Run(t, pbcSpec(c.terms, c.keys, "horizon: 1800"), nil).Checks[0]
		audittest.Near(t, c.value+c.terms+c.keys, audittest.Value(t, found.Content, c.value), c.want, 1e-7)
		audittest.Near(t, "at risk", audittest.Cell(t, found.Content, "horizon", "all", "at_risk"), 38, 0)
	}
}

// With a linear predictor of 0 throughout, the predicted risk is one less the baseline survival.
func TestAFrozenModelTakesAStatedBaseline(t *testing.T) {
	const frozen = "coefficients: {age: 0, log(bili): 0}"
	for options, want := range map[string]result.Verdict{
		"horizon: 1800, baseline_survival: 0.7": result.Pass, "horizon: 1800, baseline_survival: 0.9": result.Fail,
		"horizon: 1800": result.Error,
	} {
		c := audittest.Run(t, pbcSpec("", frozen, options), nil).Checks[0]
		if c.Verdict != want || want == result.Fail && !strings.Contains(c.Summary, "10%, against 32.2%") {
			t.Errorf("%s: %s: %s", options, c.Verdict, c.Summary)
		}
	}
}

func TestAHorizonBeyondFollowUpIsAnError(t *testing.T) {
	c := audittest.Run(t, pbcSpec("", "", "horizon: 9000"), nil).Checks[0]
	if c.Verdict != result.Error || !strings.Contains(c.Summary, "beyond the follow-up") {
		t.Errorf("%s: %s", c.Verdict, c.Summary)
	}
}

func TestANewStratumFails(t *testing.T) {
	spec := strings.Replace(pbcSpec(" + strata(sex)", "", ""), "id <= 312", `id <= 312 & sex == "m"`, 1)
	c := audittest.Run(t, spec, nil).Checks[0]
	if c.Verdict != result.Fail || !strings.Contains(c.Summary, "92.5% of the rows are in a stratum") {
		t.Errorf("%s: %s", c.Verdict, c.Summary)
	}
}
