package engine_test

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/engine"
	at "github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/spec"
)

// The AUC of m on the test set is 0.841, and that of simple 0.797.
const validation = `
params: {least: 0.8}
data:
  train: {path: examples/data/pima_train.csv}
  test: {path: examples/data/pima_test.csv}
models:
  m: {data: train, formula: type ~ npreg + glu + ped, family: binomial}
  simple: {data: train, formula: type ~ glu, family: binomial}
  mass: {data: train, formula: bmi ~ skin}
checks:
  - {check: discrimination, data: test}
  - {check: drift, data: test, model: m}
`

func TestRulesGiveFindings(t *testing.T) {
	r := at.Run(t, validation+`
rules:
  ranks: {require: "discrimination.auc >= ${least}", prefer: 0.85 < discrimination.auc}
  sign: {require: 'coefficient("ped") > 0 & model.n == 200'}
  stable: {require: 'cell("drift", "tests", "glu", "psi") < 0.25'}
  known: {model: m, require: discrimination.ks > 0.9}
  missing: {model: [m, mass], prefer: discrimination.auc > 0}
  nowhere: {require: discrimination.concordance > 0.5}
accept: [{check: m/known, reason: Agreed., until: 2999-01-01}]`, nil)
	want := map[string]result.Verdict{
		"m/ranks": result.Warn, "simple/ranks": result.Fail, "m/sign": result.Pass, "m/stable": result.Pass,
		"m/known": result.Warn, "m/missing": result.Pass, "mass/missing": result.Error,
		"m/nowhere": result.Error, "simple/nowhere": result.Error, "mass/nowhere": result.Error,
	}
	for _, c := range r.Checks {
		if c.Check == "rule" && (c.Verdict != want[c.Name] || len(c.Votes) > 0) {
			t.Errorf("%s: %s: %s", c.Name, c.Verdict, c.Summary)
		}
		delete(want, c.Name)
	}
	if len(want) > 0 {
		t.Errorf("no findings for %v", want)
	}
	ranks := at.Check(t, r, "simple/ranks")
	at.Near(t, "the limit", at.Cell(t, ranks.Content, "figures", "discrimination.auc", "fail_below"), 0.8, 0)
	at.Near(t, "the limit", at.Cell(t, ranks.Content, "figures", "discrimination.auc", "warn_below"), 0.85, 0)
	if ranks.Summary != "The requirement discrimination.auc >= 0.8 is not met: discrimination.auc is 0.797." {
		t.Errorf("the summary is %q", ranks.Summary)
	}
}

func TestOnlyARuleRunsTheChecksThatItReads(t *testing.T) {
	r := at.RunWith(t, validation+"rules: {ranks: {require: discrimination.auc > 0.8}}", nil,
		engine.Options{Only: []string{"m/ranks"}})
	if len(r.Checks) != 2 || at.Check(t, r, "m/ranks").Verdict != result.Pass {
		t.Errorf("%d checks", len(r.Checks))
	}
}

func TestRuleFailsInTheSegmentThatBreaksIt(t *testing.T) {
	r := at.Run(t, `
data: {d: {path: d.csv}}
models: {m: {formula: y ~ x, by: g}}
checks: []
rules: {rises: {require: 'coefficient("x") > 0'}}`,
		at.Files{"d.csv": "g,x,y\na,1,1\na,2,3\na,3,4\nb,1,5\nb,2,3\nb,3,2\n"})
	a, b := at.Check(t, r, "m[a]/rises"), at.Check(t, r, "m[b]/rises")
	if a.Verdict != result.Pass || b.Verdict != result.Fail || r.Verdict != result.Fail {
		t.Errorf("%s, %s", a.Verdict, b.Verdict)
	}
}

func TestValidateFindsMistakesInRules(t *testing.T) {
	for rule, want := range map[string]string{
		`require: discriminaton.auc > 0.7`:                  `did you mean "discrimination"`,
		`require: discrimination.acu > 0.7`:                 `did you mean "auc"`,
		`require: calibration.slope > 0.7`:                  `list it under "checks"`,
		`require: model.aicc < 100`:                         `did you mean "aic"`,
		`require: 'coefficient("glue") > 0'`:                `did you mean "glu"`,
		`model: simple, require: 'coefficient("ped") > 0'`:  `model "simple" has no coefficient "ped"`,
		`require: 'cell("drift", "test", "x", "psi") < 1'`:  `did you mean "tests"`,
		`require: 'cell("drift", "tests", "x", "PSI") < 1'`: `did you mean "psi"`,
		`require: coefficient(glu) > 0`:                     `write coefficient("NAME")`,
		`require: auc > 0.7`:                                `"auc" is no figure`,
		`require: discrimination.auc`:                       `a rule is a condition`,
		`require: 1 > 0`:                                    `names no figure`,
		`model: m`:                                          `needs "require" or "prefer"`,
		`model: n, require: model.n > 0`:                    `unknown model "n"`,
	} {
		loaded, err := spec.Load(at.Write(t, validation+"rules: {r: {"+rule+"}}", nil), spec.Options{})
		if err == nil {
			err = engine.Validate(t.Context(), loaded)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", rule, err)
		}
	}
}
