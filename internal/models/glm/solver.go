package glm

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

const (
	mostIterations = 200
	mostHalvings   = 60
	// Fisher scoring is the safer far from the estimate, but after a few steps it may crawl.
	fisherSteps = 4
	// The decrement U′I⁻¹U is the squared distance to the estimate in standard errors. From nearEnough
	// one more Newton step reaches it; at arrived none is needed.
	nearEnough = 1e-9
	arrived    = 1e-17
	// A pivot below this share of its diagonal element calls for a new basis.
	weakPivot = 1e-8
	mostBases = 12
	// Steps that leave the range of the mean this often are heading for its edge.
	mostBlocked = 6
)

var (
	errNoStart   = errors.New("no starting values give means in range")
	errDiverged  = errors.New("no convergence")
	errBlocked   = errors.New("the steps keep leaving the range of the mean")
	errWeakBasis = errors.New("the columns are nearly dependent")
)

// solver minimizes a problem's deviance. When it succeeds its means are those of beta, and its factor
// is that of Fisher's information there.
type solver struct {
	problem
	means
	factor  cholesky.Raised // of the information
	basis   basis
	beta    []float64
	workers []worker
	scale   float64 // the problem's unit
	// borrowed says that the basis was made for other weights, under which a weak pivot may mean an
	// aliased column. The solver then gives up rather than mend it.
	borrowed bool
	// guarded says that the responses keep the means off the edge of their range.
	guarded    bool
	iterations int
}

func newSolver(p problem, b basis) *solver {
	return &solver{problem: p, means: p.newMeans(len(p.y)), basis: b, workers: newWorkers(b.matrix()), scale: p.unit()}
}

// descend runs Fisher scoring and then Newton's method from start. A warm start needs only the latter.
func (s *solver) descend(ctx context.Context, start []float64, warm bool) error {
	curved := !s.canonical()
	s.beta = slices.Clone(start)
	at := s.evaluate(s.beta, warm && curved)
	if !at.valid() {
		return errNoStart
	}
	step, trial := make([]float64, len(start)), make([]float64, len(start))
	previous, last, blocked := math.Inf(1), false, 0
	for iteration := range mostIterations {
		if err := errors.Join(ctx.Err(), s.factorAt(&at)); err != nil {
			return err
		}
		copy(step, at.score)
		decrement := s.factor.SolveInPlace(step)
		rounding := 1e-13 * at.size
		stalled := decrement < rounding && decrement > 0.9*previous
		switch {
		case math.IsNaN(decrement):
			return errDiverged
		case last || stalled || decrement <= arrived*s.scale:
			return s.settle(at)
		}
		s.iterations++
		last, previous = decrement < nearEnough*s.scale && (at.observed || !curved), decrement
		observed := curved && !last && (warm || iteration >= fisherSteps || decrement < s.scale)
		next, left, found := s.search(step, trial, at.value+rounding, observed)
		if left && !s.guarded && s.hasEdge() {
			if blocked++; blocked == mostBlocked {
				return errBlocked
			}
		}
		if !found {
			return errDiverged
		}
		at, s.beta, trial = next, trial, s.beta
	}
	return errDiverged
}

// search halves a step until the loss is at most limit, and leaves the coefficients in trial. It also
// reports whether a step left the range of the mean.
func (s *solver) search(step, trial []float64, limit float64, observed bool) (at point, left, found bool) {
	for halvings := range mostHalvings {
		copy(trial, s.beta)
		kernel.Axpy(math.Ldexp(1, -halvings), step, trial)
		if at = s.evaluate(trial, observed); !at.valid() {
			left = true
		} else if at.value <= limit {
			return at, left, true
		}
	}
	return at, left, false
}

// settle leaves Fisher's information factored.
func (s *solver) settle(at point) error {
	if !at.observed {
		return nil
	}
	at = s.evaluate(s.beta, false)
	return s.factorAt(&at)
}

// factorAt factors the information. Where the observed one is of no use it turns to Fisher's, and
// where that is weak to a better basis.
func (s *solver) factorAt(at *point) error {
	pivot := s.factor.Factorize(at.information)
	if at.observed {
		if pivot > 10*cholesky.LeastPivot { // a step needs fewer digits than a covariance
			return nil
		}
		*at = s.evaluate(s.beta, false)
		pivot = s.factor.Factorize(at.information)
	}
	switch {
	case pivot >= weakPivot:
	case s.borrowed:
		return errWeakBasis
	case len(s.basis) < mostBases:
		better := design.Condition(s.basis.matrix(), s.derived(s.means).weights)
		if len(better.Aliased) > 0 {
			break // rows of no weight alone determine a direction; the factor's raised pivots stand in
		}
		s.basis, s.beta, s.workers = append(slices.Clip(s.basis), better), better.Working(s.beta), newWorkers(better.X)
		if *at = s.evaluate(s.beta, false); !at.valid() {
			return errDiverged
		}
		s.factor.Factorize(at.information)
	}
	return nil
}

// derivatives are each row's score and working weight.
type derivatives struct{ scores, weights []float64 }

func (p *problem) derived(m means) derivatives {
	d := derivatives{make([]float64, len(p.y)), m.mu}
	shared := p.w == nil && p.countsOnLog() // the weights are the means
	if !shared {
		d.weights = make([]float64, len(p.y))
	}
	parallel.Spans(len(p.y), func(from, to int) {
		if shared {
			for i := from; i < to; i++ {
				d.scores[i] = p.y[i] - m.mu[i]
			}
			return
		}
		for lo := from; lo < to; lo += block {
			hi := min(lo+block, to)
			p.derive(&terms{means: m.slice(lo, hi), y: p.y[lo:hi], w: p.weights(lo, hi), score: d.scores[lo:hi],
				weight: d.weights[lo:hi]}, false)
		}
	})
	return d
}
