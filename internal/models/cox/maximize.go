package cox

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

const (
	mostSteps = 100
	// The search ends where U′I⁻¹U, for weights that average 1, is below converged. It also ends below
	// stalled unless it is still falling fast: the likelihood then has no maximum, only a limit.
	converged = 1e-18
	stalled   = 1e-9
	// A step may move the linear predictors by this, plus half their present range. After a longer one
	// the information can be lost in rounding.
	longestStep = 10
	// Information below this share of the terms that cancel in it is rounding error.
	informationFloor = 1e-14
)

// optimum is the maximum of the partial likelihood, or the given point of a frozen model.
type optimum struct {
	*point
	inverse  *mat.SymDense // I⁻¹
	infinite []bool        // by kept column; nil where none is
}

// maximize searches from start. origin is the likelihood at 0.
func maximize(ctx context.Context, b *basis, origin, start *point) (*optimum, error) {
	events := len(start.withEvent)
	enough := stalled * max(1, float64(events)/1000)
	found, err := optimize.Maximize(ctx, optimize.Objective[*point]{
		At:        func(beta []float64, near *point) (*point, error) { return near.at(beta), nil },
		StepLimit: func(p *point, step []float64) float64 { return (longestStep + p.etaRange/2) / p.rangeOf(step) },
	}, start.beta, start, optimize.Settings{
		Tolerance: converged, MaxSteps: mostSteps,
		Stalled: func(decrement, previous float64) bool { return decrement < enough && decrement > previous/10 },
	})
	switch {
	case errors.Is(err, optimize.ErrNotConverged) && found != nil && found.Point.etaRange > 500:
		return nil, errSeparation
	case errors.Is(err, optimize.ErrNotConverged):
		return nil, notConverged(events)
	case err != nil:
		return nil, err
	}
	best := &optimum{point: found.Point, inverse: found.Point.factor().Inverse()}
	if best.markInfinite(b, origin); best.infinite != nil && best.survivorsShare() < 1e-4 {
		return nil, errSeparation
	}
	return best, nil
}

// LogLik implements optimize.Point, with the weights scaled to average 1 over the events.
func (p *point) LogLik() (value, rounding float64) {
	events := float64(len(p.withEvent))
	value = p.loglik * events / kernel.Sum(p.eventWeight)
	return value, 1e-12 * (math.Abs(value) + (1+p.etaRange)*events)
}

// Derivatives implements optimize.Point. The floor keeps the information positive definite.
func (p *point) Derivatives() ([]float64, *mat.SymDense) {
	if p.info == nil {
		p.differentiate()
	}
	scale, score := float64(len(p.withEvent))/kernel.Sum(p.eventWeight), make([]float64, len(p.score))
	kernel.Axpy(scale, p.score, score)
	return score, symmetric(len(score), func(j, m int) float64 {
		if j == m {
			return scale * (p.info.At(j, j) + informationFloor*p.uncentred[j])
		}
		return scale * p.info.At(j, m)
	})
}

// factor factorizes the information and raises any pivot that is lost in rounding to the floor.
func (p *point) factor() cholesky.Lower {
	factor := cholesky.Factorize(p.info, p.uncentred, informationFloor)
	for j := range factor {
		if factor.Depends(j) {
			factor[j][j] = math.Sqrt(informationFloor * p.uncentred[j])
		}
	}
	return factor
}

// rangeOf is the range of the change that a step makes in the linear predictors.
func (p *point) rangeOf(step []float64) float64 {
	change := p.X.Mul(step)
	return floats.Max(change) - floats.Min(change)
}

func (p *point) finite() bool {
	sum := p.loglik + kernel.Sum(p.score)
	for j := range p.score {
		sum += p.info.At(j, j)
	}
	return kernel.Finite(sum)
}

// markInfinite finds the coefficients that run to infinity. Where there are any, Newton's step stays
// long although the likelihood no longer rises, and their variances are far above those at β = 0.
func (o *optimum) markInfinite(b *basis, origin *point) {
	const longStep, growth = 0.01, 1e4
	inverse := rowsOf(o.inverse)
	step := inverse.times(o.score)
	if len(step) == 0 || o.rangeOf(step) < longStep {
		return
	}
	before := origin.factor()
	infinite := make([]bool, len(step))
	for j, row := range b.toOriginal {
		infinite[j] = kernel.Dot(row, inverse.times(row)) > growth*kernel.Dot(row, before.Solve(row))
	}
	if slices.Contains(infinite, true) {
		o.infinite = infinite
	}
}

// survivorsShare is the share of a set's risk that belongs to members who survive it, summed over the
// sets. It goes to 0 where the covariates tell in every set who will have the event.
func (p *point) survivorsShare() float64 {
	share := 0.0
	for k, event := range p.sumEvents(p.risk) {
		share += 1 - event/p.atRisk[k]
	}
	return share
}
