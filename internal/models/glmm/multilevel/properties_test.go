package multilevel_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func sameFit(t *testing.T, a, b result.Content, tolerance float64) {
	t.Helper()
	audittest.Near(t, "loglik", audittest.Value(t, a, "loglik"), audittest.Value(t, b, "loglik"), 1e-8)
	for _, table := range []string{"coefficients", "random"} {
		for _, row := range b.Tables[table] {
			for _, column := range []string{"estimate", "se"} {
				if math.IsNaN(float64(row.Numbers[column])) && math.IsNaN(audittest.Cell(t, a, table, row.Name, column)) {
					continue // both are on the boundary
				}
				audittest.Near(t, column+" of "+row.Name, audittest.Cell(t, a, table, row.Name, column),
					float64(row.Numbers[column]), tolerance)
			}
		}
	}
}

// A Poisson hurdle on counts that exceed 0 by a wide margin has the Poisson's own fit for the rows above 0,
// which package glmm finds by other code.
func TestQuadratureEqualsTheFitByCluster(t *testing.T) {
	for _, random := range []string{"(1 | a)", "(t | a)"} {
		for _, nodes := range []int{2, 7} {
			keys := fmt.Sprintf("family: poisson, nodes: %d, formula: ", nodes)
			r := audittest.Run(t, "data: {d: {path: d.csv}, above: {path: d.csv, filter: zeros > 0}}\nchecks: []\nmodels: {"+
				"hurdle: {data: d, hurdle: ~ 1, "+keys+`"(zeros > 0) * (zeros + 40) ~ x + `+random+`"}, `+
				"plain: {data: above, "+keys+`"zeros + 40 ~ x + `+random+`"}}`, audittest.Files{"d.csv": read(t, "data.csv")})
			hurdle, plain := audittest.Model(t, r, "hurdle").Content, audittest.Model(t, r, "plain").Content
			n, above := audittest.Value(t, hurdle, "n"), audittest.Value(t, plain, "n")
			plain.Values["loglik"] += result.Number(above*math.Log(above/n) + (n-above)*math.Log(1-above/n))
			sameFit(t, hurdle, plain, 2e-3)
		}
	}
}

func TestOrderOfRowsAndOfTermsDoesNotMatter(t *testing.T) {
	lines := slices.Collect(strings.Lines(read(t, "data.csv")))
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(lines)-1, func(i, j int) { lines[i+1], lines[j+1] = lines[j+1], lines[i+1] })
	shuffled := audittest.Run(t, "data: {d: {path: d.csv}}\nchecks: []\nmodels: {m: {family: negative_binomial, "+
		`formula: "over ~ x + (1 | b) + (1 | a)"}}`, audittest.Files{"d.csv": strings.Join(lines, "")})
	sameFit(t, audittest.Model(t, shuffled, "m").Content,
		fit(t, `formula: "over ~ x + (1 | a) + (1 | b)", family: negative_binomial`), 1e-4)
}

func TestUnitsDoNotMatter(t *testing.T) {
	plain := fit(t, `formula: "y ~ x + (t | a) + (1 | b)", reml: true`)
	for _, unit := range []float64{1e-6, 1e6} {
		scaled := fit(t, fmt.Sprintf(`formula: "I(%g * (y + 5000)) ~ x + (t | a) + (1 | b)", reml: true`, unit))
		for _, cell := range [][3]string{
			{"coefficients", "x", "se"}, {"random", "sd:t|a", "estimate"}, {"random", "sd:(Intercept)|b", "se"},
		} {
			audittest.Near(t, cell[1], audittest.Cell(t, scaled, cell[0], cell[1], cell[2])/unit,
				audittest.Cell(t, plain, cell[0], cell[1], cell[2]), 1e-3)
		}
		audittest.Near(t, "df", audittest.Cell(t, scaled, "coefficients", "x", "df"),
			audittest.Cell(t, plain, "coefficients", "x", "df"), 1e-3)
	}
}

// A weight of a million gives the likelihood a second maximum at a variance of 0. The fit with a variance formula
// that is constant reaches the maximum by other code.
func TestOneHugeWeight(t *testing.T) {
	const weight = "ifelse(x == max(x), 1e6, 1)"
	byCluster := fit(t, `formula: "deep ~ x + (1 | a)", weights: "`+weight+`"`)
	general := fit(t, `formula: "deep ~ x + (1 | a)", dispersion: "~ offset(-log(`+weight+`))"`)
	audittest.Near(t, "loglik", audittest.Value(t, byCluster, "loglik"), audittest.Value(t, general, "loglik"), 1e-8)
	if sd := audittest.Cell(t, byCluster, "random", "sd:(Intercept)", "estimate"); sd < 0.4 {
		t.Errorf("the standard deviation is %g", sd)
	}
}

