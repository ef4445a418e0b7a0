package glmm

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// curvature is an information matrix over the parameters that are not held, ready to solve with.
// Where it is not positive definite, each eigenvalue counts by its size and those near 0 not at all.
type curvature struct {
	size    int
	free    []int
	scale   []float64 // gives the matrix a unit diagonal
	inverse *mat.SymDense
	// ascent is a direction in which the likelihood curves upwards; nil where there is none.
	ascent   []float64
	definite bool
}

func newCurvature(information *mat.SymDense, held []bool) *curvature {
	c := &curvature{size: len(held), definite: true}
	for i, isHeld := range held {
		if diagonal := math.Abs(information.At(i, i)); !isHeld && diagonal > 0 {
			c.free, c.scale = append(c.free, i), append(c.scale, 1/math.Sqrt(diagonal))
		}
	}
	n := len(c.free)
	if n == 0 {
		return c
	}
	scaled := mat.NewSymDense(n, nil)
	for a, i := range c.free {
		for b := a; b < n; b++ {
			scaled.SetSym(a, b, information.At(i, c.free[b])*c.scale[a]*c.scale[b])
		}
	}
	c.inverse = mat.NewSymDense(n, nil)
	var factor mat.Cholesky
	if factor.Factorize(scaled) && factor.Cond() < 1e14 && factor.InverseTo(c.inverse) == nil {
		return c
	}
	c.inverse.Zero()
	c.definite = false
	var eigen mat.EigenSym
	if math.IsNaN(mat.Sum(scaled)) || !eigen.Factorize(scaled, true) {
		return c
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		if math.Abs(value) > 1e-13 {
			c.inverse.SymRankOne(c.inverse, 1/math.Abs(value), vectors.ColView(k))
		}
		if k == 0 && value < -1e-6 {
			c.ascent = make([]float64, c.size)
			for a, i := range c.free {
				c.ascent[i] = vectors.At(a, 0) * c.scale[a]
			}
		}
	}
	return c
}

// solve is I⁻¹u, with 0 for the held parameters.
func (c *curvature) solve(u []float64) []float64 {
	x := make([]float64, c.size)
	for a, i := range c.free {
		for b, j := range c.free {
			x[i] += c.inverse.At(a, b) * c.scale[b] * u[j]
		}
		x[i] *= c.scale[a]
	}
	return x
}

// covariance is I⁻¹, with 0 for the held parameters.
func (c *curvature) covariance() *mat.SymDense {
	covariance := mat.NewSymDense(c.size, nil)
	for a, i := range c.free {
		for b, j := range c.free[:a+1] {
			covariance.SetSym(j, i, c.inverse.At(a, b)*c.scale[a]*c.scale[b])
		}
	}
	return covariance
}

// search is Newton's method with step halving. Its measure is the decrement g′I⁻¹g: the squared
// distance to the maximum in standard errors, and twice the log-likelihood still to gain.
type search struct {
	// evaluate may start its modes from near, and uses differences for the information if careful.
	evaluate  func(theta []float64, near *evaluation, careful bool) (*evaluation, error)
	held      []bool
	tolerance float64
	steps     int
	// unit is the size of a large random effect, in the units of the linear predictor.
	unit float64
}

// summit is where a search ended.
type summit struct {
	*evaluation
	curvature *curvature
	step      []float64 // the next one, not taken
	careful   bool
}

var errNoMaximum = errors.New("no maximum was found")

// nearEnough is a decrement at which rounding may hide a step's gain: 0.003 standard errors.
const nearEnough = 1e-5

// climb returns the best point found also with errNoMaximum, if there is one.
func (s *search) climb(ctx context.Context, theta []float64, near *evaluation) (*summit, error) {
	const patience = 25 // steps on Louis's information alone
	at, err := s.evaluate(theta, near, false)
	if err != nil {
		return nil, err
	}
	if !at.finite() {
		return nil, errNoMaximum
	}
	top, before := &summit{evaluation: at}, math.Inf(1)
	for steps := 0; ctx.Err() == nil; steps++ {
		top.curvature = newCurvature(top.information, s.held)
		top.step = top.curvature.solve(top.gradient)
		decrement := kernel.Dot(top.step, top.gradient)
		settled := decrement < s.tolerance || decrement < 1e-3*nearEnough && decrement > 0.9*before
		switch {
		case settled && top.curvature.ascent == nil:
			return top, nil
		case steps == s.steps && decrement < nearEnough:
			return top, nil
		case steps == s.steps:
			return top, errNoMaximum
		}
		next, err := s.advance(top, decrement)
		if err != nil {
			return nil, err
		}
		before = decrement
		switch {
		case next == nil && decrement < nearEnough:
			return top, nil
		case next == nil && top.careful:
			return top, errNoMaximum
		case next == nil || steps == patience:
			top.careful = true
			if top.evaluation, err = s.evaluate(top.theta, top.evaluation, true); err != nil {
				return nil, err
			}
			before = math.Inf(1)
		default:
			top.evaluation = next
		}
	}
	return nil, ctx.Err()
}

// advance finds a higher point, or returns nil.
func (s *search) advance(top *summit, decrement float64) (*evaluation, error) {
	step, least := slices.Clone(top.step), -top.rounding()
	if ascent := top.curvature.ascent; ascent != nil && decrement < 1 {
		// Near a saddle, such as a variance of 0 that should be larger, the gradient alone is slow to leave.
		kernel.Axpy(math.Copysign(1, kernel.Dot(ascent, top.gradient)), ascent, step)
		least = -least
	} else if decrement < nearEnough {
		least -= nearEnough
	}
	share := s.longest(top.evaluation, step)
	for range 30 {
		theta := slices.Clone(top.theta)
		kernel.Axpy(share, step, theta)
		next, err := s.evaluate(theta, top.evaluation, top.careful)
		if err != nil || next.finite() && next.loglik-top.loglik >= least {
			return next, err
		}
		if share /= 2; share < 1e-3 && decrement < nearEnough {
			break
		}
	}
	return nil, nil
}

// longest is the share of a step that no more than doubles a large Λ, and changes log σ by at most 2.
func (s *search) longest(at *evaluation, step []float64) float64 {
	change := at.factor(step)
	share := min(1, max(s.unit, math.Sqrt(at.lambda.inner(&at.lambda)))/math.Sqrt(change.inner(&change)))
	if at.density == gaussian {
		share = min(share, 2/math.Abs(step[len(step)-1]))
	}
	return share
}

func (e *evaluation) finite() bool {
	sum := e.loglik + kernel.Sum(e.gradient)
	if e.information != nil {
		sum += kernel.Sum(e.information.RawSymmetric().Data)
	}
	return !math.IsNaN(sum - sum)
}

// rounding bounds the error of loglik.
func (e *evaluation) rounding() float64 { return 1e-11 + 1e-14*math.Abs(e.loglik) }
