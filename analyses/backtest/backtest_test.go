package backtest_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	at "github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func backtest(t *testing.T, rows string) result.Check {
	t.Helper()
	return at.Check(t, at.Run(t, `
data: {d: {path: d.csv}}
models: {m: {formula: "cbind(bad, n - bad)", family: binomial, predicted: pd}}
checks: [{check: backtest, by: grade}]`, at.Files{"d.csv": "grade,n,bad,pd\n" + rows}), "m/backtest")
}

// The values are R's pbeta and pbinom. The grades' names are not in the order of their risk.
func TestAgreesWithR(t *testing.T) {
	c := backtest(t, "BB,100,4,0.1\nAAA,50,0,0.001\nA,120,5,0.02\nA,80,4,0.02\n")
	for grade, want := range map[string][2]float64{
		"A": {0.0124300112707, 0.0201748759843}, "AAA": {0.2488312696118, 1}, "BB": {0.9859409003892, 0.9921635128788},
	} {
		at.Near(t, grade, at.Cell(t, c.Content, "grades", grade, "jeffreys_p"), want[0], 1e-9)
		at.Near(t, grade, at.Cell(t, c.Content, "grades", grade, "binomial_p"), want[1], 1e-9)
	}
	if len(c.Warnings) != 1 || !strings.Contains(c.Warnings[0].Message, "A (4.5%) is above BB (4%).") {
		t.Errorf("warnings: %v", c.Warnings)
	}
}

func TestOnlyTooManyEventsFail(t *testing.T) {
	for rows, want := range map[string]result.Verdict{
		"A,1000,0,0.1\nB,1000,20,0.2\n": result.Pass, "A,1000,140,0.1\nB,1000,20,0.2\n": result.Fail,
		"A,10,0,0.000001\n": result.Pass, "A,10000000,1010000,0.1\n": result.Warn,
	} {
		if c := backtest(t, rows); c.Verdict != want {
			t.Errorf("%q: %s: %s", rows, c.Verdict, c.Summary)
		}
	}
}

func TestSizeAndPower(t *testing.T) {
	if testing.Short() {
		t.Skip("a simulation")
	}
	failures := func(factor float64) float64 {
		return at.Rate(t, 400, func(rng *rand.Rand) bool {
			var rows strings.Builder
			for grade, pd := range []float64{0.0005, 0.002, 0.01, 0.03, 0.1, 0.25} {
				rate, bad := pd, 0
				if grade == 3 {
					rate *= factor
				}
				for range 1000 {
					if rng.Float64() < rate {
						bad++
					}
				}
				fmt.Fprintf(&rows, "%d,1000,%d,%g\n", grade, bad, pd)
			}
			return backtest(t, rows.String()).Verdict == result.Fail
		})
	}
	size, power := failures(1), failures(2)
	if t.Logf("size %.3f, power %.3f", size, power); size > 0.065 || power < 0.9 {
		t.Error("outside the limits")
	}
}
