package glm

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/kernel"
)

// cholesky is the factor L of A = LL′. Unlike the library's, it judges each pivot against its own
// diagonal element, so the units of the columns do not matter, and it reuses its storage.
type cholesky struct {
	n     int
	lower []float64 // by rows of length n
}

// leastPivot is the share of a diagonal element below which a pivot is rounding error.
const leastPivot = 1e-15

func (c *cholesky) row(i int) []float64 { return c.lower[i*c.n : i*c.n+i+1] }

// factor returns the smallest pivot as a share of its diagonal element: 1 for orthogonal columns, and
// at most 0 where A is not positive definite. Pivots are raised to leastPivot, so that a nearly
// singular A can still be solved.
func (c *cholesky) factor(A *mat.SymDense) (worst float64) {
	raw := A.RawSymmetric()
	if c.n = raw.N; cap(c.lower) < c.n*c.n {
		c.lower = make([]float64, c.n*c.n)
	}
	worst = 1
	for i := range c.n {
		row := c.row(i)
		for j := range i {
			above := c.row(j)
			row[j] = (raw.Data[j*raw.Stride+i] - kernel.Dot(above[:j], row)) / above[j]
		}
		diagonal := raw.Data[i*raw.Stride+i]
		pivot := diagonal - kernel.Dot(row[:i], row)
		if !(diagonal > 0) || math.IsNaN(pivot/diagonal) {
			worst, row[i] = 0, math.NaN()
			continue
		}
		worst, row[i] = min(worst, pivot/diagonal), math.Sqrt(max(pivot, leastPivot*diagonal))
	}
	return worst
}

// solve replaces b by A⁻¹b, and returns b′A⁻¹b.
func (c *cholesky) solve(b []float64) (form float64) {
	for i := range c.n {
		row := c.row(i)
		b[i] = (b[i] - kernel.Dot(row[:i], b)) / row[i]
		form += b[i] * b[i]
	}
	for i := c.n - 1; i >= 0; i-- {
		row := c.row(i)
		b[i] /= row[i]
		kernel.Axpy(-b[i], row[:i], b)
	}
	return form
}

// inverse is A⁻¹.
func (c *cholesky) inverse() *mat.SymDense {
	n := c.n
	if n == 0 {
		return &mat.SymDense{}
	}
	data := make([]float64, n*n) // row j is first column j of L⁻¹, then that of A⁻¹
	for j := range n {
		column := data[j*n : (j+1)*n]
		column[j] = 1 / c.row(j)[j]
		for i := j + 1; i < n; i++ {
			row := c.row(i)
			column[i] = -kernel.Dot(row[j:i], column[j:]) / row[i]
		}
	}
	for i := range n {
		for j := i; j < n; j++ {
			data[i*n+j] = kernel.Dot(data[i*n+j:(i+1)*n], data[j*n+j:])
		}
	}
	return mat.NewSymDense(n, data)
}
