package glmm

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// solveFixed fits the model without random effects.
func (m *prepared) solveFixed(ctx context.Context, p *problem, held []bool) (*optimum, error) {
	theta := m.regress(p, held)
	o, tolerance := p.objective(ctx, laplace.Hermite(1, p.q), slices.Clone(held), 1), 1e-8
	for v := range p.entries {
		o.Fixed[p.X.Cols+v] = true
	}
	if p.density == gaussian {
		rows, squares, total := 0.0, 0.0, 0.0
		for j, eta := range p.at(theta).eta {
			if size := p.size[j]; size > 0 {
				gap := p.count[j]/size - eta
				rows, squares, total = rows+1, squares+size*gap*gap, total+size*eta*eta
			}
		}
		if !(squares > 1e-28*total) {
			return nil, optimize.ErrNotConverged
		}
		theta[len(theta)-1] = math.Log(squares/rows) / 2
	} else {
		// Stopping here keeps the information of separated rows above the rounding of the others'.
		tolerance += 1e-12 * kernel.Sum(p.count)
		o.At = func(theta []float64, _ *evaluation) (*evaluation, error) { return p.evaluateFixed(theta), nil }
		o.Refine = nil
	}
	return maximize(ctx, o, theta, nil, tolerance, 2*mostSteps)
}

// regress gives starting coefficients by weighted least squares on the linked response.
func (m *prepared) regress(p *problem, held []bool) []float64 {
	theta := make([]float64, p.parameters())
	if p.X.Cols == 0 {
		return theta
	}
	weight, target := make([]float64, len(p.size)), make([]float64, len(p.size))
	for j, size := range p.size {
		var eta float64
		switch {
		case size == 0:
			continue
		case p.density == gaussian:
			eta, weight[j] = p.count[j]/size, size
		case p.density == poisson:
			eta, weight[j] = math.Log((p.count[j]+0.5)/size), p.count[j]+0.5
		default:
			mean := (p.count[j] + 0.5) / (size + 1)
			eta, weight[j] = m.link.Eta(mean), size*mean*(1-mean)
		}
		if p.offset != nil {
			eta -= p.offset[j]
		}
		target[j] = weight[j] * eta
	}
	copy(theta, optimize.Invert(p.X.Gram(weight), held[:p.X.Cols]).Solve(p.X.TMul(target)))
	return theta
}

// offBoundary moves a starting Λ off a variance of 0, where the gradient always vanishes.
func (l *layout) offBoundary(theta []float64, unit float64) []float64 {
	lambda := l.factor(theta)
	for d := range l.q {
		if lambda[d][d] == 0 {
			lambda[d][d] = 0.1 * unit
		}
	}
	return l.withFactor(theta, lambda)
}

// maximizeAfresh starts from the fit without random effects. A few EM steps bring Λ to the right order
// of size, which Newton's method is slow to do; several dimensions then start on a coarse rule.
func (s *solution) maximizeAfresh(ctx context.Context, p *problem, fixed []float64, unit float64) error {
	theta := p.withFactor(fixed, square{}.plus(0.5*unit, identity))
	var near *evaluation
	var modes []vec
	for range 4 {
		at, err := p.evaluate(ctx, theta, laplace.Hermite(1, p.q), modes, false)
		if err != nil {
			return err
		}
		if !at.finite() {
			return optimize.ErrNotConverged
		}
		var moment square
		for _, e := range p.entries {
			moment[e.row][e.column] = at.moment[e.row][e.column] / float64(p.clusters())
		}
		change := moment.cholesky(p.q)
		theta, near, modes = p.withFactor(theta, at.lambda.times(change)), at, at.modes
		if math.Abs(math.Log(change.trace()/float64(p.q))) < 0.1 {
			break
		}
	}
	if p.q > 1 && p.density != gaussian && s.rule.Nodes > louisNodes {
		coarse := p.objective(ctx, laplace.Hermite(louisNodes, p.q), s.held, unit)
		found, err := maximize(ctx, coarse, theta, near, 1e-3, 15)
		if err != nil && !errors.Is(err, optimize.ErrNotConverged) {
			return err
		}
		if found != nil {
			theta, near = found.Theta, found.Point
		}
	}
	return s.maximize(ctx, p, theta, near, unit)
}
