package partialresiduals_test

import (
	"fmt"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

// The figures are R's residuals(type = "partial").
func TestMatchesR(t *testing.T) {
	r, rows := audittest.RunRows(t, "data: {d: {path: examples/data/trees.csv}}\n"+
		"models: {m: {formula: 'Volume ~ log(Girth) + poly(Height, 2)', family: gamma, link: log}}\n"+
		"checks: [partial_residuals]", nil)
	audittest.Near(t, "girth", rows["m"]["partial:log(Girth)"][30], 0.9174516922, 1e-7)
	audittest.Near(t, "height", rows["m"]["partial:poly(Height, 2)"][30], 0.1413850917, 1e-6)
	if title := audittest.Chart(t, r.Checks[0].Content, "partial:poly(Height, 2)").X.Title; title != "Height" {
		t.Errorf("a polynomial is plotted against %s", title)
	}
}

// The response is a·b, whose corners differ by (9·9 − 0) − (0 − 0). The additive model has no such twist.
func TestSurfaceFindsAnInteraction(t *testing.T) {
	csv := "a,b,y\n"
	for i := range 100 {
		csv += fmt.Sprintf("%d,%d,%d\n", i/10, i%10, i/10*(i%10))
	}
	r := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ a + b}}\n"+
		"checks: [{check: partial_residuals, surface: [a, b], span: 0.1}]", audittest.Files{"d.csv": csv})
	z := audittest.Chart(t, r.Checks[0].Content, "surface").Surface.Z
	last := len(z) - 1
	audittest.Near(t, "twist", z[last][last]-z[last][0]-z[0][last]+z[0][0], 81, 0.05)
}
