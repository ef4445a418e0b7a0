package cumulative_test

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

// spec audits one model of one file; the other arguments are YAML.
func spec(path, model, options string) string {
	return fmt.Sprintf("data: {d: {path: %s}}\nmodels: {m: {%s}}\nchecks: [{check: cumulative_residuals, %s}]", path,
		model, options)
}

func audit(t *testing.T, path, model, options string) result.Check {
	t.Helper()
	return audittest.Run(t, spec("examples/data/"+path, model, options), nil).Checks[0]
}

func auditColumns(t testing.TB, model, options string, columns ...audittest.Column) result.Check {
	t.Helper()
	return audittest.Run(t, spec("d.csv", model, options), audittest.Files{"d.csv": audittest.CSV(columns...)}).Checks[0]
}

func column(name string, n int, value func(i int) float64) audittest.Column {
	c := audittest.Column{Name: name, Values: make([]float64, n)}
	for i := range c.Values {
		c.Values[i] = value(i)
	}
	return c
}

func tested(c result.Check) (names []string) {
	for _, row := range c.Tables["tests"] {
		names = append(names, row.Name)
	}
	return names
}

// The expected values are from R, for a glm f:
//
//	x <- signif(x, 12); at <- sort(unique(x)); X <- model.matrix(f); e <- f$y - fitted(f)
//	inside <- outer(at, x, ">=") & outer(at - window, x, "<")
//	U <- rowsum(X * f$weights * f$residuals, unit)
//	terms <- t(rowsum(t(inside) * e, unit)) - inside %*% (X * f$family$mu.eta(predict(f))) %*%
//		summary(f)$cov.unscaled %*% t(U)
//	stats <- function(w) rbind(apply(abs(w), 2, max), colSums(c(diff(at), 0) * w^2))
//	n <- ncol(terms); seen <- drop(stats(inside %*% e))
//	c(seen / c(sqrt(n), n), rowMeans(stats(terms %*% matrix(rnorm(n * 5e4), n)) >= seen))
func TestAgainstLiteralSimulationInR(t *testing.T) {
	const trees = `formula: "Volume ~ log(Girth) + log(Height)", family: gamma, link: log`
	const visits = `formula: "seizures ~ log(base) + age", family: poisson, cluster: subject`
	for _, c := range []struct {
		path, model, options, row string
		ks, cvm, ksP, cvmP        float64
	}{
		{"trees.csv", trees, "points: all", "predicted", 1.5133141, 0.34992512, 0.32886, 0.64412},
		{"trees.csv", trees, "order_by: Height, window: 6.5", "Height", 1.6740308, 12.38378, 0.50074, 0.47804},
		{"epilepsy_visits.csv", visits, "order_by: base", "base", 14.796213, 13404.15, 0.2427, 0.17946},
	} {
		found := audit(t, c.path, c.model, c.options+", simulations: 50000")
		cell := func(key string) float64 { return audittest.Cell(t, found.Content, "tests", c.row, key) }
		audittest.Near(t, c.row+" ks", cell("ks"), c.ks, 1e-6)
		audittest.Near(t, c.row+" cvm", cell("cvm"), c.cvm, 1e-6)
		audittest.Near(t, c.row+" ks_p less R's", cell("ks_p")-c.ksP, 0, 0.012)
		audittest.Near(t, c.row+" cvm_p less R's", cell("cvm_p")-c.cvmP, 0, 0.012)
	}
}

func TestDefaultOrderings(t *testing.T) {
	found := audit(t, "epilepsy_visits.csv",
		`formula: "seizures ~ log(base) + treatment + factor(visit) + age", family: poisson, cluster: subject`, "")
	if got := tested(found); !slices.Equal(got, []string{"predicted", "base", "age"}) || len(found.Votes) != 3 ||
		len(found.Charts) != 3 {
		t.Errorf("tested %v, with %d votes and %d charts", got, len(found.Votes), len(found.Charts))
	}
	if !strings.Contains(found.Summary, "Left out: visit") || audittest.Value(t, found.Content, "units") != 59 {
		t.Errorf("summary %q, values %v", found.Summary, found.Values)
	}
}

