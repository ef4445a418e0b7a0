package overdispersion_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

func run(t *testing.T, data, model, options string, files audittest.Files) result.Check {
	t.Helper()
	spec := "data: {d: {path: " + data + "}}\nmodels: {m: {" + model + "}}\nchecks: [{check: overdispersion, " + options +
		"}]"
	return audittest.Check(t, audittest.Run(t, spec, files), "m/overdispersion")
}

// The epilepsy figures are Breslow's (1996). The others are the tests' formulas on R's glm and hatvalues.
func TestStatistics(t *testing.T) {
	const (
		epilepsy = "formula: I(y1 + y2 + y3 + y4) ~ log(base/4) * I(age/10) + treatment + log(base/4):treatment, family: " +
			"poisson"
		claims = " ~ factor(District) + Group + Age, family: poisson"
	)
	for _, c := range []struct {
		data, model, row string
		want, tolerance  float64
	}{
		{"epilepsy.csv, filter: subject != 49", epilepsy, "quadratic", 1333.2, 5e-5},
		{"epilepsy.csv, filter: subject != 49", epilepsy, "linear", 1411.0, 5e-5},
		{"insurance.csv", "offset: log(Holders), formula: Claims" + claims, "quadratic", 0.3413448185, 1e-6},
		{"insurance.csv", "weights: Holders, formula: I(Claims / Holders)" + claims, "linear", 0.2253440594, 1e-6},
		{
			"bliss.csv", "formula: 'cbind(dead, alive) ~ conc', family: binomial, link: probit", "beta_binomial", 0.7774448622,
			1e-6,
		},
		{"simulated_poisson.csv", "formula: count ~ x + z, family: poisson", "smith_heitjan", 6034.157693, 1e-6},
		{
			"cbpp.csv", "formula: 'cbind(incidence, size - incidence) ~ factor(period)', family: binomial, link: probit",
			"smith_heitjan", 60.48351927, 1e-6,
		},
	} {
		got := run(t, "examples/data/"+c.data, c.model, "", nil).Content
		audittest.Near(t, c.data+" "+c.row, audittest.Cell(t, got, "tests", c.row, "statistic"), c.want, c.tolerance)
	}
}

// data draws rows of a normal x, a cluster of five, and a response.
func data(rng *rand.Rand, rows int, draw func(rng *rand.Rand, x float64) float64) audittest.Files {
	x, y, cluster := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for row := range x {
		x[row], cluster[row] = rng.NormFloat64(), float64(row/5)
		y[row] = draw(rng, x[row])
	}
	return audittest.Files{"d.csv": audittest.CSV(
		audittest.Column{Name: "x", Values: x}, audittest.Column{Name: "y", Values: y},
		audittest.Column{Name: "cluster", Values: cluster})}
}

// scaled draws counts with a mean near level and a variance of dispersion times the mean.
func scaled(level, dispersion float64) func(*rand.Rand, float64) float64 {
	return func(rng *rand.Rand, x float64) float64 {
		mean := level * math.Exp(x/2)
		if dispersion > 1 {
			mean = family.DrawGamma(rng, mean/(dispersion-1)) * (dispersion - 1)
		}
		return family.DrawPoisson(rng, mean)
	}
}

const (
	poisson  = "formula: y ~ x, family: poisson"
	binomial = "formula: 'cbind(y, 8 - y) ~ x', family: binomial"
)

// With large counts the Pearson statistic is χ² on the residual degrees of freedom, however few.
func TestLinearIsPearsonsTestOnLargeCounts(t *testing.T) {
	for seed := range 6 {
		got := run(t, "d.csv", poisson, "", data(random.Seed(int64(seed)).Rand(), 7, scaled(1e7, 1))).Content
		above := dist.ChiSquareTail(5*audittest.Value(t, got, "pearson_dispersion"), 5)
		audittest.Near(t, "p", audittest.Cell(t, got, "tests", "linear", "p"), 2*min(above, 1-above), 0.01)
	}
}

func TestVerdicts(t *testing.T) {
	capped := func(rng *rand.Rand, _ float64) float64 { return family.DrawBinomial(rng, 8, 0.6) }
	for _, c := range []struct {
		rows    int
		draw    func(*rand.Rand, float64) float64
		model   string
		verdict result.Verdict
		summary string
	}{
		{60_000, scaled(3, 1.05), poisson, result.Warn, "within the tolerance"},
		{60_000, scaled(0.1, 1.3), poisson, result.Fail, "overdispersed"},
		{100, capped, poisson, result.Fail, "underdispersed"},
		{200, scaled(3, 3), poisson + ", cluster: cluster", result.Fail, "overdispersed"},
		{200, scaled(3, 3), poisson + ", predicted: 3 * exp(x / 2)", result.Fail, "about the predictions"},
		{
			200, scaled(3, 3), "formula: 'cbind(pmin(y, 8), 8 - pmin(y, 8)) ~ x + (1 | cluster)', family: binomial", result.Fail,
			"given the random effects",
		},
		{200, scaled(3, 1), "formula: I(y * (x > 0)) ~ x + I(x > 0), family: poisson", result.Pass, "do not show"},
		{50, capped, "formula: y ~ x, family: quasipoisson", result.Skipped, "estimates its dispersion"},
		{50, capped, "formula: y ~ x, family: negative_binomial", result.Skipped, "through its φ"},
		{50, capped, "formula: I(y > 4) ~ x, family: binomial", result.Skipped, "Binary"},
		{50, capped, "formula: I(y > 4) ~ x, family: binomial, weights: cluster + 1", result.Skipped, "write cbind"},
		{50, capped, "formula: I(y / 8) ~ x, family: binomial, weights: 7.5 + 0 * x", result.Skipped, "not whole"},
		{2, capped, poisson, result.Skipped, "every row"},
	} {
		got := run(t, "d.csv", c.model, "", data(random.Seed(1).Rand(), c.rows, c.draw))
		if got.Verdict != c.verdict || !strings.Contains(got.Summary, c.summary) {
			t.Errorf("%s: %s: %s", c.model, got.Verdict, got.Summary)
		}
	}
}