func TestWarningsNameWhatIsOnTheBoundary(t *testing.T) {
	for keys, want := range map[string]string{
		`formula: "y ~ factor(e) + (1 | a) + (1 | e)"`:                                    "boundary: sd:(Intercept)|e is 0",
		`formula: "hits ~ x + (1 | a) + (1 | b)", family: negative_binomial`:              "boundary: φ is 0",
		`formula: "trials * (x > -2) ~ 1 + (1 | a)", family: poisson, zero: ~ I(x > 0)`:   "separation: the zeros",
		`formula: "count * (c > 1) ~ I(c == 1) + (1 | a) + (1 | b)", family: poisson`:     "separation: I(c == 1)",
		`formula: "hits * (c > 1) > 2 ~ factor(c) + (1 | a) + (1 | b)", family: binomial`: "separation: (Intercept)",
		`formula: "y ~ x + I(2 * x) + (1 | a) + (1 | b)", reml: true`:                     "aliased: I(2 * x)",
		`formula: "count ~ x + (1 | a)", family: poisson, hurdle: ~ x + I(x + 1)`:         "aliased: I(x + 1)",
	} {
		code, words, _ := strings.Cut(want, ": ")
		warnings := fit(t, keys).Warnings
		if !slices.ContainsFunc(warnings, func(w result.Warning) bool {
			return w.Code == code && strings.Contains(w.Message, words)
		}) {
			t.Errorf("%s warns %v, want %s", keys, warnings, want)
		}
	}
}

func TestComparisonsOfFixedEffectsUseMaximumLikelihood(t *testing.T) {
	const random = ` + (1 | a) + (1 | b)"`
	r := run(t, `large: {formula: "y ~ x + t`+random+`, reml: true}, small: {formula: "y ~ x`+random+`, reml: true}, `+
		`slope: {formula: "y ~ x + t + (0 + t | a)`+random+`, reml: true}, `+
		`ml: {formula: "y ~ x + t`+random+`}, ml0: {formula: "y ~ x`+random+`}`,
		"{check: terms, model: large}, {check: compare, model: large, with: [small]}, "+
			"{check: compare, model: slope, with: [large]}")
	ratio := func(a, b string) float64 {
		return 2 * (audittest.Value(t, audittest.Model(t, r, a).Content, "loglik") -
			audittest.Value(t, audittest.Model(t, r, b).Content, "loglik"))
	}
	for _, c := range []struct {
		check, row, says string
		want             float64
	}{
		{"large/terms", "t", "refitted by maximum likelihood", ratio("ml", "ml0")},
		{"large/compare", "small", "refitted by maximum likelihood", ratio("ml", "ml0")},
		{"slope/compare", "large", "REML likelihoods", ratio("slope", "large")},
	} {
		finding := audittest.Check(t, r, c.check)
		audittest.Near(t, c.check, audittest.Cell(t, finding.Content, "tests", c.row, "lr"), c.want, 1e-5)
		if !strings.Contains(finding.Summary, c.says) {
			t.Errorf("%s says %q", c.check, finding.Summary)
		}
	}
}

func TestChecksReportOnEachFactor(t *testing.T) {
	r := run(t, `m: {formula: "y ~ x + (1 | a) + (1 | b)"}, a: {formula: "y ~ x + (1 | a)"}`,
		"homogeneity, random_effects, {check: influence, exact: all, model: m}")
	loglik := func(name string) float64 { return audittest.Value(t, audittest.Model(t, r, name).Content, "loglik") }
	audittest.Near(t, "the ratio for b", audittest.Cell(t, audittest.Check(t, r, "m/homogeneity").Content,
		"tests", "lr:(Intercept)|b", "statistic"), 2*(loglik("m")-loglik("a")), 1e-6)
	for check, tables := range map[string][]string{
		"m/random_effects": {"effects:(Intercept)|a", "effects:(Intercept)|b"}, "m/influence": {"top", "top|a"},
	} {
		for _, table := range tables {
			if len(audittest.Check(t, r, check).Tables[table]) != 10 {
				t.Errorf("%s lacks the table %s", check, table)
			}
		}
	}
}

func TestOneStepDeletionIsNearTheRefit(t *testing.T) {
	for _, keys := range []string{
		`formula: "deep ~ x + t + (1 | a/c)"`, `formula: "over ~ x + t + (1 | a) + (1 | b)", family: negative_binomial`,
	} {
		_, rows := audittest.RunRows(t, "data: {d: {path: d.csv}}\nmodels: {m: {"+keys+"}}\n"+
			"checks: [{check: influence, exact: all}]", audittest.Files{"d.csv": read(t, "data.csv")})
		compared := 0
		for key, exact := range rows["m"] {
			if strings.Contains(key, "exact_dfbeta:x") {
				var gaps, squares float64
				for row, step := range rows["m"][strings.Replace(key, "exact_", "", 1)] {
					gaps, squares = gaps+(step-exact[row])*(step-exact[row]), squares+exact[row]*exact[row]
				}
				if compared++; !(gaps < 0.03*squares) {
					t.Errorf("%s: one step misses %s by a share of %.2g", keys, key, math.Sqrt(gaps/squares))
				}
			}
		}
		if compared != 2 {
			t.Errorf("%s: %d factors were compared", keys, compared)
		}
	}
}

