package multilevel_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

// rejections is the share of data sets in which a check has a significant vote. They have 30 subjects crossed with
// 12 items. shift is added to a row's log mean, and gets a normal that is serially correlated within its subject.
func rejections(t *testing.T, replicates int, model, check string, shift func(x, serial float64) float64) float64 {
	t.Helper()
	rate := audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
		var text strings.Builder
		text.WriteString("y,x,time,subject,item\n")
		var items [12]float64
		for k := range items {
			items[k] = 0.4 * rng.NormFloat64()
		}
		for subject := range 30 {
			own, serial := 0.5*rng.NormFloat64(), rng.NormFloat64()
			for time, item := range rng.Perm(len(items)) {
				x := rng.NormFloat64()
				serial = 0.7*serial + math.Sqrt(0.51)*rng.NormFloat64()
				mean := math.Exp(1 + 0.4*x + own + items[item] + shift(x, serial))
				fmt.Fprintf(&text, "%g,%.3f,%d,%d,%d\n", family.DrawPoisson(rng, mean), x, time, subject, item)
			}
		}
		seed := fmt.Sprintf("seed: %d\n", rng.IntN(1<<30))
		r := audittest.Run(t, seed+"data: {d: {path: d.csv}}\nchecks: ["+check+"]\nmodels: {m: {family: poisson, "+
			`formula: "y ~ x + (1 | subject) + (1 | item)", `+model+"}}", audittest.Files{"d.csv": text.String()})
		if len(r.Checks[0].Votes) == 0 {
			t.Errorf("%s did not vote: %s", check, r.Checks[0].Summary)
		}
		return r.Checks[0].Verdict != result.Pass
	})
	t.Logf("%s: %.1f%% of %d", check, 100*rate, replicates)
	return rate
}

func TestSizeAndPowerWithCrossedFactors(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	const frozen = `coefficients: {(Intercept): 1, x: 0.4}, ` +
		`parameters: {"sd:(Intercept)|subject": 0.5, "sd:(Intercept)|item": 0.4}`
	serial := func(_, serial float64) float64 { return 0.7 * serial }
	for _, c := range []struct {
		model, check string
		replicates   int
		fault        func(x, serial float64) float64
	}{
		{frozen, "calibration", 100, func(x, _ float64) float64 { return 0.3 * x }},
		{"", "cumulative_residuals", 60, func(x, _ float64) float64 { return 0.2 * x * x }},
		{"", "{check: overdispersion, simulations: 40}", 30, serial},
		{"", "{check: independence, time: time, lags: 2, simulations: 40}", 30, serial},
	} {
		t.Run(c.check, func(t *testing.T) {
			t.Parallel()
			size := rejections(t, c.replicates, c.model, c.check, func(_, _ float64) float64 { return 0 })
			power := rejections(t, 10, c.model, c.check, c.fault)
			if size > 0.05+2.5*math.Sqrt(0.05*0.95/float64(c.replicates)) || power < 0.7 {
				t.Errorf("the size is %.3f and the power %.2f", size, power)
			}
		})
	}
}

// With Gaussian responses the null distributions come from a bootstrap of its own.
func TestSizeAndPowerOfIndependenceInAGaussianModel(t *testing.T) {
	rate := func(replicates int, correlation float64) float64 {
		return audittest.Rate(t, replicates, func(rng *rand.Rand) bool {
			var text strings.Builder
			text.WriteString("y,time,subject,item\n")
			for subject := range 30 {
				own, serial := rng.NormFloat64(), rng.NormFloat64()
				for time, item := range rng.Perm(12) {
					serial = correlation*serial + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
					fmt.Fprintf(&text, "%.3f,%d,%d,%d\n", own+math.Sin(float64(item))+serial, time, subject, item)
				}
			}
			r := audittest.Run(t, fmt.Sprintf("seed: %d\n", rng.IntN(1<<30))+"data: {d: {path: d.csv}}\n"+
				"checks: [{check: independence, time: time, lags: 2}]\n"+
				`models: {m: {formula: "y ~ (1 | subject) + (1 | item)", reml: true}}`, audittest.Files{"d.csv": text.String()})
			return r.Checks[0].Verdict != result.Pass
		})
	}
	if size, power := rate(100, 0), rate(10, 0.5); size > 0.11 || power < 0.9 {
		t.Errorf("the size is %.3f and the power %.2f", size, power)
	}
}
