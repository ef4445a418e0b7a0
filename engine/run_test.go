package engine_test

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gofreport/gofreport/engine"
	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/internal/runs/changes"
	"github.com/gofreport/gofreport/result"
)

const epilepsy = `
data: {d: {path: examples/data/epilepsy.csv, id: subject, derive: {total: y1 + y2 + y3 + y4}}}
`

func naive(modelKeys, rest string) string {
	return epilepsy + "models: {m: {formula: total ~ log(base) + age, family: poisson" + modelKeys + "}}\n" + rest
}

func encoded(t *testing.T, r *result.Result) string {
	t.Helper()
	copied := *r
	copied.Run = result.Run{}
	var out bytes.Buffer
	if err := copied.Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestSeverityLimitsTheVerdict(t *testing.T) {
	for text, want := range map[string]result.Verdict{
		naive("", "checks: [overdispersion]"):                                          result.Fail,
		naive(", severity: warn", "checks: [overdispersion]"):                          result.Warn,
		naive(", severity: warn", "checks: [{check: overdispersion, severity: info}]"): result.Info,
		naive("", "checks: []"):                                                        result.Info,
	} {
		if got := audittest.Run(t, text, nil).Verdict; got != want {
			t.Errorf("%s, want %s, for%s", got, want, text)
		}
	}
}

func TestAcceptanceEndsAfterItsLastDay(t *testing.T) {
	text := naive("", "checks: [overdispersion]\naccept: [{check: m/overdispersion, reason: known, until: 2030-06-30}]")
	for day, want := range map[int]result.Verdict{30: result.Warn, 31: result.Fail} {
		r := audittest.RunWith(t, text, nil, engine.Options{Now: time.Date(2030, 6, day, 23, 0, 0, 0, time.UTC)})
		if c := r.Checks[0]; c.Verdict != want || c.Accepted.Expired != (want == result.Fail) {
			t.Errorf("day %d: %s, %+v", day, c.Verdict, c.Accepted)
		}
	}
}

func TestEveryMistakeIsReportedAtOnce(t *testing.T) {
	message := audittest.Fails(t, epilepsy+`models:
  a: {formula: total ~ agee, family: poisson}
  b: {formula: total ~ age, famly: poisson}
checks: [overdispersoin, {check: link, model: c}]`, nil)
	for _, want := range []string{"spec.yaml:4:24:", `"age"`, "spec.yaml:5:29:", `"family"`, "spec.yaml:6:10:",
		`"overdispersion"`, `model "c"`} {
		if !strings.Contains(message, want) {
			t.Errorf("no %s in:\n%s", want, message)
		}
	}
}

func TestThreadsNeverChangeAResult(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := audittest.Run(t, naive("", ""), nil)
	runtime.GOMAXPROCS(5)
	five := audittest.Run(t, naive("", ""), nil)
	five.Spec, five.Data = one.Spec, one.Data
	if encoded(t, one) != encoded(t, five) {
		t.Error("the results differ")
	}
}

func TestResultsReadBackWhole(t *testing.T) {
	written := encoded(t, audittest.Run(t, naive("", ""), nil))
	read, err := result.Read(strings.NewReader(written))
	if err != nil {
		t.Fatal(err)
	}
	if encoded(t, read) != written {
		t.Error("reading and writing changed the file")
	}
}

func TestAChecksRandomNumbersIgnoreOtherChecks(t *testing.T) {
	text := naive("", "checks: [overdispersion, link, cumulative_residuals]")
	whole := audittest.Run(t, text, nil)
	part := audittest.RunWith(t, text, nil, engine.Options{Only: []string{"cumulative_residuals"}})
	if len(part.Checks) != 1 {
		t.Fatalf("%d checks ran", len(part.Checks))
	}
	want := audittest.Cell(t, audittest.Check(t, whole, "m/cumulative_residuals").Content, "tests", "age", "ks_p")
	audittest.Near(t, "p", audittest.Cell(t, part.Checks[0].Content, "tests", "age", "ks_p"), want, 0)
}

func TestSegmentsShareAlphaAndFailAlone(t *testing.T) {
	csv := "g,x,y\n"
	for i := range 120 {
		csv += fmt.Sprintf("a,%d,%d\nb,%d,%d\nc,%d,%d\n", i, i*7%5/3, i, i*3%7/4, i, i/60)
	}
	r := audittest.Run(t,
		"data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ x, family: binomial, by: g}}\nchecks: [link]",
		audittest.Files{"d.csv": csv})
	if m := audittest.Model(t, r, "m[c]"); m.Status != result.StatusFailed || !audittest.Warned(m.Content, "separation") {
		t.Errorf("the separated segment is %s", m.Status)
	}
	votes := slices.Concat(audittest.Check(t, r, "m[a]/link").Votes, audittest.Check(t, r, "m[b]/link").Votes)
	least := slices.MinFunc(votes, func(a, b result.Vote) int { return int(1e9 * (a.P - b.P)) })
	audittest.Near(t, "adjusted p", float64(least.Adjusted), min(2*float64(least.P), 1), 1e-12)
	if rows := r.Sections[0].Tables["segments"]; len(rows) != 3 || rows[0].Texts["verdict"] != "error" {
		t.Errorf("summary: %v", rows)
	}
}

func TestFrozenModelsReproduceTheFit(t *testing.T) {
	fitted := audittest.Run(t,
		epilepsy+"models: {m: {formula: 'total ~ poly(age, 2) + treatment', family: poisson, offset: log(base)}}\nchecks: []",
		nil)
	want := audittest.Value(t, fitted.Models[0].Content, "deviance")
	// Each half has other polynomials and levels of its own, so only the stored ones give the sum.
	sum := 0.0
	for _, filter := range []string{`treatment == "placebo"`, `treatment != "placebo"`} {
		r := audittest.Run(t, strings.Replace(epilepsy, "id:", "filter: "+filter+", id:", 1)+
			"models: {m: {from: old.json}}\nchecks: []",
			audittest.Files{"old.json": encoded(t, fitted)})
		sum += audittest.Value(t, r.Models[0].Content, "deviance")
	}
	audittest.Near(t, "deviance of the halves", sum, want, 1e-10)
}

// With counts 1 and 4 at means 2 and 4, the deviance is 2(log ½ + 1).
func TestStatedCoefficientsAndPredictions(t *testing.T) {
	for _, frozen := range []string{`coefficients: {(Intercept): 0.6931471805599453, x: 0.6931471805599453}`,
		"predicted: mu"} {
		r := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ x, family: poisson, "+frozen+
			"}}\nchecks: []",
			audittest.Files{"d.csv": "x,y,mu\n0,1,2\n1,4,4\n"})
		audittest.Near(t, frozen, audittest.Value(t, r.Models[0].Content, "deviance"), 0.6137056388801094, 1e-12)
	}
}

