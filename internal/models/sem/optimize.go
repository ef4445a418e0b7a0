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
	unidentified, factor := information.dependent(), information.factor()
	if unidentified != nil || factor == nil {
		return nil, p.empiricallyUnidentified(unidentified)
	}
	inverse := rowsOf(factor.Inverse())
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

// maximize alternates between Fisher scoring, which is slow where the model fits badly, and Newton's
// method. Newton's steps cost more, so they go on only while each halves the decrement.
func (s *state) maximize(ctx context.Context) (solution, error) {
	const rounds, steps = 24, 20
	for round := range rounds {
		newton := round%2 == 1
		at := func(theta []float64, _ *iterate) (*iterate, error) {
			return &iterate{state: s.at(theta), newton: newton}, nil
		}
		best, _ := optimize.Maximize(ctx, optimize.Objective[*iterate]{At: at, StepLimit: (*iterate).stepLimit}, s.theta,
			&iterate{state: s, newton: newton}, optimize.Settings{
				Tolerance: tolerance * s.n(), MaxSteps: steps,
				Stalled: func(decrement, previous float64) bool { return newton && decrement > previous/2 },
			})
		if best == nil {
			break
		}
		s = best.Point.state
		if decrement := best.Decrement / s.n(); decrement < tolerance || newton && decrement < acceptable {
			return solution{s, true}, nil
		}
	}
	return solution{state: s}, ctx.Err()
}

// iterate is an optimize.Point. Its state is nil where θ implies no positive definite covariance.
type iterate struct {
	*state
	newton   bool   // use the observed information
	expected matrix // the expected information per row, set by Derivatives
}

// stepLimit keeps each parameter's move within 1/√Iₖₖ of one row, so that a nearly singular information
// does not throw the search far away.
func (s *iterate) stepLimit(step []float64) float64 {
	largest := 0.0
	for k, move := range step {
		largest = max(largest, math.Abs(move)*math.Sqrt(s.expected[k][k]))
	}
	return 1 / largest
}

// LogLik bounds the rounding error by the condition of Σ and the size of the terms that cancel in tr W·rr.
func (s *iterate) LogLik() (value, rounding float64) {
	if s.state == nil {
		return math.NaN(), 0
	}
	rounding = math.Abs(s.objective) + float64(s.Outcomes)/s.sigma.pivot
	for i := range s.Outcomes {
		rounding += s.W[i][i] * s.covariance[i][i]
	}
	return s.logLik(), 1e-15 * s.n() * rounding
}

// Derivatives keeps to the expected information where the observed one is not positive definite.
func (s *iterate) Derivatives() ([]float64, *mat.SymDense) {
	s.expected = s.information()
	score, information := s.gradient(), s.expected.sym()
	if s.newton {
		step := func(k int) float64 { return 1e-6 / math.Sqrt(information.At(k, k)) }
		observed, err := optimize.NumericalInformation(s.theta, step, func(theta []float64) ([]float64, error) {
			if moved := s.at(theta); moved != nil {
				return moved.gradient(), nil
			}
			return nil, errors.New("the covariance is not positive definite")
		})
		if err == nil && rowsOf(observed).factor() != nil {
			information = observed
		}
	}
	floats.Scale(s.n(), score)
	information.ScaleSym(s.n(), information)
	return score, information
}
