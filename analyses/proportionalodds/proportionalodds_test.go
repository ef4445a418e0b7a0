package proportionalodds_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// twoGroups audits a table of two groups' counts in three categories.
func twoGroups(t *testing.T, counts [6]int, more string) *result.Result {
	text := "g,y,n\n"
	for k, count := range counts {
		text += fmt.Sprintf("%c,%d,%d\n", 'a'+k/3, 1+k%3, count)
	}
	return audittest.Run(t, `
data: {d: {path: d.csv}}
models: {m: {formula: y ~ g, family: ordinal, frequency: n}}
checks: [proportional_odds]
`+more, audittest.Files{"d.csv": text})
}

// The groups are symmetric, so the fit gives both the pooled shares, and the larger model is saturated. The score
// statistic is then Pearson's χ² for the table, and the likelihood ratio its G².
func TestTestsOfATableInClosedForm(t *testing.T) {
	r := twoGroups(t, [6]int{20, 60, 20, 40, 20, 40}, "diagnose: true")
	found := audittest.Check(t, r, "m/proportional_odds")
	audittest.Near(t, "the score statistic", audittest.Cell(t, found.Content, "tests", "g", "score"),
		4*100.0/30+2*400.0/40, 1e-8)
	audittest.Near(t, "the likelihood ratio", audittest.Cell(t, found.Content, "tests", "g", "lr"),
		2*(40*math.Log(20.0/30)+80*math.Log(40.0/30)+60*math.Log(60.0/40)+20*math.Log(20.0/40)), 1e-7)
	// One step from 0 gives the difference in shares over the binomial variance, 0.2/0.21.
	audittest.Near(t, "the upper coefficient", audittest.Cell(t, found.Content, "by_threshold", "gb at 2|3", "estimate"),
		0.2/0.21, 1e-7)
	cause := audittest.Model(t, r, "m").Diagnosis[0]
	if found.Verdict != result.Fail || cause.Kind != result.CauseProportionalOdds ||
		!strings.Contains(string(cause.Remedy.Keys["dispersion"]), "~ g") {
		t.Errorf("got %s, with the cause %+v", found.Verdict, cause)
	}
}

func TestASlightDepartureInManyRowsOnlyWarns(t *testing.T) {
	// The cumulative odds ratios are 6 and 6.9.
	r := twoGroups(t, [6]int{12000, 6220, 1780, 4000, 7950, 8050}, "")
	if found := audittest.Check(t, r, "m/proportional_odds"); found.Verdict != result.Warn {
		t.Errorf("got %s: %v", found.Verdict, found.Tables["tests"])
	}
}

func TestSmallCategoriesAreNotTested(t *testing.T) {
	r := twoGroups(t, [6]int{20, 60, 2, 40, 20, 1}, "")
	if found := audittest.Check(t, r, "m/proportional_odds"); found.Verdict != result.Skipped {
		t.Errorf("got %s", found.Verdict)
	}
}

func TestSizeAndPower(t *testing.T) {
	audittest.SizeAndPower(t, `
models: {m: {formula: y ~ x + g, family: ordinal}}
checks: [proportional_odds]
study:
  replicates: 200
  rows: [200]
  covariates: {x: normal, g: binary}
  scenarios:
    spread:
      coefficients: {x: 0.8, g: 0.6}
      parameters: {"low|mid": -1, "mid|high": 1}
      departure: unequal_variance
      term: g
      effect: [0, 1]`, 0.08, 0.8)
}
