package overdispersion_test

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

// The counts 0, 0, 0, 0, 10 have the mean 2 and the mean squared residual 16, so the sandwich error is √8 times
// the model's.
func TestTheFactorIsTheSandwichs(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ 1, family: poisson}}\n"+
		"checks: [overdispersion]", audittest.Files{"d.csv": "y\n" + strings.Repeat("0\n0\n0\n0\n10\n", 4)}).Checks[0]
	if !strings.Contains(c.Summary, "sandwich standard errors are 2.83 times") {
		t.Error(c.Summary)
	}
}

func TestWholeWeightsMayBeAFrequency(t *testing.T) {
	const rows = "y,k\n0,37\n1,37\n2,18\n3,6\n4,2\n0,74\n1,74\n2,36\n3,12\n4,4\n"
	for key, asked := range map[string]bool{"weights": true, "frequency": false} {
		r := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ 1, family: poisson, "+key+": k}}\n"+
			"checks: [overdispersion]", audittest.Files{"d.csv": rows})
		if audittest.Warned(r.Models[0].Content, "weights_or_frequency") != asked ||
			strings.Contains(r.Checks[0].Advice, `"frequency"`) != asked {
			t.Errorf("%s: %v; %s", key, r.Models[0].Warnings, r.Checks[0].Advice)
		}
	}
}
