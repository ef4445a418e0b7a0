package glm

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// manyRows is the size from which the cheapest start is tried first.
const manyRows = 50_000

// hint holds what is known of the estimate before fitting. Any field may be empty.
type hint struct {
	beta      []float64 // working coefficients
	eta       []float64 // the linear predictor of a similar fit
	intercept bool      // the first column is all 1
	fromMean  bool      // start from the mean response, with every other coefficient at 0
}

// starts lists ways to find starting coefficients, the most promising first. Each may give nil.
func (s *solver) starts(h hint) []func() []float64 {
	mean, total := s.average()
	switch {
	case s.binomial():
		mean = (mean*total + 0.5) / (total + 1)
	case s.family.Support != family.Reals && mean == 0:
		mean = 0.1
	case math.IsNaN(s.link.Eta(mean)): // a Gaussian response may lie outside the link's range
		mean = slices.Max(s.y) / 2
	}
	level := func(shift func() float64) func() []float64 {
		return func() []float64 {
			if !h.intercept {
				return nil
			}
			beta := make([]float64, s.basis[0].X.Cols)
			if beta[0] = s.link.Eta(mean); s.offset != nil {
				beta[0] -= shift()
			}
			return s.inCurrentBasis(beta)
		}
	}
	var starts []func() []float64
	if h.beta != nil {
		starts = append(starts, func() []float64 { return s.inCurrentBasis(h.beta) })
	}
	if h.eta != nil {
		starts = append(starts, func() []float64 { return s.project(func(row int) float64 { return h.eta[row] }, true) })
	}
	if h.fromMean || len(s.y) >= manyRows && s.canonical() && s.family.Support != family.Reals {
		starts = append(starts, level(s.typicalOffset))
	}
	return append(starts,
		func() []float64 {
			return s.project(func(row int) float64 { return s.link.Eta(s.guess(row, mean)) }, true)
		},
		level(s.typicalOffset),
		func() []float64 { return s.project(func(int) float64 { return s.link.Eta(mean) }, false) },
		level(func() float64 { return slices.Max(s.offset) }),
		level(func() float64 { return slices.Min(s.offset) }),
	)
}

// inCurrentBasis converts coefficients from the first basis to the current one.
func (s *solver) inCurrentBasis(beta []float64) []float64 {
	for _, step := range s.basis[1:] {
		beta = step.Working(beta)
	}
	return beta
}

// guess is a row's response, moved into the range of the mean as R moves it.
func (p *problem) guess(row int, mean float64) float64 {
	y, w := p.y[row], p.Weight(row)
	switch {
	case p.binomial():
		return (w*y + 0.5) / (w + 1)
	case p.family.Support == family.Reals:
		if eta := p.link.Eta(y); !kernel.Finite(eta) {
			return mean
		}
		return y
	case y == 0 && p.family.Support == family.NonNegative:
		return mean / 2
	case y == 0 || p.family.Form == family.Poisson:
		return y + min(0.1, mean)
	}
	return y
}

// typicalOffset is what the offset adds to the linear predictor of the mean response.
func (p *problem) typicalOffset() float64 {
	_, total := p.average()
	typical := sum(len(p.y), func(from, to int) (part float64) {
		exposure := make([]float64, min(block, to-from))
		for lo := from; lo < to; lo += block {
			hi := min(lo+block, to)
			values := p.offset[lo:hi]
			if p.link == family.Log {
				values = exposure[:hi-lo]
				kernel.Exp(values, p.offset[lo:hi])
			}
			part += kernel.Dot(values, p.weights(lo, hi))
		}
		return part
	}) / total
	if p.link == family.Log {
		return math.Log(typical)
	}
	return typical
}

// run finds the estimate from the first start that leads to one.
func (s *solver) run(ctx context.Context, h hint) error {
	const mostAttempts = 3
	failure, attempts := errNoStart, 0
	for _, start := range s.starts(h) {
		beta := start()
		if beta == nil {
			continue
		}
		from := s.basis
		err := s.iterate(ctx, beta, false)
		if errors.Is(err, errNoStart) {
			continue
		}
		if ctx.Err() == nil && s.hasBoundary() && (err != nil || len(s.boundaryRows(s.means)) > 0) {
			s.basis, s.workers = from, newWorkers(from.matrix())
			err = s.fitOnBoundary(ctx, beta)
		}
		if err == nil || ctx.Err() != nil {
			return err
		}
		if failure, attempts = err, attempts+1; attempts == mostAttempts {
			break
		}
		s.basis, s.workers = from, newWorkers(from.matrix())
	}
	return failure
}