func TestAdviceReadsTheShape(t *testing.T) {
	const n = 600
	rng := rand.New(rand.NewPCG(1, 1))
	age := column("age", n, func(int) float64 { return float64(20 + rng.IntN(61)) })
	dose := column("dose", n, func(int) float64 { return math.Exp(rng.NormFloat64()) })
	grade := column("grade", n, func(i int) float64 { return float64(i % 3) })
	arch := func(i int) float64 { return (age.Values[i] - 50) * (50 - age.Values[i]) / 300 }
	for _, c := range []struct {
		mean                       func(i int) float64
		model, by, summary, remedy string
	}{
		{arch, "formula: y ~ age", "age", "run high in the middle of age", "Try a square of age or ns(age, 3)."},
		{arch, "formula: y ~ age", "[predicted, age]", "in the middle of age", "ns(age, 3)"},
		{arch, "formula: y ~ dose", "age", "run high in the middle of age", "Add age to the model as a curve"},
		{arch, "formula: y ~ age", "predicted", "in the middle of the linear predictor", "another link"},
		{
			func(i int) float64 { return age.Values[i] / 20 }, "formula: y ~ dose", "age", "end of age", "Add age to the model.",
		},
		{func(i int) float64 { return 2 * math.Log(dose.Values[i]) }, "formula: y ~ dose", "dose", "dose", "Try log(dose)"},
		{
			func(i int) float64 { return math.Abs(grade.Values[i] - 1) }, "formula: y ~ grade", "grade",
			"run low where grade is 1:", "factor(grade)",
		},
		{
			func(i int) float64 { return math.Sin(age.Values[i] / 5) }, `formula: "y ~ poly(age, 2)"`, "age", "age",
			"Try a more flexible form",
		},
		{
			func(int) float64 { return 1 }, "formula: y ~ 1, coefficients: {(Intercept): 0}", "age",
			"run high over the whole range of age", "Calibration gives",
		},
	} {
		y := column("y", n, func(i int) float64 { return c.mean(i) + rng.NormFloat64()/2 })
		found := auditColumns(t, c.model, "order_by: "+c.by, y, age, dose, grade)
		if found.Verdict != result.Fail || !strings.Contains(found.Summary, c.summary) ||
			!strings.Contains(found.Advice, c.remedy) {
			t.Errorf("%s by %s: %s. %s %s", c.model, c.by, found.Verdict, found.Summary, found.Advice)
		}
	}
}

func TestSummaryGivesTheSizeOfTheFault(t *testing.T) {
	x := column("x", 90, func(i int) float64 { return float64(i % 3) })
	y := column("y", 90, func(i int) float64 { return float64(6*(i%3%2) + i%2*2) }) // means 1, 7 and 1
	found := auditColumns(t, "formula: y ~ x", "order_by: x", y, x)
	want := "Residuals run high where x is 1: the response averages 7 there, where the model gives 3"
	if !strings.HasPrefix(found.Summary, want) {
		t.Errorf("summary %q", found.Summary)
	}
	audittest.Near(t, "effect", audittest.Cell(t, found.Content, "tests", "x", "effect"), 0.25, 1e-9)
	if found := auditColumns(t, "formula: y ~ x", "order_by: x, tolerance: 0.3", y, x); found.Verdict != result.Warn {
		t.Errorf("within tolerance the verdict is %s", found.Verdict)
	}
}

func TestEquationsAndOtherModelTypes(t *testing.T) {
	found := audit(t, "simulated_sem.csv", `formula: "eta =~ y1 + y2 + y3\n eta ~ x + z"`, "residuals: [eta ~ z, y1 ~ x]")
	if found.Verdict != result.Fail || !strings.HasPrefix(found.Summary, "Residuals of eta run low in the middle of z") {
		t.Errorf("SEM: %s. %s", found.Verdict, found.Summary)
	}
	found = audit(t, "pbc.csv", `formula: "Surv(time, status == 2) ~ age + bili"`, "order_by: [bili, age]")
	if found.Verdict != result.Fail || found.Advice != "Try log(bili) or ns(bili, 3)." {
		t.Errorf("Cox: %s. %s", found.Verdict, found.Advice)
	}
}

