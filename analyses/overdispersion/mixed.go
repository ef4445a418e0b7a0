package overdispersion

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

func (o *options) beyondRandomEffects(ctx context.Context, pass *check.Pass, fit model.Mixed) (*check.Finding, error) {
	const name = "conditional"
	t, err := fit.TestDispersion(ctx, pass.ModelKey, o.Simulations)
	if err != nil {
		return nil, err
	}
	dispersion := content.Figure(1 + t.Effect)
	finding := &check.Finding{
		Summary: "The test does not show variation beyond the random effects; the dispersion is " + dispersion + ".",
	}
	finding.Value(content.Real("pearson_dispersion", "Dispersion beyond the random effects"), 1+t.Effect)
	testsTable(finding).Add(name, t.Statistic, math.NaN(), t.P).Texts["reference"] = t.Reference()
	if t.Invalid != "" {
		finding.Verdict, finding.Summary = result.Skipped, t.Invalid
		return finding, nil
	}
	vote := check.Vote{
		Name: name, P: t.P, Effect: math.Abs(t.Effect), Tolerance: o.Tolerance, Simulations: t.Simulations,
		Causes: check.Blame(result.CauseDispersion, result.CauseZeros),
		Summary: "The counts are overdispersed even given the random effects: their variance is " + dispersion +
			" times what the model allows",
		Advice: mixedAdvice(pass.Fit),
	}
	if t.Effect < 0 {
		vote.Summary = "The counts are underdispersed given the random effects: their variance is only " + dispersion +
			" times what the model expects"
		vote.Advice = underdispersionAdvice
	}
	finding.Votes = []check.Vote{vote}
	return finding, nil
}
