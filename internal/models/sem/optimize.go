package sem

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
)

const (
	maxSteps     = 300
	scoringSteps = 20 // between tries of Newton's method, for scoring crawls where the model fits badly
	// The decrement g′I⁻¹g per row is the squared distance from the maximum, in standard errors of one row.
	converged  = 1e-20
	acceptable = 1e-11 // where rounding stops further progress
)

// climb is where one start led.
type climb struct {
	*state
	converged bool
}

// Fit climbs from one start. Where that ends badly it tries others, and takes the highest maximum.
func (p *problem) Fit(ctx context.Context) (model.Fit, error) {
	rng := rand.New(rand.NewPCG(2, 2))
	var best climb
	for attempt := range min(max(400/p.Parameters, 4), 12) { // small models can afford more
		s := p.start(func(cell syntax.Cell) float64 {
			switch {
			case attempt == 0 && cell.Start != nil:
				return *cell.Start
			case attempt < 2:
				return p.startingValue(cell, float64(1-attempt))
			case attempt%2 == 1 && cell.IsPath() && rng.IntN(2) == 0: // a maximum with other signs may lie beyond a pole
				return -p.randomValue(cell, rng)
			default:
				return p.randomValue(cell, rng) * math.Exp(rng.NormFloat64())
			}
		})
		if s == nil {
			continue
		}
		c, err := s.climb(ctx)
		if err != nil {
			return nil, err
		}
		if best.state == nil || c.converged && !best.converged ||
			c.converged == best.converged && c.objective > best.objective+1e-9 {
			best = c
		}
		if best.converged && best.P.isSemidefinite() && best.information().dependent() == nil {
			break
		}
	}
	return p.conclude(best)
}

func (p *problem) conclude(best climb) (model.Fit, error) {
	if best.state == nil {
		return nil, noStartingValues
	}
	if !best.converged {
		return nil, best.diverged()
	}
	information := best.information()
	unidentified, factor := information.dependent(), information.factor(0)
	if unidentified != nil || factor == nil {
		return nil, p.empiricallyUnidentified(unidentified)
	}
	inverse := factor.inverse()
	for _, row := range inverse {
		floats.Scale(1/p.n(), row)
	}
	return newFit(best.state, inverse), nil
}

// largest is the path or covariance that is largest beside its variables' scales.
func (s *state) largest() syntax.Cell {
	size := func(cell syntax.Cell) float64 {
		switch value := math.Abs(s.value(cell)) / s.scale[cell.To]; cell.Kind {
		case syntax.Intercept:
			return 0
		case syntax.Covariance:
			return value / s.scale[cell.From]
		default:
			return value * s.scale[cell.From]
		}
	}
	return slices.MaxFunc(s.free, func(a, b syntax.Cell) int { return cmp.Compare(size(a), size(b)) })
}

func (s *state) climb(ctx context.Context) (climb, error) {
	ridge, last, newton := 0.0, math.Inf(1), false
	for step := range maxSteps {
		if err := ctx.Err(); err != nil {
			return climb{}, err
		}
		gradient, curvature := s.gradient(), s.information()
		factor := curvature.factor(singular / 100)
		if factor == nil {
			break
		}
		decrement := floats.Dot(gradient, factor.solve(gradient))
		if decrement < converged || decrement < acceptable && decrement >= last && step > scoringSteps {
			return climb{s, true}, nil
		}
		// Newton's steps are dear, so they go on only while they pay.
		if newton, last = step%scoringSteps == scoringSteps-1 || newton && decrement < last/2, decrement; newton {
			if observed := s.observedInformation(gradient, factor.scale); observed != nil && observed.factor(0) != nil {
				curvature = observed
			}
		}
		var next *state
		if next, ridge = s.step(gradient, curvature, ridge); next == nil {
			return climb{s, decrement < acceptable}, nil
		}
		s = next
	}
	return climb{s, false}, nil
}

// step is Levenberg and Marquardt's: the ridge grows until the objective rises by a fair share of what
// the quadratic promises. It also gives the ridge for the next step.
func (s *state) step(gradient []float64, curvature matrix, ridge float64) (*state, float64) {
	rounding := 1e-15 * (math.Abs(s.objective) + s.sigma.Cond() + s.cancellation())
	for ; ridge < 1e8; ridge = max(4*ridge, 1e-9) {
		factor := curvature.factor(ridge)
		if factor == nil {
			continue
		}
		move := factor.solve(gradient)
		promised := floats.Dot(gradient, move)
		floats.Add(move, s.theta)
		if next := s.at(move); next != nil && next.objective-s.objective >= promised/10-rounding {
			if ridge /= 10; ridge < 1e-9 {
				ridge = 0
			}
			return next, ridge
		}
	}
	return nil, 0
}

// cancellation is the size of the terms whose difference is tr W·rr.
func (s *state) cancellation() float64 {
	sum := 0.0
	for i := range s.Outcomes {
		sum += s.W[i][i] * s.covariance[i][i]
	}
	return sum
}

// observedInformation differences the gradient. scale has the roots of the information's diagonal.
func (s *state) observedInformation(gradient, scale []float64) matrix {
	observed := make(matrix, s.Parameters)
	for k := range observed {
		theta := slices.Clone(s.theta)
		theta[k] += 1e-7 / scale[k]
		moved := s.at(theta)
		if moved == nil {
			return nil
		}
		observed[k] = moved.gradient()
		floats.Sub(observed[k], gradient)
		floats.Scale(1/(s.theta[k]-theta[k]), observed[k])
	}
	return observed
}
