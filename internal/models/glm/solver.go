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
	// Fisher scoring is safer far from the estimate, but converges slowly, so Newton's method takes over.
	fisherSteps = 4
	// The decrement U′I⁻¹U is the squared distance to the estimate in standard errors. Below nearEnough
	// one more Newton step is taken, and below converged none.
	nearEnough = 1e-9
	converged  = 1e-17
	// A pivot below this share of its diagonal element calls for a new basis.
	weakPivot = 1e-8
	mostBases = 12
	// Steps that leave the range of the mean this often mean that the estimate is on the boundary.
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
	scale   float64 // the problem's devianceScale
	// borrowed says that the basis was made for other weights, under which a weak pivot may mean an
	// aliased column. The solver then fails, and does not change the basis.
	borrowed bool
	// hasBarrier says that the responses were moved inwards, which keeps the means off the boundary.
	hasBarrier bool
	iterations int
}

func newSolver(p problem, b basis) *solver {
	return &solver{
		problem: p, means: p.newMeans(len(p.y)), basis: b, workers: newWorkers(b.matrix()), scale: p.devianceScale(),
	}
}

// iterate runs Fisher scoring and then Newton's method from start. A warm start needs only the latter.
func (s *solver) iterate(ctx context.Context, start []float64, warm bool) error {
	nonCanonical := !s.canonical()
	s.beta = slices.Clone(start)
	at := s.evaluate(s.beta, warm && nonCanonical)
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
		case last || stalled || decrement <= converged*s.scale:
			return s.factorFisher(at)
		}
		s.iterations++
		last, previous = decrement < nearEnough*s.scale && (at.observed || !nonCanonical), decrement
		observed := nonCanonical && !last && (warm || iteration >= fisherSteps || decrement < s.scale)
		next, left, found := s.search(step, trial, at.value+rounding, observed)
		if left && !s.hasBarrier && s.hasBoundary() {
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

// factorFisher factors Fisher's information at the estimate.
func (s *solver) factorFisher(at point) error {
	if !at.observed {
		return nil
	}
	at = s.evaluate(s.beta, false)
	return s.factorAt(&at)
}

// factorAt factors the information. It uses Fisher's where the observed one is not positive definite, and
// changes the basis where that is nearly singular.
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
		better := design.Condition(s.basis.matrix(), s.derivativesAt(s.means).weights)
		if len(better.Aliased) > 0 {
			break // only rows of weight 0 determine some direction, so rely on the raised pivots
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

func (p *problem) derivativesAt(m means) derivatives {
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
			p.differentiate(&rowBlock{means: m.slice(lo, hi), y: p.y[lo:hi], w: p.weights(lo, hi), score: d.scores[lo:hi],
				weight: d.weights[lo:hi]}, false)
		}
	})
	return d
}
