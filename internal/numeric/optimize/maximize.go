// Package optimize maximizes log-likelihoods by Newton's method with step halving. A model supplies its
// log-likelihood, score U and information I.
//
// Progress is measured by the Newton decrement U′I⁻¹U: the squared distance to the maximum in standard
// errors, and twice the log-likelihood still to gain. The thresholds assume a sum over observations, so a
// model should not supply a mean, nor use weights of arbitrary scale.
package optimize

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Point is a model at one value of its parameters θ.
type Point interface {
	// LogLik gives the log-likelihood, NaN or −∞ where θ is not allowed, and a bound on its rounding error.
	LogLik() (value, rounding float64)
	// Derivatives gives the score, and the observed information or an approximation such as Fisher's.
	// Maximize calls it once, and only where the log-likelihood is high enough, so it may do the work then.
	Derivatives() (score []float64, information *mat.SymDense)
}

// Objective is a log-likelihood to maximize. Only At is required.
type Objective[P Point] struct {
	// At evaluates the model at theta. It may take starting values from the current point, near.
	At func(theta []float64, near P) (P, error)
	// Fixed marks the parameters that keep their starting values.
	Fixed []bool
	// StepLimit is the largest multiple of a step that is safe to try.
	StepLimit func(from P, step []float64) float64
	// Refine gives the same point with a more accurate information, which At should then go on using.
	// It is called at most once, when an approximate information makes slow progress or none.
	Refine func(at P) (P, error)
}

// Settings say when to stop.
type Settings struct {
	Tolerance float64 // the decrement that counts as converged
	MaxSteps  int
	// Stalled ends a search whose decrement has stopped falling, as it does at the limit of rounding and
	// where an estimate is infinite. By default that is a decrement below 1e-8 that fell by under a tenth.
	Stalled func(decrement, previous float64) bool
}

// Optimum is the point at which a search ended.
type Optimum[P Point] struct {
	Point      P
	Theta      []float64
	Inverse    *Inverse  // of the information at Point
	Step       []float64 // the next Newton step I⁻¹U, which was not taken
	Decrement  float64
	Iterations int
}

// ErrNotConverged says that the search reached no maximum.
var ErrNotConverged = errors.New("no maximum was found")

const (
	// negligible is a decrement (0.003 standard errors) whose gain may be lost in the log-likelihood's error.
	negligible  = 1e-5
	refineAfter = 25 // steps
	maxHalvings = 40
)

// Maximize searches from start, which is the model at theta. With ErrNotConverged it also returns the
// best point found, unless start itself is not finite.
func Maximize[P Point](
	ctx context.Context, objective Objective[P], theta []float64, start P, settings Settings,
) (*Optimum[P], error) {
	s := search[P]{Objective: objective}
	if !s.moveTo(theta, start, math.Inf(-1)) {
		return nil, ErrNotConverged
	}
	for previous := math.Inf(1); ctx.Err() == nil; s.Iterations++ {
		if settings.converged(s.Decrement, previous) && s.Inverse.ascent == nil {
			return &s.Optimum, nil
		}
		if s.Iterations == settings.MaxSteps {
			return s.giveUp()
		}
		previous = s.Decrement
		moved, err := s.lineSearch()
		switch {
		case err != nil:
			return nil, err
		case !moved && (s.Refine == nil || s.Decrement < negligible):
			return s.giveUp()
		case s.Refine != nil && (!moved || s.Iterations == refineAfter):
			refined, err := s.Refine(s.Point)
			if err != nil {
				return nil, err
			}
			s.moveTo(s.Theta, refined, math.Inf(-1))
			s.Refine, previous = nil, math.Inf(1)
		}
	}
	return nil, ctx.Err()
}

func (s Settings) converged(decrement, previous float64) bool {
	if s.Stalled != nil {
		return decrement < s.Tolerance || s.Stalled(decrement, previous)
	}
	return decrement < s.Tolerance || decrement < 1e-8 && decrement > 0.9*previous
}

// search holds the best point so far.
type search[P Point] struct {
	Objective[P]
	Optimum[P]
	score []float64
}

// giveUp ends a search that can go no further. It has still succeeded if what remains is negligible.
func (s *search[P]) giveUp() (*Optimum[P], error) {
	if s.Decrement < negligible {
		return &s.Optimum, nil
	}
	return &s.Optimum, ErrNotConverged
}

// moveTo accepts a point if it is finite and its log-likelihood is at least floor.
func (s *search[P]) moveTo(theta []float64, point P, floor float64) bool {
	if value, _ := point.LogLik(); !kernel.Finite(value) || value < floor {
		return false
	}
	score, information := point.Derivatives()
	if !kernel.Finite(kernel.Sum(score) + kernel.Sum(information.RawSymmetric().Data)) {
		return false
	}
	s.Point, s.Theta, s.score, s.Inverse = point, theta, score, Invert(information, s.Fixed)
	s.Step = s.Inverse.Solve(score)
	s.Decrement = kernel.Dot(s.Step, score)
	return true
}

// lineSearch halves the Newton step until the log-likelihood does not fall, and reports whether it moved.
func (s *search[P]) lineSearch() (bool, error) {
	value, rounding := s.Point.LogLik()
	step, floor := slices.Clone(s.Step), value-rounding
	if ascent := s.Inverse.ascent; ascent != nil && s.Decrement < 1 {
		// Near a saddle point, such as a variance of 0 that should be larger, the score is too small to lead
		// away. Follow the direction in which the log-likelihood curves upwards, and require a real gain.
		kernel.Axpy(math.Copysign(1, kernel.Dot(ascent, s.score)), ascent, step)
		floor = value + rounding
	} else if s.Decrement < negligible {
		floor -= negligible
	}
	length := 1.0
	if s.StepLimit != nil {
		length = min(1, s.StepLimit(s.Point, step))
	}
	for range maxHalvings {
		theta := slices.Clone(s.Theta)
		kernel.Axpy(length, step, theta)
		next, err := s.At(theta, s.Point)
		if err != nil || s.moveTo(theta, next, floor) {
			return err == nil, err
		}
		if length /= 2; length < 1e-3 && s.Decrement < negligible {
			break
		}
	}
	return false, nil
}
