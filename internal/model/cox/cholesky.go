package cox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/kernel"
)

// cholesky is the lower triangle L of LL′, by row, for a matrix that may be singular. A column that
// depends on earlier ones is all 0, and solving gives it the coefficient 0.
type cholesky [][]float64

// factorize works in the order of the columns. Column j depends on the earlier ones where its pivot is
// at most tolerance·scale[j]; a nil scale is the diagonal.
func factorize(A *mat.SymDense, scale []float64, tolerance float64) cholesky {
	n := A.SymmetricDim()
	L, store := make(cholesky, n), make([]float64, n*(n+1)/2)
	for j := range L {
		row := store[:j+1]
		L[j], store = row, store[j+1:]
		for m := range j {
			row[m] = A.At(m, j)
		}
		L[:j].forward(row)
		least := tolerance * A.At(j, j)
		if scale != nil {
			least = tolerance * scale[j]
		}
		if pivot := A.At(j, j) - kernel.Dot(row[:j], row); pivot > max(least, 0) {
			row[j] = math.Sqrt(pivot)
		}
	}
	return L
}

func (L cholesky) depends(j int) bool { return L[j][j] == 0 }

// forward solves Lx = b in place.
func (L cholesky) forward(b []float64) {
	for j, row := range L {
		if L.depends(j) {
			b[j] = 0
			continue
		}
		b[j] = (b[j] - kernel.Dot(row[:j], b)) / row[j]
	}
}

// solve gives x with LL′x = b.
func (L cholesky) solve(b []float64) []float64 {
	x := slices.Clone(b)
	L.forward(x)
	for j, row := range slices.Backward(L) {
		if !L.depends(j) {
			x[j] /= row[j]
			kernel.Axpy(-x[j], row[:j], x)
		}
	}
	return x
}

// inverse is (LL′)⁻¹.
func (L cholesky) inverse() square {
	inverse := make(square, len(L))
	for j := range inverse {
		inverse[j] = L.solve(unitVector(len(L), j))
	}
	return inverse
}

func unitVector(n, j int) []float64 {
	unit := make([]float64, n)
	unit[j] = 1
	return unit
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

// mix is AB, for B given by its rows, which may be long.
func (A square) mix(B [][]float64) square {
	out := make(square, len(A))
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

func rowsOf(A *mat.SymDense) square {
	rows := make(square, A.SymmetricDim())
	for j := range rows {
		rows[j] = mat.Row(nil, j, A)
	}
	return rows
}
