package laplace

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

const (
	// tolerance is the decrement that ends a fit: a thirty-thousandth of a standard error.
	tolerance = 1e-9
	// MostSteps bounds one search.
	MostSteps = 100
	// manyLevels is the fewest levels of a factor at which the average information is worth trying.
	manyLevels = 50
)

// Solution is a maximum of the likelihood.
type Solution struct {
	*Point
	// Held marks the parameters that were not estimated: those that the caller held, and columns of Λ that are 0.
	Held []bool
	// Step is the Newton step that was not taken. It is large only where an estimate runs to infinity.
	Step []float64
	unit float64
}

// Maximize searches from theta. unit is the size of a large random effect, on the scale of the linear predictor.
// Unless warm, theta holds no Λ yet. held may be nil. The error may be optimize.ErrNotConverged.
func (m *Model) Maximize(
	ctx context.Context, theta []float64, held []bool, unit float64, warm bool,
) (*Solution, error) {
	s := &search{Model: m, ctx: ctx, unit: unit, held: make([]bool, m.FirstEntry()+len(m.Entries))}
	copy(s.held, held)
	theta = slices.Concat(theta, make([]float64, len(s.held)-len(theta)))
	for v, e := range m.Entries {
		if at := m.FirstEntry() + v; e.Row == e.Column && theta[at] == 0 { // at 0 the score always vanishes
			if theta[at] = 0.5 * unit; warm {
				theta[at] = 0.1 * unit
			}
		}
	}
	if s.averaged = m.Gaussian && m.fewestLevels() >= manyLevels; s.averaged && !warm {
		m.startByMoments(theta, unit)
	}
	rough := *m
	rough.Rule = nil
	first := *s
	first.Model = &rough
	var near *trial
	if !warm {
		theta, near = first.approach(theta)
		if m.Rule != nil {
			if found, _ := first.run(theta, near, 1e-2); found != nil {
				// Laplace's information is far cheaper, and serves for as long as it gives fast progress.
				theta, near = found.Theta, found.Point
				near.search, near.decrement = s, 0.99
			}
		}
	}
	found, err := s.run(theta, near, tolerance)
	s.averaged = false
	if err == nil {
		found, err = s.snapToBoundary(found)
	}
	if err != nil {
		return nil, err
	}
	return &Solution{Point: found.Point.Point, Held: s.held, Step: found.Step, unit: unit}, nil
}

type optimum = optimize.Optimum[*trial]

// search maximizes a model's likelihood over the parameters that are neither held nor profiled out.
type search struct {
	*Model
	ctx  context.Context
	held []bool
	unit float64
	// averaged says that the average information still serves.
	averaged bool
	refined  bool // the information of the mean's coefficients comes from differences too
}

// fixed marks the parameters that Newton's method leaves alone.
func (s *search) fixed() []bool {
	fixed := slices.Clone(s.held)
	if s.Gaussian {
		for k := range s.Start(Zero) {
			fixed[k] = true
		}
		if s.HasScale {
			fixed[s.Start(Dispersion)] = true
		}
	}
	return fixed
}

// profile evaluates at theta. In a Gaussian model Λ is then relative to the σ in theta, which is profiled out.
// The gradient is in those relative units, and factor is the profiled σ over the given one.
func (s *search) profile(theta, b []float64) (p *Point, gradient []float64, factor float64) {
	factor = 1
	if s.Gaussian && s.HasScale {
		mode := s.FindMode(theta, nil, WithMean)
		if mode != nil {
			factor = mode.rescale()
		}
		p = mode.Integrate()
	} else {
		p = s.Evaluate(theta, b)
	}
	if p == nil {
		return nil, nil, 0
	}
	first := s.FirstEntry()
	return p, slices.Concat(p.Gradient[:first], scaled(factor, p.Gradient[first:])), factor
}

