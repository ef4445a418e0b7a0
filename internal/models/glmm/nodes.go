package glmm

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// noticeableMove is the share of a standard error beyond which the quadrature is called too coarse.
const noticeableMove = 0.02

// quadratureError names the estimate that would change most with twice as many quadrature nodes.
type quadratureError struct {
	name         string
	change, move float64 // in its own units, and in standard errors
}

// doubleNodes takes one Newton step on the scores of a rule with twice the nodes, and more if that
// step is noticeable.
func (f *Fit) doubleNodes(ctx context.Context) (*quadratureError, error) {
	s := f.solution
	if s.density == gaussian {
		return &quadratureError{}, nil
	}
	r := hermite(2*s.rule.nodes, s.q)
	finer, err := s.evaluate(ctx, s.theta, r, s.modes, false)
	if err != nil {
		return nil, err
	}
	step := s.inverse.Solve(finer.gradient)
	if first := f.largestMove(step); first.move <= noticeableMove {
		return first, nil
	}
	found, err := maximize(ctx, s.objective(ctx, r, s.held, 1), s.theta, finer, 1e-4, 8)
	if err != nil && !errors.Is(err, optimize.ErrNotConverged) {
		return nil, err
	}
	if err == nil {
		floats.SubTo(step, found.Theta, s.theta)
	}
	return f.largestMove(step), nil
}

func (f *Fit) largestMove(step []float64) *quadratureError {
	worst := &quadratureError{}
	consider := func(name string, change, se float64) {
		if move := math.Abs(change) / se; move > worst.move {
			*worst = quadratureError{name, change, move}
		}
	}
	for k, change := range f.model.basis.Coefficients(step[:f.model.X.Cols]) {
		if !f.estimates.IsInfinite(k) {
			consider(f.estimates.Names[k], change, f.estimates.SE(k))
		}
	}
	for _, c := range f.components() {
		if c.gradient != nil {
			consider(c.name, kernel.Dot(c.gradient, step), f.se(c))
		}
	}
	return worst
}
