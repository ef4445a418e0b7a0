package design

import (
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Cross gathers A′WB over spans of rows, for two matrices with the same rows.
type Cross struct {
	a, b     *Matrix
	sums     []float64 // row-major
	weighted []float64
}

// NewCross starts an empty sum. It is faster if A has the fewer slots.
func NewCross(A, B *Matrix) *Cross {
	return &Cross{A, B, make([]float64, A.Cols*B.Cols), make([]float64, min(block, A.Rows))}
}

// AddSpan adds rows [lo, hi); w[0] is the weight of row lo, and a nil w is all 1.
func (c *Cross) AddSpan(lo, hi int, w []float64) {
	for from := lo; from < hi; from += block {
		to := min(from+block, hi)
		AddCross(c.a, c.b, from, part(w, from-lo, to-lo), c.weighted, c.sums)
	}
}

// AddCross adds A′WB over the rows from lo on, of which there are as many as w has, to row-major sums.
// It overwrites scratch, which is at least as long as w.
func AddCross(A, B *Matrix, lo int, w, scratch, sums []float64) {
	hi := lo + len(w)
	for _, slot := range A.Slots {
		weighted := w
		if slot.Values != nil {
			weighted = scratch[:len(w)]
			kernel.Mul(weighted, w, slot.Values[lo:hi])
		}
		if slot.Codes == nil {
			if column := int(slot.Columns[0]); column != None {
				B.AddTMulSpan(lo, hi, weighted, sums[column*B.Cols:])
			}
			continue
		}
		for k := range B.Slots {
			for i, code := range slot.Codes[lo:hi] {
				if j, value := B.Slots[k].At(lo + i); j != None && slot.Columns[code] != None {
					sums[int(slot.Columns[code])*B.Cols+j] += weighted[i] * value
				}
			}
		}
	}
}

// Row is the sum's row for one column of A.
func (c *Cross) Row(i int) []float64 { return c.sums[i*c.b.Cols : (i+1)*c.b.Cols] }

// At is the sum for column i of A and column j of B.
func (c *Cross) At(i, j int) float64 { return c.sums[i*c.b.Cols+j] }

// ScaleRows is the matrix with each row multiplied by its factor. It may share the factors' storage.
func (m *Matrix) ScaleRows(factors []float64) *Matrix {
	scaled := &Matrix{Rows: m.Rows, Cols: m.Cols, Slots: slices.Clone(m.Slots)}
	for k, slot := range m.Slots {
		values := factors
		if slot.Values != nil {
			values = make([]float64, m.Rows)
			kernel.Mul(values, slot.Values, factors)
		}
		scaled.Slots[k].Values = values
	}
	return scaled
}

// Confounded marks those of the kept columns that are part of the linear combination which some aliased column
// equals under the weights w. An example is every level of a factor whose reference level has no row left.
func (m *Matrix) Confounded(kept, aliased []int, w []float64) []bool {
	const negligible = 1e-7
	marks, squares, basis := make([]bool, len(kept)), m.Gram(w), Condition(m.Select(kept), w)
	var factor cholesky.Raised
	factor.Factorize(basis.X.Gram(w))
	for _, column := range aliased {
		x := m.Column(column)
		if w != nil {
			kernel.Mul(x, x, w)
		}
		combination := basis.X.TMul(x)
		factor.SolveInPlace(combination)
		for k, coefficient := range basis.Coefficients(combination) {
			j := basis.Kept[k]
			size := coefficient * coefficient * squares.At(kept[j], kept[j])
			marks[j] = marks[j] || size > negligible*negligible*squares.At(column, column)
		}
	}
	return marks
}