// approach brings each variance to its order of size, which Newton's method is slow to do, by MacKay's (1992)
// fixed-point steps.
func (s *search) approach(theta []float64) ([]float64, *trial) {
	var last *trial
	for steps := 0; steps < 6 && s.ctx.Err() == nil; steps++ {
		at := s.at(theta, last)
		if at.Point == nil {
			if last != nil {
				return last.theta, last
			}
			copy(theta[s.FirstEntry():], scaled(0.1, theta[s.FirstEntry():]))
			continue
		}
		last, theta = at, slices.Clone(theta)
		largest := 0.0
		for v, e := range s.Entries {
			k := s.FirstEntry() + v
			if ratio := math.Sqrt(at.Signal[e.Column]); ratio > 0 && (ratio > 1 || theta[k] > 0.03*s.unit) {
				theta[k] *= min(max(ratio, 0.2), 10)
				largest = max(largest, math.Abs(math.Log(ratio)))
			}
		}
		if largest < 0.15 {
			if s.averaged { // the average information takes a better step from here
				return last.theta, last
			}
			break
		}
	}
	return theta, last
}

func (s *search) run(theta []float64, near *trial, tolerance float64) (*optimum, error) {
	objective := optimize.Objective[*trial]{
		At:        func(theta []float64, near *trial) (*trial, error) { return s.at(theta, near), s.ctx.Err() },
		Fixed:     s.fixed(),
		StepLimit: s.stepLimit,
	}
	if !s.Gaussian && s.Parts[Mean].X.Cols <= mostDifferenced {
		objective.Refine = func(at *trial) (*trial, error) {
			s.refined = true
			return s.at(at.theta, at), s.ctx.Err()
		}
	}
	settings := optimize.Settings{Tolerance: tolerance, MaxSteps: MostSteps}
	start := near
	if s.averaged && near != nil && slices.Equal(near.theta, theta) {
		start.search = s
	} else {
		start = s.at(theta, near)
	}
	return optimize.Maximize(s.ctx, objective, theta, start, settings)
}

// stepLimit lets a step at most double a large Λ, and change the other predictors of a row by 3.
func (s *search) stepLimit(from *trial, step []float64) float64 {
	const longest = 3
	entries, change := from.theta[s.FirstEntry():], step[s.FirstEntry():]
	limit := max(s.unit, math.Sqrt(kernel.Dot(entries, entries))) / math.Sqrt(kernel.Dot(change, change))
	for part := Zero; part < parts; part++ {
		for _, move := range s.Parts[part].X.Mul(s.Coefficients(step, part)) {
			limit = min(limit, longest/math.Abs(move))
		}
	}
	return limit
}

// snapToBoundary tries each nearly zero column of Λ at exactly 0, and holds it there if the likelihood does not fall.
func (s *search) snapToBoundary(found *optimum) (*optimum, error) {
	first, q := s.FirstEntry(), len(s.Effects)
	for v, e := range slices.Backward(s.Entries) {
		at, value := first+v, found.Theta[first+v]
		if e.Row != e.Column || s.held[at] || value*value*math.Abs(found.Point.information.At(at, at)) > 1e-3 {
			continue
		}
		lambda, covariance := s.Lambda(found.Theta), mat.NewSymDense(q, nil)
		lambda[e.Row][e.Row] = 0
		for _, f := range s.Entries {
			covariance.SetSym(f.Column, f.Row, kernel.Dot(lambda[f.Row], lambda[f.Column]))
		}
		candidate, theta, root := *s, slices.Clone(found.Theta), cholesky.Factorize(covariance, nil, 1e-13)
		candidate.held = slices.Clone(s.held)
		for u, f := range s.Entries {
			if theta[first+u] = root[f.Row][f.Column]; f.Column == e.Column || s.held[first+u] {
				candidate.held[first+u], theta[first+u] = true, 0
			}
		}
		onBoundary, err := candidate.run(theta, nil, tolerance)
		if err != nil && !errors.Is(err, optimize.ErrNotConverged) {
			return nil, err
		}
		if err == nil && onBoundary.Point.Point.LogLik >= found.Point.Point.LogLik-found.Point.Slack() {
			found, s.held = onBoundary, candidate.held
		}
	}
	return found, nil
}

// Slack is the largest difference of log-likelihoods that counts as none.
func (p *Point) Slack() float64 { return 1e-7 + 1e-12*math.Abs(p.LogLik) }
