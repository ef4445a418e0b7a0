package link_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

func run(t *testing.T, data, model, options string, files audittest.Files) result.Check {
	t.Helper()
	spec := "data: {d: {path: " + data + "}}\nmodels: {m: {" + model + "}}\nchecks: [{check: link, " + options + "}]"
	return audittest.Check(t, audittest.Run(t, spec, files), "m/link")
}

const trees = "examples/data/trees.csv"

// The statistics are those of R's glm with the constructed variable regressed on the design: u²/(φ·ΣWz²)
// and u²/ΣU².
func TestAgreesWithR(t *testing.T) {
	for _, c := range []struct {
		data, model   string
		score, robust float64
	}{
		{"bliss.csv", "formula: 'cbind(dead, alive) ~ conc', family: binomial", 0.1508871026, 2.047561204},
		{"bliss.csv", "formula: 'cbind(dead, alive) ~ conc', family: binomial, link: probit", 0.2037488284, 2.870187714},
		{"trees.csv", "formula: Volume ~ Girth + Height", 16.10167141, 6.023694628},
		{"trees.csv", "formula: I(Volume + 1e7) ~ Girth + Height", 16.10167141, 6.023694628},
		{"trees.csv", "formula: Volume ~ Girth + Height, family: gamma", 20.37788454, 10.54841925},
		{"trees.csv", "formula: Volume ~ log(Girth) + log(Height), family: gamma, link: log", 0.260738136, 0.6399845904},
		{"simulated_cloglog.csv", "formula: event ~ x + z, family: binomial, link: cloglog", 0.07288300919, 0.1312242871},
		{
			"epilepsy_visits.csv, filter: subject != 49",
			"formula: seizures ~ log(base/4) + age + treatment + factor(visit), family: poisson, cluster: subject", 1.063107716,
			0.3319202245,
		},
	} {
		got := run(t, "examples/data/"+c.data, c.model, "", nil).Content
		audittest.Near(t, c.model+": score", audittest.Cell(t, got, "tests", "score", "statistic"), c.score, 1e-6)
		audittest.Near(t, c.model+": robust", audittest.Cell(t, got, "tests", "robust", "statistic"), c.robust, 1e-6)
	}
}

// The values come from optimize and uniroot on the deviance of glm(…, statmod::tweedie(2, λ)).
func TestProfileFindsTheCubeRootOfVolume(t *testing.T) {
	got := run(t, trees, "formula: Volume ~ Girth + Height, family: gamma, link: log", "profile: true", nil).Content
	audittest.Near(t, "one step", audittest.Value(t, got, "lambda_one_step"), 0.3220508514, 1e-6)
	audittest.Near(t, "best", audittest.Value(t, got, "lambda_best"), 0.3275566097, 1e-4)
	audittest.Near(t, "lower", audittest.Value(t, got, "lambda_lower"), 0.1442777892, 5e-3)
	audittest.Near(t, "upper", audittest.Value(t, got, "lambda_upper"), 0.5110007901, 5e-3)
	audittest.Near(t, "deviance", audittest.Cell(t, got, "profile", "0.5", "deviance"), 0.2044148947, 1e-8)
	audittest.Near(t, "deviance", audittest.Cell(t, got, "profile", "-0.5", "deviance"), 0.6611183882, 1e-8)
	outside := run(t, trees, "formula: Volume ~ Girth + Height, family: gamma", "lambda: [-2, 0]", nil).Content
	if best := audittest.Value(t, outside, "lambda_best"); !math.IsNaN(best) {
		t.Errorf("a best λ of %v at the end of the range", best)
	}
}

// The one-step λ must be Newton's step on the profile, whose slope at the model's link is −2·score.
func TestProfileAgreesWithTheScore(t *testing.T) {
	for _, c := range [][5]string{
		{
			"insurance.csv", "formula: Claims ~ Group + Age + offset(log(Holders)), family: poisson", "[-0.001, 0.001]",
			"-0.0001", "0.0001",
		},
		{"simulated_cloglog.csv", "formula: event ~ x + z, family: binomial", "[0.999, 1.001]", "0.9999", "1.0001"},
		{
			"simulated_cloglog.csv", "formula: event ~ x + z, family: binomial, link: cloglog", "[-0.001, 0.001]", "-0.0001",
			"0.0001",
		},
	} {
		got := run(t, "examples/data/"+c[0], c[1], "lambda: "+c[2], nil).Content
		slope := (audittest.Cell(t, got, "profile", c[4], "deviance") -
			audittest.Cell(t, got, "profile", c[3], "deviance")) / 2e-4
		step := audittest.Value(t, got, "lambda_one_step") - audittest.Value(t, got, "lambda")
		audittest.Near(t, c[1], slope, -2*audittest.Cell(t, got, "tests", "score", "statistic")/step, 1e-4)
	}
}

