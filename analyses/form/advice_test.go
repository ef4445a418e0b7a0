package form_test

import (
	"math"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

func TestAdviceNamesNoTermThatTheModelHas(t *testing.T) {
	files := audittest.Files{"d.csv": audittest.Rows("x,y", 400, func(i int) []float64 {
		x := 1 + float64(i)/40
		return []float64{x, math.Sin(1.3*x) + 0.1*math.Sin(float64(i*i))}
	})}
	for terms, want := range map[string]string{
		"x + I(x * x)": "ns(x, 4)", "sqrt(x)": "ns(", "ns(x, 4)": "ns(x, 6)", "poly(x, 3)": "ns(x, 5)",
	} {
		for _, c := range audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: 'y ~ "+terms+"'}}\n"+
			"checks: [form, {check: cumulative_residuals, order_by: x}]", files).Checks {
			if !strings.Contains(c.Advice, want) {
				t.Errorf("%s, %s: %s", terms, c.Name, c.Advice)
			}
		}
	}
}
