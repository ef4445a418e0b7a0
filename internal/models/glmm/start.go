package glmm

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// solveFixed fits the model without random effects, from one weighted regression on the linked response.
func (m *prepared) solveFixed(ctx context.Context, p *problem, held []bool) (*summit, error) {
	theta := m.regress(p, held)
	s := search{held: slices.Clone(held), steps: 2 * mostSteps, unit: 1}
	for v := range p.entries {
		s.held[p.X.Cols+v] = true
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
			return nil, errNoMaximum
		}
		theta[len(theta)-1], s.tolerance = math.Log(squares/rows)/2, 1e-8
		s.evaluate = func(theta []float64, _ *evaluation, _ bool) (*evaluation, error) {
			return p.evaluate(ctx, theta, hermite(1, p.q), nil, true)
		}
	} else {
		// Stopping here keeps the information of separated rows above the rounding of the others'.
		s.tolerance = 1e-8 + 1e-12*kernel.Sum(p.count)
		s.evaluate = func(theta []float64, _ *evaluation, _ bool) (*evaluation, error) { return p.evaluateFixed(theta), nil }
	}
	return s.climb(ctx, theta, nil)
}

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
	copy(theta, newCurvature(p.X.Gram(weight), held[:p.X.Cols]).solve(p.X.TMul(target)))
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

// climbAfresh starts from the fit without random effects. A few EM steps bring Λ to the right order
// of size, which Newton's method is slow to do; several dimensions then start on a coarse rule.
func (s *solution) climbAfresh(ctx context.Context, p *problem, fixed []float64, unit float64) error {
	theta := p.withFactor(fixed, square{}.plus(0.5*unit, identity))
	var near *evaluation
	var modes []vec
	for range 4 {
		at, err := p.evaluate(ctx, theta, hermite(1, p.q), modes, false)
		if err != nil {
			return err
		}
		if !at.finite() {
			return errNoMaximum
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
	if p.q > 1 && p.density != gaussian && s.rule.nodes > louisNodes {
		coarse := search{p.evaluator(ctx, hermite(louisNodes, p.q)), s.held, 1e-3, 15, unit}
		top, err := coarse.climb(ctx, theta, near)
		if err != nil && !errors.Is(err, errNoMaximum) {
			return err
		}
		if top != nil {
			theta, near = top.theta, top.evaluation
		}
	}
	return s.climb(ctx, p, theta, near, unit)
}
