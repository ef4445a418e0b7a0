package overdispersion

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// isPoisson reports whether a model with several formulas has counts whose mean fixes their variance.
func isPoisson(fit model.Distributional) bool { return fit.Marginal().Family().Name == "poisson" }

// beyondZeros tests a zero-inflated or hurdle Poisson model.
func (o *options) beyondZeros(ctx context.Context, fit model.Distributional) (*check.Finding, error) {
	const name = "beyond_zeros"
	if !isPoisson(fit) {
		return check.Skip("The %s family estimates its dispersion, so there is none to test.",
			fit.Marginal().Family().Name), nil
	}
	t, err := fit.TestPoisson(ctx)
	if err != nil {
		return nil, err
	}
	dispersion := content.Figure(1 + t.Effect)
	finding := &check.Finding{
		Summary: "The test does not show variation beyond that of the zeros; the dispersion is " + dispersion + ".",
	}
	finding.Value(content.Real("pearson_dispersion", "Dispersion beyond the zeros"), 1+t.Effect)
	testsTable(finding).Add(name, t.Statistic, math.NaN(), t.P).Texts["reference"] = t.Reference()
	vote := check.Vote{
		Name: name, P: t.P, Effect: math.Abs(t.Effect), Tolerance: o.Tolerance,
		Summary: "The counts are overdispersed even given the model for the zeros: their variance is " + dispersion +
			" times a Poisson's",
		Advice: "Use the negative_binomial family, with the same formula for the zeros.",
		Causes: []check.Cause{{Kind: result.CauseDispersion, Remedies: []check.Remedy{
			check.SetKey("family", "negative_binomial"), check.SetKey("family", "negative_binomial_linear"),
		}}},
	}
	if t.Statistic < 0 {
		vote.Summary = "The counts are underdispersed: their variance is only " + dispersion +
			" times what the model expects"
		vote.Advice, vote.Causes[0].Remedies = underdispersionAdvice, []check.Remedy{
			{Keys: map[string]string{"family": "quasipoisson", fit.ZeroKey(): ""}},
		}
	}
	finding.Votes = []check.Vote{vote}
	return finding, nil
}
