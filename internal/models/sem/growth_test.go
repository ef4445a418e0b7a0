package sem_test

import (
	"fmt"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The figures are lavaan's growth().
func TestGrowthDefaults(t *testing.T) {
	fit := func(formula, keys string) result.Content {
		return audittest.Run(t, fmt.Sprintf(`
data: {d: {path: examples/data/democracy.csv}}
models: {m: {formula: "%s"%s}}
checks: []`, formula, keys), nil).Models[0].Content
	}
	const curve = "i =~ 1*y1 + 1*y2 + 1*y3 + 1*y4; s =~ 0*y1 + 1*y2 + 2*y3 + 3*y4"
	m := fit(curve, ", defaults: growth")
	for name, want := range map[string]float64{"i~1": 5.4468958, "s~1": -0.2332094, "i~~i": 5.0862886} {
		audittest.Near(t, name, audittest.Cell(t, m, "coefficients", name, "estimate"), want, 1e-4)
	}
	audittest.Near(t, "χ²", audittest.Value(t, m, "chisq"), 54.5527823, 1e-7)
	audittest.Near(t, "df", audittest.Value(t, m, "df"), 5, 0)
	const code = "growth_defaults"
	if audittest.Warned(m, code) || !audittest.Warned(fit(curve, ""), code) ||
		audittest.Warned(fit(curve+"; i ~ 1; y1 ~ 0", ""), code) || audittest.Warned(fit("f =~ y1 + y2 + y3", ""), code) {
		t.Error("only fixed loadings without a latent mean get the warning")
	}
}