func TestNamesABetterLink(t *testing.T) {
	got := run(t, "examples/data/simulated_cloglog.csv", "formula: event ~ x + z, family: binomial", "", nil)
	if got.Verdict != result.Fail || !strings.Contains(got.Advice, "link: cloglog") {
		t.Errorf("%s: %s %s", got.Verdict, got.Summary, got.Advice)
	}
}

func TestSkips(t *testing.T) {
	for model, want := range map[string]string{
		"formula: Volume ~ 1":                                                                        "fits alike",
		"formula: 'Volume ~ cut(Girth, 4)', family: gamma":                                           "fits alike",
		"formula: I(2 * Girth + 1) ~ Girth":                                                          "exactly",
		"formula: Volume ~ Girth, cluster: Height > 75":                                              "too few",
		"formula: I(Height > 83) ~ I(Girth > 12) + I(Girth > 17), family: binomial":                  "fits alike",
		"formula: 'pmax(Height - 80, 0) ~ Girth', family: poisson, link: identity":                   "boundary",
		"formula: Volume ~ I(Girth > 12), family: gamma, link: log, predicted: 9 + 9 * (Girth > 12)": "fits alike",
	} {
		if got := run(t, trees, model, "", nil); got.Verdict != result.Skipped || !strings.Contains(got.Summary, want) {
			t.Errorf("%s: %s: %s", model, got.Verdict, got.Summary)
		}
	}
}

func TestRefusals(t *testing.T) {
	for options, want := range map[string]string{"profile: true": "no λ to vary", "lambda: [1, 0]": "lower first",
		"lambda: 1": "two ends"} {
		spec := "data: {d: {path: examples/data/bliss.csv}}\n" +
			"models: {m: {formula: 'cbind(dead, alive) ~ conc', family: binomial, link: probit}}\n" +
			"checks: [{check: link, " + options + "}]"
		if got := audittest.Fails(t, spec, nil); !strings.Contains(got, want) {
			t.Errorf("%s: %s", options, got)
		}
	}
}

func counts(rng *rand.Rand, rows int, mean func(x float64) float64) audittest.Files {
	x, y := make([]float64, rows), make([]float64, rows)
	for row := range x {
		x[row] = rng.NormFloat64()
		y[row] = family.DrawPoisson(rng, mean(x[row]))
	}
	return audittest.Files{
		"d.csv": audittest.CSV(audittest.Column{Name: "x", Values: x}, audittest.Column{Name: "y", Values: y}),
	}
}

func TestSizeAndPower(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	const fitted, frozen = "formula: y ~ x, family: poisson", "formula: y ~ x, family: poisson, predicted: 2 * exp(x / 2)"
	for _, c := range []struct {
		name, model      string
		rows, replicates int
		mean             func(x float64) float64
		least, most      float64
	}{
		{"rare events", fitted, 400, 400, func(x float64) float64 { return 0.05 * math.Exp(x/2) }, 0.005, 0.06},
		{"frozen", frozen, 200, 300, func(x float64) float64 { return 2 * math.Exp(x/2) }, 0.01, 0.07},
		{"square root", fitted, 400, 50, func(x float64) float64 { return (3 + x*0.7) * (3 + x*0.7) }, 0.9, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			rate := audittest.Rate(t, c.replicates, func(rng *rand.Rand) bool {
				return run(t, "d.csv", c.model, "", counts(rng, c.rows, c.mean)).Verdict.Compare(result.Pass) > 0
			})
			if t.Log(rate); rate < c.least || rate > c.most {
				t.Errorf("rejected %.3f, want %v to %v", rate, c.least, c.most)
			}
		})
	}
}
