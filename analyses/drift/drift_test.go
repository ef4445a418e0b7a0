package drift_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func drift(t *testing.T, keys, before, after string) result.Check {
	t.Helper()
	return audittest.Run(t, "data: {a: {path: a.csv}, b: {path: b.csv}}\nmodels: {m: {data: a, formula: y ~ g"+keys+
		"}}\nchecks: [{check: drift, data: b}]",
		audittest.Files{"a.csv": before, "b.csv": after}).Checks[0]
}

// Shares of (1/2, 1/2) and (1/5, 4/5) give 0.3·log 4, which on 100 rows each is 0.02 times a χ² on 1 df.
func TestIndexInClosedForm(t *testing.T) {
	repeated := drift(t, "", "y,g\n"+strings.Repeat("1,u\n3,v\n", 50), "g\n"+strings.Repeat("u\nv\nv\nv\nv\n", 20))
	counted := drift(t, ", frequency: k", "y,g,k\n1,u,50\n3,v,50\n", "g,k\nu,20\nv,80\n")
	index := 0.3 * math.Log(4)
	for _, c := range []result.Check{repeated, counted} {
		for _, name := range []string{"g", "predicted"} {
			audittest.Near(t, name, audittest.Cell(t, c.Content, "tests", name, "psi"), index, 1e-12)
			audittest.Near(t, "p", audittest.Cell(t, c.Content, "tests", name, "p"), math.Erfc(math.Sqrt(index/0.02/2)), 1e-9)
		}
	}
}

func TestNewLevelsAndMissingValuesAreDrift(t *testing.T) {
	for row, want := range map[string]string{"0,w\n": `"w" is 33.3%`, "0,NA\n": `"missing" is 33.3%`} {
		c := drift(t, "", "y,g\n"+strings.Repeat("1,u\n3,v\n", 100), "y,g\n"+strings.Repeat("1,u\n3,v\n"+row, 100))
		if c.Verdict != result.Fail || !strings.Contains(c.Summary, want) {
			t.Errorf("%s: %s", c.Verdict, c.Summary)
		}
	}
}

func TestSizeAndPower(t *testing.T) {
	audittest.SizeAndPower(t, `
data: {a: {path: examples/data/epilepsy_visits.csv}, b: {path: examples/data/epilepsy_visits.csv}}
models:
  rows: {data: a, formula: seizures ~ age + base + treatment, family: poisson}
  clusters: {data: a, formula: seizures ~ age + base + treatment, family: poisson, cluster: subject}
checks: [{check: drift, data: b}]
study:
  replicates: 300
  scenarios:
    small: {model: rows, rows: 60}
    rows: {model: rows, rows: 400, departure: shifted_covariate, term: age, effect: [0, 3]}
    clusters: {model: clusters, rows: 1000}`, 0.08, 0.9)
}

func TestALogicalIsComparedByLevel(t *testing.T) {
	files := audittest.Files{
		"old.csv": "y,flag\n" + strings.Repeat("1,TRUE\n2,FALSE\n4,TRUE\n3,FALSE\n", 30),
		"new.csv": "flag\n" + strings.Repeat("TRUE\n", 110) + strings.Repeat("FALSE\n", 10),
	}
	c := audittest.Run(t, "data: {old: {path: old.csv}, new: {path: new.csv}}\n"+
		"models: {m: {data: old, formula: y ~ flag}}\nchecks: [{check: drift, data: new}]", files).Checks[0]
	if got := strings.Join(audittest.Chart(t, c.Content, "drift:flag").X.Categories, " "); got != "FALSE TRUE" {
		t.Errorf("bins %q", got)
	}
}

// Exposure shares of (1/2, 1/2) and (1/5, 4/5), on the same rows.
func TestSharesAreOfExposure(t *testing.T) {
	for _, model := range []string{
		"y ~ g + offset(log(n)), family: poisson", "y / n ~ g, weights: n, family: poisson",
		`"cbind(y, n - y) ~ g", family: binomial`, "y / n ~ g, weights: n, family: binomial",
	} {
		for _, copies := range []int{1, 40} { // a table of cells, and a sample of rows
			c := audittest.Run(t, "data: {a: {path: a.csv}, b: {path: b.csv}}\nmodels: {m: {data: a, formula: "+model+
				"}}\nchecks: [{check: drift, data: b}]", audittest.Files{
				"a.csv": "y,g,n\n" + strings.Repeat("100,u,500\n200,v,500\n", copies),
				"b.csv": "y,g,n\n" + strings.Repeat("40,u,200\n320,v,800\n", copies),
			}).Checks[0]
			audittest.Near(t, model, audittest.Cell(t, c.Content, "tests", "g", "psi"), 0.3*math.Log(4), 1e-9)
			if c.Verdict != result.Fail {
				t.Errorf("%s, %d copies: %s: %s", model, copies, c.Verdict, c.Summary)
			}
		}
	}
}

func TestACodeHasABinOfItsOwn(t *testing.T) {
	rows := func(code float64) string {
		return audittest.Rows("y,g", 1000, func(i int) []float64 {
			if i > 0 && i < 80 && code != 1 {
				return []float64{float64(i % 7), code}
			}
			return []float64{float64(i % 7), float64(i) - 0.5}
		})
	}
	for code, want := range map[float64]string{-999: "-999", 0: "0"} {
		c := drift(t, "", rows(1), rows(code))
		if c.Verdict != result.Fail || audittest.Cell(t, c.Content, "tests", "g", "psi") < 0.3 ||
			!slices.Contains(audittest.Chart(t, c.Content, "drift:g").X.Categories, want) {
			t.Errorf("%s: %s", c.Verdict, c.Summary)
		}
	}
}
