package glmm

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// doubleNodes takes one Newton step on the scores of a rule with twice the nodes, and more if that
// step is noticeable.
func (f *Fit) doubleNodes(ctx context.Context) (none multilevel.QuadratureError, err error) {
	s := f.solution
	if s.density == gaussian {
		return none, nil
	}
	r := laplace.Hermite(2*s.rule.Nodes, s.q)
	finer, err := s.evaluate(ctx, s.theta, r, s.modes, false)
	if err != nil {
		return none, err
	}
	step := s.inverse.Solve(finer.gradient)
	if first := f.largestMove(step); !first.Noticeable() {
		return first, nil
	}
	found, err := maximize(ctx, s.objective(ctx, r, s.held, 1), s.theta, finer, 1e-4, 8)
	if err != nil && !errors.Is(err, optimize.ErrNotConverged) {
		return none, err
	}
	if err == nil {
		floats.SubTo(step, found.Theta, s.theta)
	}
	return f.largestMove(step), nil
}

func (f *Fit) largestMove(step []float64) (worst multilevel.QuadratureError) {
	for k, change := range f.model.basis.Coefficients(step[:f.model.X.Cols]) {
		if !f.estimates.IsInfinite(k) {
			worst.Consider(f.estimates.Names[k], change, f.estimates.SE(k))
		}
	}
	for _, c := range f.components() {
		if c.gradient != nil {
			worst.Consider(c.name, kernel.Dot(c.gradient, step), f.se(c))
		}
	}
	return worst
}
