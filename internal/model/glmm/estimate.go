package glmm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/kernel"
	"github.com/gofreport/gofreport/internal/model"
)

const (
	// louisNodes is the fewest nodes at which Louis's identity gives a usable information.
	louisNodes = 5
	// tolerance is the decrement that ends a fit: a millionth of a standard error.
	tolerance = 1e-12
	mostSteps = 100
)

// solution is a maximum of the likelihood.
type solution struct {
	*summit
	rule *rule
	// held marks the parameters that are not estimated: the columns of Λ that are 0, and coefficients
	// that the rows do not determine.
	held []bool
	// fixedLoglik is the maximum without random effects, less the same constant.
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
	s := &solution{rule: hermite(m.nodes, p.q), held: held}
	s.fixedLoglik = fixed.loglik + kernel.Dot(fixed.step, fixed.gradient)/2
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
		unit = p.sigma(fixed.theta) * math.Sqrt(float64(len(p.size))/kernel.Sum(p.size))
	}
	if warm != nil {
		err = s.climb(ctx, p, p.offBoundary(warm, unit), nil, unit)
	}
	if warm == nil || errors.Is(err, errNoMaximum) {
		err = s.climbAfresh(ctx, p, fixed.theta, unit)
	}
	if err == nil {
		err = s.settle(ctx, fixed.theta, unit)
	}
	if err == nil && (s.rule.nodes < louisNodes || !s.curvature.definite) && p.density != gaussian && !s.careful {
		if s.information, err = s.differenced(ctx, s.rule, s.information); err == nil {
			s.curvature = newCurvature(s.information, s.held)
		}
	}
	if err != nil {
		return nil, m.failure(err)
	}
	return s, nil
}

func (m *prepared) failure(err error) error {
	if !errors.Is(err, errNoMaximum) {
		return err
	}
	cause := "Try fewer random effects, or more nodes."
	if m.density == gaussian {
		cause = "The fixed and random effects may fit the response exactly, which leaves no residual variance."
	}
	return &model.Failure{Code: "not_converged", Message: fmt.Sprintf("The likelihood reached no maximum in %d steps. %s", mostSteps, cause)}
}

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

func (s *solution) climb(ctx context.Context, p *problem, theta []float64, near *evaluation, unit float64) (err error) {
	s.summit, err = (&search{p.evaluator(ctx, s.rule), s.held, tolerance, mostSteps, unit}).climb(ctx, theta, near)
	return err
}

// evaluator serves a search. With too few nodes for an information of its own, a finer rule steers.
func (p *problem) evaluator(ctx context.Context, r *rule) func([]float64, *evaluation, bool) (*evaluation, error) {
	own := r.nodes >= louisNodes || p.density == gaussian
	return func(theta []float64, near *evaluation, careful bool) (*evaluation, error) {
		var modes []vec
		if near != nil {
			modes = near.modes
		}
		at, err := p.evaluate(ctx, theta, r, modes, own)
		if err != nil || !at.finite() {
			return at, err
		}
		if !own {
			finer, err := p.evaluate(ctx, theta, hermite(louisNodes, p.q), at.modes, true)
			if err != nil {
				return nil, err
			}
			at.information = finer.information
		}
		if careful && p.density != gaussian {
			at.information, err = at.differenced(ctx, r, at.information)
		}
		return at, err
	}
}

// settle puts a maximum that lies on the boundary exactly there, and holds the columns of Λ that vanish.
func (s *solution) settle(ctx context.Context, fixed []float64, unit float64) error {
	p := s.problem
	slack := 1e-7 + 10*s.rounding()
	if s.loglik <= s.fixedLoglik+slack {
		for v := range p.entries {
			s.held[p.X.Cols+v] = true
		}
		return s.climb(ctx, p, fixed, nil, unit)
	}
	for v, e := range slices.Backward(p.entries) {
		at := p.X.Cols + v
		if e.row != e.column || s.held[at] || s.theta[at]*s.theta[at]*math.Abs(s.information.At(at, at)) > 1e-3 {
			continue
		}
		lambda := s.lambda
		lambda[e.row][e.row] = 0
		covariance := lambda.outer()
		trial := *s
		trial.held = slices.Clone(s.held)
		lambda = covariance.cholesky(p.q)
		for u, f := range p.entries {
			if f.column == e.column || s.held[p.X.Cols+u] {
				trial.held[p.X.Cols+u], lambda[f.row][f.column] = true, 0
			}
		}
		err := trial.climb(ctx, p, p.withFactor(s.theta, lambda), nil, unit)
		if err != nil && !errors.Is(err, errNoMaximum) {
			return err
		}
		if err == nil && trial.loglik >= s.loglik-slack {
			*s = trial
		}
	}
	return nil
}
