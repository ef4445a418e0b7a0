package glmm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// louisNodes is the fewest nodes at which Louis's identity gives a usable information.
const louisNodes = 5

type (
	objective = optimize.Objective[*evaluation]
	optimum   = optimize.Optimum[*evaluation]
)

// objective is the log-likelihood under a quadrature rule. unit is the size of a large random effect on
// the scale of the linear predictor.
func (p *problem) objective(ctx context.Context, r *laplace.Rule, held []bool, unit float64) objective {
	refined := false
	at := func(theta []float64, near *evaluation) (*evaluation, error) {
		e, err := p.evaluateWithInformation(ctx, theta, r, near)
		if err == nil && refined && p.density != gaussian && e.finite() {
			err = e.differenceInformation(ctx, r)
		}
		return e, err
	}
	return objective{
		At: at, Fixed: held,
		Refine: func(e *evaluation) (*evaluation, error) {
			refined = true
			return at(e.theta, e)
		},
		// A step may at most double a large Λ, and change log σ by 2.
		StepLimit: func(from *evaluation, step []float64) float64 {
			change := p.factor(step)
			limit := max(unit, math.Sqrt(from.lambda.inner(&from.lambda))) / math.Sqrt(change.inner(&change))
			if p.density == gaussian {
				limit = min(limit, 2/math.Abs(step[len(step)-1]))
			}
			return limit
		},
	}
}

// maximize searches from theta. The conditional modes start from those of near, which may be nil.
func maximize(
	ctx context.Context, o objective, theta []float64, near *evaluation, tolerance float64, steps int,
) (*optimum, error) {
	start, err := o.At(theta, near)
	if err != nil {
		return nil, err
	}
	return optimize.Maximize(ctx, o, theta, start, optimize.Settings{Tolerance: tolerance, MaxSteps: steps})
}

// evaluateWithInformation takes the information from a finer rule where r has too few nodes for it.
func (p *problem) evaluateWithInformation(
	ctx context.Context, theta []float64, r *laplace.Rule, near *evaluation,
) (*evaluation, error) {
	var modes []vec
	if near != nil {
		modes = near.modes
	}
	enough := r.Nodes >= louisNodes || p.density == gaussian
	e, err := p.evaluate(ctx, theta, r, modes, enough)
	if err != nil || enough || !e.finite() {
		return e, err
	}
	finer, err := p.evaluate(ctx, theta, laplace.Hermite(louisNodes, p.q), e.modes, true)
	if err != nil {
		return nil, err
	}
	e.information, e.meanWeight = finer.information, finer.meanWeight
	return e, nil
}

// differenceInformation replaces the information by central differences of the score, which are right
// also for a rule too coarse for Louis's identity.
func (e *evaluation) differenceInformation(ctx context.Context, r *laplace.Rule) (err error) {
	step := func(i int) float64 { return 1e-3 / math.Sqrt(max(math.Abs(e.information.At(i, i)), 1)) }
	e.numerical = true
	e.information, err = optimize.NumericalInformation(e.theta, step, func(theta []float64) ([]float64, error) {
		moved, err := e.evaluate(ctx, theta, r, e.modes, false)
		if err != nil {
			return nil, err
		}
		return moved.gradient, nil
	})
	return err
}

// LogLik gives the log-likelihood, less its constant, and a bound on its rounding error.
func (e *evaluation) LogLik() (value, rounding float64) {
	return e.loglik, 1e-11 + 1e-14*math.Abs(e.loglik)
}

// Derivatives gives the score and the observed information.
func (e *evaluation) Derivatives() ([]float64, *mat.SymDense) { return e.gradient, e.information }

// slack is the largest difference of log-likelihoods that counts as none.
func (e *evaluation) slack() float64 {
	_, rounding := e.LogLik()
	return 1e-7 + 10*rounding
}

func (e *evaluation) finite() bool {
	sum := e.loglik + kernel.Sum(e.gradient)
	if e.information != nil {
		sum += kernel.Sum(e.information.RawSymmetric().Data)
	}
	return kernel.Finite(sum)
}
