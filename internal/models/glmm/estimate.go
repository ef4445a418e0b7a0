package glmm

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

const (
	// tolerance is the decrement that ends a fit: a millionth of a standard error.
	tolerance = 1e-12
	mostSteps = 100
)

// solution is a maximum of the likelihood.
type solution struct {
	*evaluation
	inverse *optimize.Inverse // of the information
	rule    *laplace.Rule
	// held marks the parameters that are not estimated: the columns of Λ that are 0, and coefficients
	// that the rows do not determine.
	held []bool
	// fixedLoglik is the maximum without random effects. Like loglik, it leaves out the constant.
	fixedLoglik float64
	separation  *separation // nil where there is none
}

// solve maximizes the likelihood, from warm if that is not nil. It leaves the held coefficients at
// their starting values.
func (m *prepared) solve(ctx context.Context, p *problem, warm []float64, held []bool) (*solution, error) {
	held = append(slices.Clone(held), make([]bool, p.parameters()-len(held))...)
	fixed, err := m.solveFixed(ctx, p, held)
	if err != nil {
		return nil, m.failure(err)
	}
	s := &solution{rule: laplace.Hermite(m.nodes, p.q), held: held}
	s.fixedLoglik = fixed.Point.loglik + fixed.Decrement/2
	if s.separation, err = m.findSeparation(fixed, held); err != nil {
		return nil, err
	}
	if s.separation != nil {
		p, warm = s.separation.rest, nil
	}
	if err := m.checkOverlap(p); err != nil {
		return nil, err
	}
	unit := 1.0
	if p.density == gaussian {
		unit = p.sigma(fixed.Theta) / math.Sqrt(multilevel.TypicalWeight(p.size))
	}
	if warm != nil {
		err = s.maximize(ctx, p, p.offBoundary(warm, unit), nil, unit)
	}
	if warm == nil || errors.Is(err, optimize.ErrNotConverged) {
		err = s.maximizeAfresh(ctx, p, fixed.Theta, unit)
	}
	if err == nil {
		err = s.snapToBoundary(ctx, fixed.Theta, unit)
	}
	if err == nil && (s.rule.Nodes < louisNodes || !s.inverse.Definite) && p.density != gaussian && !s.numerical {
		if err = s.differenceInformation(ctx, s.rule); err == nil {
			s.inverse = optimize.Invert(s.information, s.held)
		}
	}
	if err != nil {
		return nil, m.failure(err)
	}
	return s, nil
}

func (s *solution) maximize(
	ctx context.Context, p *problem, theta []float64, near *evaluation, unit float64,
) error {
	found, err := maximize(ctx, p.objective(ctx, s.rule, s.held, unit), theta, near, tolerance, mostSteps)
	if err == nil {
		s.evaluation, s.inverse = found.Point, found.Inverse
	}
	return err
}

// snapToBoundary tries each nearly zero column of Λ at exactly 0, and holds it there if the likelihood does not fall.
func (s *solution) snapToBoundary(ctx context.Context, fixed []float64, unit float64) error {
	p := s.problem
	slack := s.slack()
	if s.loglik <= s.fixedLoglik+slack {
		for v := range p.entries {
			s.held[p.X.Cols+v] = true
		}
		return s.maximize(ctx, p, fixed, nil, unit)
	}
	for v, e := range slices.Backward(p.entries) {
		at := p.X.Cols + v
		if e.row != e.column || s.held[at] || s.theta[at]*s.theta[at]*math.Abs(s.information.At(at, at)) > 1e-3 {
			continue
		}
		lambda := s.lambda
		lambda[e.row][e.row] = 0
		covariance := lambda.outer()
		candidate := *s
		candidate.held = slices.Clone(s.held)
		lambda = covariance.cholesky(p.q)
		for u, f := range p.entries {
			if f.column == e.column || s.held[p.X.Cols+u] {
				candidate.held[p.X.Cols+u], lambda[f.row][f.column] = true, 0
			}
		}
		err := candidate.maximize(ctx, p, p.withFactor(s.theta, lambda), nil, unit)
		if err != nil && !errors.Is(err, optimize.ErrNotConverged) {
			return err
		}
		if err == nil && candidate.loglik >= s.loglik-slack {
			*s = candidate
		}
	}
	return nil
}
