package hazards_test

import (
	"fmt"
	"math"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

const mayo = "Surv(time, status == 2) ~ age + edema + log(bili) + log(protime) + log(albumin)"

func pbc(t *testing.T, formula, modelKeys string) *result.Result {
	return audittest.Run(t, fmt.Sprintf(`
data: {pbc: {path: examples/data/pbc.csv}}
models: {m: {formula: %q, %s}}
checks: [{check: proportional_hazards, simulations: 4000}]`, formula, modelKeys), nil)
}

// The statistics are from residuals(fit, "schoenfeld") and cox.zph(fit, terms = FALSE) in R, and the
// p-values from 20,000 null paths simulated there by their definition.
func TestClottingTimeFails(t *testing.T) {
	found := audittest.Check(t, pbc(t, mayo, ""), "m/proportional_hazards")
	for name, want := range map[string][4]float64{
		"age":          {4.957125196, 10622.65443, 0.406, 0.03026190442},
		"edema":        {0.274044612, 44.64315099, 0.0212, 3.15459522},
		"log(protime)": {0.1114754533, 17.31484756, 0.0013, 9.263259181},
	} {
		audittest.Near(t, name+" KS", audittest.Cell(t, found.Content, "tests", name, "ks"), want[0], 1e-7)
		audittest.Near(t, name+" CvM", audittest.Cell(t, found.Content, "tests", name, "cvm"), want[1], 1e-7)
		audittest.Near(t, name+" p", audittest.Cell(t, found.Content, "tests", name, "ks_p")-want[2], 0,
			4*math.Sqrt(want[2]/4000))
		audittest.Near(t, name+" χ²", audittest.Cell(t, found.Content, "schoenfeld", name, "statistic"), want[3], 1e-6)
	}
	audittest.Near(t, "global", audittest.Cell(t, found.Content, "schoenfeld", "global", "statistic"), 13.70434996, 1e-7)
	if found.Verdict != result.Fail || !strings.Contains(found.Summary, "log(protime) weakens") ||
		len(found.Charts) != 10 {
		t.Errorf("%s with %d charts: %s", found.Verdict, len(found.Charts), found.Summary)
	}
}

func TestTheAdviceMendsTheModel(t *testing.T) {
	for _, clotting := range []string{"log(protime)", "log(pmin(protime, 20))"} {
		formula := strings.Replace(mayo, "log(protime)", clotting, 1)
		found := audittest.Check(t, pbc(t, formula, ""), "m/proportional_hazards")
		mended := pbc(t, formula, regexp.MustCompile(`time_varying: \{.*\}`).FindString(found.Advice))
		early := audittest.Cell(t, audittest.Model(t, mended, "m").Content, "coefficients", clotting+":t<=900", "estimate")
		if mended.Verdict != result.Pass ||
			!strings.Contains(found.Summary, fmt.Sprintf("about %.3g up to time 900", early)) {
			t.Errorf("%s with %.3g after: %s %s", mended.Verdict, early, found.Summary, found.Advice)
		}
	}
}

func TestFrozenWithStatedPeriods(t *testing.T) {
	r := pbc(t, "Surv(time, status == 2) ~ log(bili)",
		`time_varying: {log(bili): 900}, coefficients: {"log(bili):t<=900": 1, "log(bili):t>900": -1}`)
	found := audittest.Check(t, r, "m/proportional_hazards")
	if found.Verdict != result.Fail || !strings.Contains(found.Summary, "log(bili):t>900 is not the frozen one") {
		t.Errorf("%s: %s", found.Verdict, found.Summary)
	}
}

func TestWhatCannotVote(t *testing.T) {
	for _, c := range []struct {
		formula, keys string
		verdict       result.Verdict
		summary       string
	}{
		{"Surv(time, status == 2 & id < 10) ~ log(bili)", "", result.Info, "at least 10 events"},
		{mayo, "cluster: edema", result.Info, "at least 10 clusters"},
		{"Surv(1 + 0 * time, status == 2) ~ age", "", result.Skipped, "at one time"},
		{"Surv(time, status == 2) ~ strata(sex)", "", result.Skipped, "no coefficient"},
	} {
		found := audittest.Check(t, pbc(t, c.formula, c.keys), "m/proportional_hazards")
		if found.Verdict != c.verdict || !strings.Contains(found.Summary, c.summary) {
			t.Errorf("%s: %s: %s", c.formula, found.Verdict, found.Summary)
		}
	}
}

// The true log hazard ratio falls from 1 to 0 at time 0.4.
func TestSmoothFollowsTheTrueEffect(t *testing.T) {
	found := audittest.Check(t, design{rows: 6000, early: 1}.audit(t, random.Seed(1).Rand(), "proportional_hazards"),
		"m/proportional_hazards")
	curve := found.Charts[1].Series[1]
	for i, time := range curve.X {
		if value := curve.Y[i]; time < 0.15 && math.Abs(value-1) > 0.3 || time > 1 && time < 2 && math.Abs(value) > 0.3 {
			t.Fatalf("%s is %g at time %g", found.Charts[1].Title, value, time)
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	run := func(threads int) []result.Check {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		return design{rows: 20000, early: 0.5, late: 0.5}.audit(t, random.Seed(1).Rand(), "proportional_hazards",
			"cumulative_residuals").Checks
	}
	if diff := cmp.Diff(run(1), run(3), cmpopts.EquateNaNs(),
		cmp.Transformer("", func(n result.Number) float64 { return float64(n) })); diff != "" {
		t.Error(diff)
	}
}
