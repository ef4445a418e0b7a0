package cholesky

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// LeastPivot is the share of a diagonal element below which a pivot is rounding error.
const LeastPivot = 1e-15

// Raised is a factor that drops no column: pivots are raised to LeastPivot, so that a nearly singular
// matrix can still be solved. The zero value is ready for Factorize, which reuses its storage.
type Raised struct{ lower Lower }

// Factorize returns the smallest pivot as a share of its diagonal element: 1 for orthogonal columns,
// and at most 0 where A is not positive definite.
func (c *Raised) Factorize(A *mat.SymDense) (worst float64) {
	if n := A.SymmetricDim(); len(c.lower) != n {
		c.lower = newLower(n)
	}
	worst = 1
	for j, row := range c.lower {
		pivot, diagonal := c.lower.eliminate(A, j), A.At(j, j)
		if !(diagonal > 0) || math.IsNaN(pivot/diagonal) {
			worst, row[j] = 0, math.NaN()
			continue
		}
		worst, row[j] = min(worst, pivot/diagonal), math.Sqrt(max(pivot, LeastPivot*diagonal))
	}
	return worst
}

// Diagonal is Lⱼⱼ, the root of pivot j.
func (c *Raised) Diagonal(j int) float64 { return c.lower[j][j] }

// SolveInPlace replaces b by A⁻¹b, and returns b′A⁻¹b.
func (c *Raised) SolveInPlace(b []float64) (form float64) {
	for _, value := range c.lower.Forward(b)[:len(c.lower)] {
		form += value * value
	}
	c.lower.Backward(b)
	return form
}

// Inverse is A⁻¹.
func (c *Raised) Inverse() *mat.SymDense { return c.lower.Inverse() }