func TestSmithHeitjanOnRequest(t *testing.T) {
	files := data(random.Seed(2).Rand(), 100_001, scaled(2, 1))
	for options, computed := range map[string]bool{"": false, "smith_heitjan: true": true} {
		p := audittest.Cell(t, run(t, "d.csv", poisson, options, files).Content, "tests", "smith_heitjan", "p")
		if computed && !(p > 0.001) || !computed && !math.IsNaN(p) {
			t.Errorf("with {%s}, p = %v", options, p)
		}
	}
}

func TestSimulationAgreesWithTheCumulants(t *testing.T) {
	files := data(random.Seed(3).Rand(), 150, scaled(2, 1.2))
	analytic, simulated := run(t, "d.csv", poisson, "", files), run(t, "d.csv", poisson, "simulations: 2000", files)
	for row, name := range []string{"quadratic", "linear", "smith_heitjan"} {
		if got := simulated.Tables["tests"][row].Texts["reference"]; got != "2000 simulations" {
			t.Errorf("the reference of %s is %q", name, got)
		}
		want := audittest.Cell(t, analytic.Content, "tests", name, "p")
		audittest.Near(t, name, audittest.Cell(t, simulated.Content, "tests", name, "p"), want, 0.5)
	}
}

func TestSizeAndPower(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	trials := func(quadVariance float64) func(*rand.Rand, float64) float64 {
		return func(rng *rand.Rand, x float64) float64 {
			return family.DrawBinomial(rng, 8, 1/(1+math.Exp(1-x-quadVariance*rng.NormFloat64())))
		}
	}
	slopes := func(rng *rand.Rand, x float64) float64 {
		return family.DrawPoisson(rng, 3*math.Exp(0.3*rng.NormFloat64()*x))
	}
	drawn, shared := 0, 0.0
	correlated := func(rng *rand.Rand, _ float64) float64 {
		if drawn++; drawn%5 == 1 {
			shared = family.DrawPoisson(rng, 2)
		}
		return shared + family.DrawPoisson(rng, 1)
	}
	for _, c := range []struct {
		name, model string
		rows        int
		draw        func(*rand.Rand, float64) float64
		correct     bool
	}{
		{"means near 2", poisson, 100, scaled(2, 1), true},
		{"means near 0.05", poisson, 1500, scaled(0.05, 1), true},
		{"frozen", poisson + ", predicted: exp(x / 2) / 2", 200, scaled(0.5, 1), true},
		{"clusters", poisson + ", cluster: cluster", 200, correlated, true},
		{"binomial", binomial, 60, trials(0), true},
		{"doubled variance", poisson, 150, scaled(2, 2), false},
		{"random slopes", poisson, 400, slopes, false},
		{"litters", binomial, 100, trials(1), false},
	} {
		t.Run(c.name, func(t *testing.T) {
			replicates, least, most := 40, 0.75, 1.0
			if c.correct {
				replicates, least, most = 300, 0.003, 0.08
			}
			rejected := map[string]float64{}
			for i := range replicates {
				for _, row := range run(t, "d.csv", c.model, "",
					data(random.Seed(1).At(i).Rand(), c.rows, c.draw)).Tables["tests"] {
					if p := float64(row.Numbers["p"]); p <= 0.05 {
						rejected[row.Name] += 1 / float64(replicates)
					} else if !math.IsNaN(p) {
						rejected[row.Name] += 0
					}
				}
			}
			if t.Log(rejected); len(rejected) < 2 {
				t.Error("tests are missing")
			}
			for name, rate := range rejected {
				if rate < least || rate > most+1e-9 {
					t.Errorf("%s rejected %.3f, want %v to %v", name, rate, least, most)
				}
			}
		})
	}
}

func TestMixedModelStatesItsReference(t *testing.T) {
	c := audittest.Run(t, `
data: {d: {path: examples/data/cbpp.csv}}
models: {m: {formula: "cbind(incidence, size - incidence) ~ factor(period) + (1 | herd)", family: binomial}}
checks: [overdispersion]`, nil).Checks[0]
	if got := c.Tables["tests"][0].Texts["reference"]; got != "simulated moments" {
		t.Errorf("the reference is %q", got)
	}
}
