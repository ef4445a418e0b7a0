package model

import (
	"context"
	"math/rand/v2"
)

// Simulator is a fit from which new responses can be drawn.
type Simulator interface {
	// Simulate draws a response on the scale of Mean's, with new random effects.
	Simulate(rng *rand.Rand) ([]float64, error)
	// Refit fits the same model to another response, starting from this fit. The result has this fit's type.
	Refit(ctx context.Context, y []float64) (Fit, error)
}

// SimulateFit draws a response from a fit, and fits the same model to it.
func SimulateFit[F Simulator](ctx context.Context, fit F, rng *rand.Rand) (refit F, err error) {
	y, err := fit.Simulate(rng)
	if err != nil {
		return refit, err
	}
	again, err := fit.Refit(ctx, y)
	if err != nil {
		return refit, err
	}
	return again.(F), nil
}