func TestMissingValuesAndQuantileBinsAreNamed(t *testing.T) {
	found := audit(t, "simulated_poisson.csv", "formula: count ~ x, family: poisson",
		`order_by: ["ifelse(count > 0, z, NA)"], points: 20`)
	if !audittest.Warned(found.Content, "missing_rows") ||
		!strings.Contains(found.Layout.Tables[0].Note, "Quantile bins") {
		t.Errorf("warnings %v, note %q", found.Warnings, found.Layout.Tables[0].Note)
	}
}

func TestDataThatCannotBeJudged(t *testing.T) {
	const n = 200
	rng := rand.New(rand.NewPCG(2, 2))
	columns := []audittest.Column{
		column("x", n, func(int) float64 { return rng.NormFloat64() }),
		column("y", n, func(int) float64 { return rng.NormFloat64() }),
		column("site", n, func(i int) float64 { return float64(i % 9) }),
		column("rare", n, func(i int) float64 { return float64(i % 50 / 49) }),
	}
	const frozen = ", family: binomial, coefficients: {(Intercept): %v, x: 0}"
	for _, c := range []struct {
		model   string
		verdict result.Verdict
		summary string
	}{
		{"formula: y ~ x, cluster: site", result.Info, "at least 10 clusters, and there are 9"},
		{"formula: rare ~ x, family: poisson", result.Info, "at least 5 events, and there are 4"},
		{"formula: I(1 - rare) ~ x, family: binomial", result.Info, "at least 5 events, and there are 4"},
		{"formula: rare ~ x" + fmt.Sprintf(frozen, math.Log(0.1/0.9)), result.Info, "there are 4 against 20"},
		{"formula: rare ~ x" + fmt.Sprintf(frozen, 0), result.Fail, "run low"},
		{`formula: "Surv(exp(y), rare) ~ x"`, result.Info, "events"},
		{"formula: y ~ factor(site)", result.Skipped, "sum to 0 at every value of predicted and site"},
		{"formula: I(0.1 + x/3) ~ x", result.Skipped, "fits every row exactly"},
	} {
		found := auditColumns(t, c.model, "", columns...)
		if found.Verdict != c.verdict || !strings.Contains(found.Summary, c.summary) {
			t.Errorf("%s: %s. %s", c.model, found.Verdict, found.Summary)
		}
	}
}

func TestMistakesInTheOptions(t *testing.T) {
	const glm, sem = "formula: age ~ bili", `formula: "f =~ age + bili + albumin\n f ~ time"`
	for _, c := range [][3]string{
		{glm, "order_by: sex", "sex is a factor"},
		{glm, "order_by: bilii", "bili"},
		{glm, "order_by: log(edema)", "log(edema)"},
		{glm, "order_by: [age, age]", "age is listed twice"},
		{glm, "residuals: age ~ bili", "residuals is for structural equation models"},
		{glm, "window: 0", "window"},
		{glm, "points: 1", "points"},
		{glm, "simulations: 1000001", "simulations"},
		{sem, "order_by: time", "write residuals"},
		{sem, "residuals: agee ~ f", "agee"},
	} {
		if got := audittest.Fails(t, spec("examples/data/pbc.csv", c[0], c[1]),
			nil); !strings.Contains(strings.SplitN(got, "\n", 2)[0], c[2]) {
			t.Errorf("%s: %s", c[1], got)
		}
	}
}

func TestManyOrderingsKeepTheChartOfTheWorst(t *testing.T) {
	var orderings []string
	for k := range 30 {
		orderings = append(orderings, fmt.Sprintf("z + %d", k))
	}
	c := audit(t, "simulated_poisson.csv", "formula: count ~ x + z, family: poisson", "order_by: ["+
		strings.Join(orderings, ", ")+", x]")
	if last := c.Charts[len(c.Charts)-1]; len(c.Tables["tests"]) != 31 || len(c.Charts) != 24 || last.X.Title != "x" {
		t.Errorf("%d tests and %d charts, the last along %s", len(c.Tables["tests"]), len(c.Charts), last.X.Title)
	}
}