func TestDiffAndHistoryShowAWorseVerdict(t *testing.T) {
	older := audittest.Run(t, naive(", severity: warn", "checks: [overdispersion]"), nil)
	newer := audittest.Run(t, naive("", "checks: [overdispersion]"), nil)
	if !changes.Diff(older, newer).Worse || changes.Diff(newer, older).Worse || changes.Diff(newer, newer).Worse {
		t.Error("only the step from warn to fail is worse")
	}
	changes.AddHistory(newer, []*result.Result{older}, nil)
	if charts := newer.Run.History[1].Charts; !slices.ContainsFunc(charts, func(c result.Chart) bool {
		return c.Name == "effect:m/overdispersion"
	}) {
		t.Error("the history does not plot the effect")
	}
	changed := newer.Run.History[0].Tables["verdicts"]
	if len(changed) != 1 || changed[0].Name != "m/overdispersion" || changed[0].Texts["new"] != "fail" {
		t.Errorf("changes: %v", changed)
	}
}

func TestSeparationFailsOnlyWhereNothingIsLeftToEstimate(t *testing.T) {
	for csv, want := range map[string]result.Status{
		"x,y\n1,0\n2,0\n3,0\n3,1\n4,1\n5,1\n": result.StatusFailed,
		"x,y\na,0\na,0\na,0\nb,1\nb,0\n":      result.StatusOK,
		"x,y\n0,0\n0,0\n0,0\n1,1\n1,0\n":      result.StatusOK,
	} {
		m := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ x, family: binomial}}\nchecks: []",
			audittest.Files{"d.csv": csv}).Models[0]
		if m.Status != want || !audittest.Warned(m.Content, "separation") {
			t.Errorf("%q: %s, %v", csv, m.Status, m.Warnings)
		}
	}
}
