package interactions_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func run(t *testing.T, formula string, columns []audittest.Column) result.Check {
	t.Helper()
	return audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: '"+formula+"'}}\nchecks: [interactions]",
		audittest.Files{"d.csv": audittest.CSV(columns...)}).Checks[0]
}

// data has a response y, numbers x1 … xn, and factors f and g, all independent.
func data(rows, numbers, levels int) (columns []audittest.Column) {
	rng := rand.New(rand.NewPCG(1, 2))
	for j := range numbers + 1 {
		column := audittest.Column{Name: fmt.Sprint("x", j)}
		for range rows {
			column.Values = append(column.Values, 5+rng.NormFloat64())
		}
		columns = append(columns, column)
	}
	columns[0].Name = "y"
	for _, name := range []string{"f", "g"} {
		column := audittest.Column{Name: name}
		for range rows {
			column.Texts = append(column.Texts, fmt.Sprint("level", rng.IntN(levels)))
		}
		columns = append(columns, column)
	}
	return columns
}

func TestScreenFindsOnePairAmongManyAndCountsAll(t *testing.T) {
	const numbers, pairs = 18, 20 * 19 / 2
	for name, fault := range map[string]func(d []audittest.Column, row int) float64{
		"x3:x17": func(d []audittest.Column, row int) float64 { return 0.3 * d[3].Values[row] * d[17].Values[row] },
		"x5:g": func(d []audittest.Column, row int) float64 {
			return map[string]float64{"level1": 0.7}[d[20].Texts[row]] * d[5].Values[row]
		},
		"f:g": func(d []audittest.Column, row int) float64 {
			return map[bool]float64{true: 0.7}[d[19].Texts[row] == d[20].Texts[row]]
		},
	} {
		d := data(600, numbers, 3)
		for row := range d[0].Values {
			d[0].Values[row] += fault(d, row)
		}
		c := run(t, "y ~ .", d)
		at := slices.IndexFunc(c.Votes, func(v result.Vote) bool { return v.Verdict != result.Pass })
		if at < 0 || c.Votes[at].Name != name || len(c.Votes) != 30 {
			t.Fatalf("%s: %d votes: %s", name, len(c.Votes), c.Summary)
		}
		audittest.Near(t, "pairs", audittest.Value(t, c.Content, "tests"), pairs, 0)
		audittest.Near(t, "adjusted p", float64(c.Votes[at].Adjusted),
			pairs*audittest.Cell(t, c.Content, "tests", name, "p"), 1e-9)
		audittest.Chart(t, c.Content, name)
	}
}

func TestLargeFactorsArePooled(t *testing.T) {
	c := run(t, "y ~ f + g", data(3000, 0, 25))
	if df := audittest.Cell(t, c.Content, "tests", "f:g", "df"); df > 100 || df < 90 ||
		!strings.Contains(c.Layout.Tables[0].Note, "For f:g the lighter levels were pooled") {
		t.Errorf("%g degrees of freedom: %s", df, c.Summary)
	}
}

func TestPairsInTheModelAndFunctionsOfOneColumnAreLeftOut(t *testing.T) {
	var names []string
	for _, vote := range run(t, "y ~ x1 + I(x1^2) + f + f:x1", data(100, 1, 2)).Votes {
		names = append(names, vote.Name)
	}
	if !slices.Equal(names, []string{"I(x1^2):f"}) {
		t.Errorf("tested %q", names)
	}
}
