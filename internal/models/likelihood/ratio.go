package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// NeedsRobust reports whether clusters or weights make the information differ from the variance of the score.
func (m *Model) NeedsRobust() bool { return m.Rows.Cluster != nil || m.Weights != nil }

// Units counts the clusters or else the rows. Under weights it is Kish's effective number, (Σw)²/Σw².
func (m *Model) Units() float64 {
	switch {
	case m.Rows.Cluster != nil:
		return float64(len(m.Rows.Cluster.Levels))
	case m.Weights != nil:
		total := kernel.Sum(m.Weights)
		return total * total / kernel.Dot(m.Weights, m.Weights)
	}
	return float64(m.Rows.Len)
}

// RatioTest compares the fit with a smaller one, which lacks the columns of one block from first on. The statistic
// is multiplied by factor, a correction for small samples. With clusters or weights its reference is Rao and
// Scott's (1984), from the first two moments of the design effects.
func (f *Fit) RatioTest(smaller *Fit, block, first int, factor float64) model.RatioTest {
	e := f.EstimatesOf(block)
	from, _ := slices.BinarySearch(e.Columns, first)
	test := model.RatioTest{DF: len(e.Columns) - from, LR: max(2*(f.logLik-smaller.logLik), 0), P: math.NaN()}
	switch {
	case test.DF == 0:
	case !f.l.NeedsRobust():
		test.P = dist.ChiSquareTail(factor*test.LR, float64(test.DF))
	default:
		added := func(whole *mat.SymDense) *mat.SymDense {
			return whole.SliceSym(from, len(e.Columns)).(*mat.SymDense)
		}
		var effects, squares mat.Dense
		effects.Mul(cholesky.Factorize(added(e.Covariance), nil, cholesky.LeastPivot).Inverse(), added(f.SandwichOf(block)))
		squares.Mul(&effects, &effects)
		sum, units := effects.Trace(), f.l.Units()
		test.P = dist.FTail(factor*test.LR/sum*(units-1)/units, sum*sum/squares.Trace(), units-1)
	}
	return test
}
