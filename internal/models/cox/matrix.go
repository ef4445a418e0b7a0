package cox

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// matrix is a small matrix by row. Unlike gonum's it may be empty, as for a model with no covariate.
type matrix [][]float64

// times is Av.
func (A matrix) times(v []float64) []float64 {
	out := make([]float64, len(A))
	for j, row := range A {
		out[j] = kernel.Dot(row, v)
	}
	return out
}

// mul is AB, for B given by its rows, which may be long.
func (A matrix) mul(B [][]float64) matrix {
	out := make(matrix, len(A))
	for j, row := range A {
		out[j] = make([]float64, len(B[0]))
		kernel.Combine(out[j], B, row)
	}
	return out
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

func rowsOf(A *mat.SymDense) matrix {
	rows := make(matrix, A.SymmetricDim())
	for j := range rows {
		rows[j] = mat.Row(nil, j, A)
	}
	return rows
}

// product multiplies two vectors element by element.
func product(a, b []float64) []float64 {
	out := make([]float64, len(a))
	kernel.Mul(out, a, b)
	return out
}
