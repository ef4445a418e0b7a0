package sem

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// The thresholds are for the Newton decrement per row.
const (
	tolerance  = 1e-20
	acceptable = 1e-11 // where rounding stops further progress
)

// solution is where the search from one start ended.
type solution struct {
	*state
	converged bool
}

// Fit maximizes the likelihood. If the first start gives no proper, identified solution, it tries
// others and keeps the highest maximum.
func (p *problem) Fit(ctx context.Context) (model.Fit, error) {
	rng := rand.New(rand.NewPCG(2, 2))
	var best solution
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
		c, err := s.maximize(ctx)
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

func (p *problem) conclude(best solution) (model.Fit, error) {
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

// largest finds the path or covariance that is largest relative to its variables' scales.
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

// maximize uses Fisher scoring, and changes to Newton's method if that is slow, as it is where the model fits badly.
func (s *state) maximize(ctx context.Context) (solution, error) {
	objective := optimize.Objective[iterate]{
		At:     func(theta []float64, near iterate) (iterate, error) { return iterate{s.at(theta), near.newton}, nil },
		Refine: func(at iterate) (iterate, error) { return iterate{at.state, true}, nil },
	}
	best, err := optimize.Maximize(ctx, objective, s.theta, iterate{state: s}, optimize.Settings{
		Tolerance: tolerance * s.n(), MaxSteps: 300,
		Stalled: func(decrement, previous float64) bool { return decrement < acceptable*s.n() && decrement >= previous },
	})
	if best == nil {
		return solution{state: s}, ctx.Err()
	}
	return solution{best.Point.state, err == nil && best.Decrement < acceptable*s.n()}, nil
}

// iterate is an optimize.Point. Its state is nil where θ implies no positive definite covariance.
type iterate struct {
	*state
	newton bool // use the observed information
}

// LogLik bounds the rounding error by the condition of Σ and the size of the terms that cancel in tr W·rr.
func (s iterate) LogLik() (value, rounding float64) {
	if s.state == nil {
		return math.NaN(), 0
	}
	rounding = math.Abs(s.objective) + s.sigma.Cond()
	for i := range s.Outcomes {
		rounding += s.W[i][i] * s.covariance[i][i]
	}
	return s.logLik(), 1e-15 * s.n() * rounding
}

// Derivatives keeps to the expected information where the observed one is not positive definite.
func (s iterate) Derivatives() ([]float64, *mat.SymDense) {
	score, information := s.gradient(), s.information().sym()
	if s.newton {
		step := func(k int) float64 { return 1e-6 / math.Sqrt(information.At(k, k)) }
		observed, err := optimize.NumericalInformation(s.theta, step, func(theta []float64) ([]float64, error) {
			if moved := s.at(theta); moved != nil {
				return moved.gradient(), nil
			}
			return nil, errors.New("the covariance is not positive definite")
		})
		if err == nil && rowsOf(observed).factor(0) != nil {
			information = observed
		}
	}
	floats.Scale(s.n(), score)
	information.ScaleSym(s.n(), information)
	return score, information
}
