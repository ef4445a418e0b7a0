package cumulative_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func TestMarginalTestVotesOnlyWhereListed(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	var text strings.Builder
	text.WriteString("y,time,id\n")
	for id := range 300 { // subjects leave after a high response
		own, y := rng.NormFloat64(), 0.0
		for time := 0; time < 5 && y < 1; time++ {
			y = own + rng.NormFloat64()
			fmt.Fprintf(&text, "%.3f,%d,%d\n", y, time, id)
		}
	}
	for checks, want := range map[string]struct {
		verdict result.Verdict
		table   string
	}{"default": {result.Pass, "tests_conditional"}, "cumulative_residuals": {result.Fail, "tests"}} {
		r := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ time + (1 | id)}}\nchecks: ["+checks+"]",
			audittest.Files{"d.csv": text.String()})
		c := audittest.Check(t, r, "m/cumulative_residuals")
		if c.Verdict != want.verdict || c.TestsTable() != want.table {
			t.Errorf("%s gives %s from the table %s", checks, c.Verdict, c.TestsTable())
		}
		if p := audittest.Cell(t, c.Content, "tests", "time", "p"); p > 0.01 {
			t.Errorf("%s shows the marginal test with p = %g", checks, p)
		}
	}
}
