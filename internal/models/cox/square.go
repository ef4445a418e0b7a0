package cox

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// invert is (LL′)⁻¹.
func invert(L cholesky.Lower) square {
	inverse := make(square, len(L))
	for j := range inverse {
		inverse[j] = L.Solve(unitVector(len(L), j))
	}
	return inverse
}

// square is a small matrix by row. Unlike gonum's it may be empty, as for a model with no covariate.
type square [][]float64

// times is Av.
func (A square) times(v []float64) []float64 {
	out := make([]float64, len(A))
	for j, row := range A {
		out[j] = kernel.Dot(row, v)
	}
	return out
}

// mul is AB, for B given by its rows, which may be long.
func (A square) mul(B [][]float64) square {
	out := make(square, len(A))
	for j, row := range A {
		out[j] = make([]float64, len(B[0]))
		kernel.Combine(out[j], B, row)
	}
	return out
}

func (A square) sym() *mat.SymDense {
	return symmetric(len(A), func(j, m int) float64 { return A[j][m] })
}

// symmetric builds an n × n matrix from its upper triangle.
func symmetric(n int, at func(j, m int) float64) *mat.SymDense {
	if n == 0 {
		return &mat.SymDense{}
	}
	A := mat.NewSymDense(n, nil)
	for j := range n {
		for m := j; m < n; m++ {
			A.SetSym(j, m, at(j, m))
		}
	}
	return A
}

func rowsOf(A *mat.SymDense) square {
	rows := make(square, A.SymmetricDim())
	for j := range rows {
		rows[j] = mat.Row(nil, j, A)
	}
	return rows
}
