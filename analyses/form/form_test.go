package form_test

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func run(t *testing.T, formula string, columns ...audittest.Column) result.Check {
	t.Helper()
	return audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: '"+formula+"'}}\nchecks: [form]",
		audittest.Files{"d.csv": audittest.CSV(columns...)}).Checks[0]
}

// The second of Anscombe's (1973) data sets is a parabola with its peak near 11.
func TestAnscombesParabola(t *testing.T) {
	x := audittest.Column{Name: "x", Values: []float64{10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5}}
	y := audittest.Column{Name: "y", Values: []float64{9.14, 8.14, 8.74, 8.77, 9.26, 8.1, 6.13, 3.1, 9.13, 7.26, 4.74}}
	c := run(t, "y ~ x", x, y)
	if c.Verdict != result.Fail || !strings.Contains(c.Summary, "rises to about 11, then falls") {
		t.Errorf("%s: %s", c.Verdict, c.Summary)
	}
	if fitted := audittest.Chart(t, c.Content, "x").Series[2].Y; fitted[7] <= fitted[0] || fitted[7] <= fitted[10] {
		t.Errorf("the curve has no peak: %v", fitted)
	}
	if c := run(t, "y ~ x + I(x^2)", x, y); c.Verdict != result.Pass {
		t.Errorf("with the square, %s: %s", c.Verdict, c.Summary)
	}
}

func TestKnotsFollowTheValues(t *testing.T) {
	for name, c := range map[string]struct {
		x  func(row int) float64
		df float64 // 0 where there is nothing to test
	}{
		"two values":   {func(row int) float64 { return float64(row % 2) }, 0},
		"three values": {func(row int) float64 { return float64(row % 3) }, 1},
		"four values":  {func(row int) float64 { return float64(row % 4) }, 2},
		"mostly zero":  {func(row int) float64 { return max(float64(row-190), 0) }, 2},
		"one far out":  {func(row int) float64 { return float64(row%2 + 50*(row/199)) }, 1},
	} {
		x, y := audittest.Column{Name: "x"}, audittest.Column{Name: "y"}
		for row := range 200 {
			x.Values, y.Values = append(x.Values, c.x(row)), append(y.Values, float64(row*row%17))
		}
		if found := run(t, "y ~ x", x, y); c.df > 0 {
			audittest.Near(t, name, audittest.Cell(t, found.Content, "tests", "x", "df"), c.df, 0)
		} else if found.Verdict != result.Skipped {
			t.Errorf("%s: %s", name, found.Verdict)
		}
	}
}
