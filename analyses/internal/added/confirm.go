package added

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// confirm gives twice the gain in log-likelihood at a dispersion of 1, or +Inf where the score statistic is as good.
// It also estimates the dispersion again, without what the added columns explain.
//
// The third derivative of these likelihoods is of the order of the second, per unit of η. So with the step δ and
// ρ = Σ W|δ|³ / (3 Σ Wδ²), the score statistic is within about ρ of the ratio, and score/(1 + ρ) is Bernstein's bound.
func (t *Tester) confirm(ctx context.Context, test *Test) (float64, error) {
	const negligible, overwhelming = 0.05, 100
	step := t.step(test)
	var squares, cubes, fourths float64
	for row, change := range step.Change {
		weighted := t.Weights[row] * change * change
		squares, cubes, fourths = squares+weighted, cubes+weighted*math.Abs(change), fourths+weighted*change*change
	}
	rho := cubes / (3 * t.unit * squares)
	bound := test.score / (1 + rho)
	if !t.Scaled && t.deviance != nil {
		left := slices.Clone(t.Scores)
		kernel.Axpy(-1, step.Information, left)
		test.dispersion = t.dispersionOf(left, t.Weights, test.DF)
	}
	switch {
	case rho < negligible && t.bartlett(test, 0) > 1-negligible:
		return math.Inf(1), nil
	case t.Rows.Len > cheapRows && bound > float64(overwhelming+2*test.DF)*test.dispersion.value:
		return bound, nil
	}
	Z := test.span(0, t.Rows.Len, &Space{}).Select(test.estimable)
	larger, err := t.pass.Refit(ctx, t.Fit.Frame().WithColumns("added", Z))
	if _, failed := errors.AsType[*model.Failure](err); failed {
		return bound, nil
	} else if err != nil {
		return 0, err
	}
	if ratio := t.likelihoodRatio(test, larger); ratio >= 0 {
		e := larger.Estimates()
		if j := slices.Index(e.Names, "added1"); j >= 0 && test.estimable[0] == 0 && !e.IsInfinite(j) {
			test.Estimate = e.Values[j]
		}
		return ratio * t.bartlett(test, fourths/(squares*squares*t.unit*t.unit)), nil
	}
	return bound, nil
}

// likelihoodRatio is NaN, or below 0, where the larger fit cannot be compared with this one.
func (t *Tester) likelihoodRatio(test *Test, larger model.Fit) float64 {
	glm, isGLM := larger.(model.ExponentialFamily)
	if isGLM && t.deviance != nil && glm.Family().Form == t.deviance.Family().Form {
		again := t.dispersionOf(glm.Scores(), glm.WorkingWeights(), test.DF)
		if t.Scaled {
			test.dispersion.value = max(glm.Dispersion(), 1e-15*t.dispersion.value)
		} else if again.value < test.dispersion.value {
			test.dispersion = again
		}
		return t.deviance.Deviance() - glm.Deviance()
	}
	small, ok := t.Fit.(model.Likelihood)
	if !ok {
		return math.NaN()
	}
	before, _ := small.LogLik()
	after, _ := larger.(model.Likelihood).LogLik()
	if t.Scaled { // the likelihood has its dispersion in it already
		return 2 * (after - before) * test.dispersion.value
	}
	return 2 * (after - before)
}

// bartlett is a factor below 1 that brings the likelihood ratio's mean nearer to its degrees of freedom. The ratio
// runs high in two ways. Where the added columns rest on few events it does so by about 1/(6·events), as in a
// one-sample Poisson or exponential test, and sparseness is that 1/events. Where the coefficients are many for the
// rows it does so by about their share of the rows, as in a normal model, and by more in a partial likelihood,
// whose risk sets dwindle. The F test and counts with a fixed variance need no allowance for that.
func (t *Tester) bartlett(test *Test, sparseness float64) float64 {
	const mostSparse = 2
	if t.Scaled {
		sparseness *= test.dispersion.value
	}
	sparseness = min(sparseness, mostSparse)
	if t.Scaled && t.deviance.Family().Quasi { // such counts are about twice as skewed as their deviance implies
		sparseness *= 4
	}
	factor := 1 / (1 + sparseness/6)
	if t.Scaled || t.fixedVariance() {
		return factor
	}
	share := float64(len(t.Fit.Estimates().Names)+test.DF) / float64(t.Rows.Len)
	if model.Is[model.ProportionalHazards](t.Fit) {
		share *= 1.5
	}
	return factor * max(1-share, 0)
}