func TestTooLargeForMemoryIsRefused(t *testing.T) {
	const levels = 60_000
	rng := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	text.WriteString("y,a,b\n")
	for row := range 4 * levels {
		fmt.Fprintf(&text, "%d,%d,%d\n", rng.IntN(9), row%levels, rng.IntN(levels))
	}
	got := audittest.Fails(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ (1 | a) + (1 | b)}}",
		audittest.Files{"d.csv": text.String()})
	if !strings.Contains(got, "60,000 levels of a") || !strings.Contains(got, "GB of memory") {
		t.Errorf("the error is %q", got)
	}
}

func TestOnlyNestedPartsAreTested(t *testing.T) {
	const model = `formula: "zeros ~ x + (1 | a) + (1 | b)", family: `
	r := run(t, "m: {"+model+"poisson, zero: ~ 1}, wider: {"+model+"poisson, zero: ~ x}, "+
		"hurdle: {"+model+"poisson, hurdle: ~ x}, plain: {"+model+"poisson}",
		"{check: compare, model: m, with: [wider, hurdle, plain]}")
	var tested []string
	for _, row := range audittest.Check(t, r, "m/compare").Tables["tests"] {
		tested = append(tested, row.Name+": "+row.Texts["reference"])
	}
	if want := []string{"wider: χ²", "plain: mixture of χ²"}; !slices.Equal(tested, want) {
		t.Errorf("the tests are %v, want %v", tested, want)
	}
}

func TestModelsWithoutAFixedEffect(t *testing.T) {
	r := run(t, `linear: {formula: "y ~ 0 + (1 | a) + (1 | b)", reml: true}, ml: {formula: "y ~ 0 + (1 | a) + (1 | b)"}, `+
		`counts: {formula: "over ~ 0 + (1 | a)", family: negative_binomial, nodes: 3}`, "homogeneity, influence")
	audittest.Near(t, "the REML criterion", audittest.Value(t, audittest.Model(t, r, "linear").Content, "loglik"),
		audittest.Value(t, audittest.Model(t, r, "ml").Content, "loglik"), 1e-9)
}

// Marginal means invert to the linear predictor that gives them.
func TestPredictionsFreezeAModel(t *testing.T) {
	const model = `formula: "zeros ~ x + (1 | a) + (1 | b)", family: poisson, zero: ~ 1, ` +
		`parameters: {"sd:(Intercept)|a": 0.6, "sd:(Intercept)|b": 0.8, "zero:(Intercept)": 0}, `
	// Half the rows are structural zeros, and the effects multiply the mean by exp((0.6² + 0.8²)/2).
	audittest.Near(t, "loglik", audittest.Value(t, fit(t, model+`predicted: "exp(2 + 0.4 * x) / 2"`), "loglik"),
		audittest.Value(t, fit(t, model+"coefficients: {(Intercept): 1.5, x: 0.4}"), "loglik"), 1e-9)
}

// In a balanced design the standardized predictions are standard normal, so the envelope of 199 simulations must
// hold the normal quantiles, and be about as narrow as that of a normal sample.
func TestSimulatedPredictionsOfAGaussianModelAreStandardNormal(t *testing.T) {
	c := run(t, `m: {formula: "deep ~ x + (1 | a:c)", reml: true, weights: w}`, "random_effects").Checks[0]
	at := slices.IndexFunc(c.Charts, func(chart result.Chart) bool { return strings.HasPrefix(chart.Name, "quantiles") })
	band := c.Charts[at].Series[0]
	for k := 10; k < len(band.X)-10; k++ {
		if middle := (band.Low[k] + band.High[k]) / 2; math.Abs(middle-band.X[k]) > 0.1 || band.High[k]-band.Low[k] > 0.9 {
			t.Fatalf("at %g the envelope is from %g to %g", band.X[k], band.Low[k], band.High[k])
		}
	}
}

// In a balanced design the intercept has one degree of freedom fewer than the levels, however small the residuals.
func TestDegreesOfFreedomWithTinyResiduals(t *testing.T) {
	c := fit(t, `formula: "I(sin(a) + v / 1e5) ~ 1 + (1 | a)", reml: true`)
	audittest.Near(t, "df", audittest.Cell(t, c, "coefficients", "(Intercept)", "df"), 23, 0.03)
}

func TestAHurdleOnBinaryDataIsRefused(t *testing.T) {
	problems := audittest.Fails(t, "data: {d: {path: d.csv}}\n"+
		`models: {m: {formula: "(count > 1) ~ x + (1 | a)", family: binomial, hurdle: ~ 1}}`,
		audittest.Files{"d.csv": read(t, "data.csv")})
	if !strings.Contains(problems, "leaves nothing for the mean") {
		t.Errorf("got %v", problems)
	}
}
