// Package cholesky factors symmetric matrices as LL′. Lower and Raised serve small ones. Unlike gonum's factor, they
// judge each pivot against its own column, so units do not matter, and they accept singular and empty matrices.
// Dense and Sparse serve large positive definite ones.
package cholesky

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Lower is the triangle L, by row. A column that depends on earlier ones is all 0, and solving gives it
// the coefficient 0.
type Lower [][]float64

// Factorize factors A without pivoting. Column j depends on the earlier ones where its pivot is
// at most tolerance·scale[j]; a nil scale is the diagonal.
func Factorize(A *mat.SymDense, scale []float64, tolerance float64) Lower {
	L := newLower(A.SymmetricDim())
	for j, row := range L {
		pivot, least := L.eliminate(A, j), tolerance*A.At(j, j)
		if scale != nil {
			least = tolerance * scale[j]
		}
		if pivot > max(least, 0) {
			row[j] = math.Sqrt(pivot)
		}
	}
	return L
}

func newLower(n int) Lower {
	L, store := make(Lower, n), make([]float64, n*(n+1)/2)
	for j := range L {
		L[j], store = store[:j+1], store[j+1:]
	}
	return L
}

// eliminate fills row j left of the diagonal, and returns its pivot.
func (L Lower) eliminate(A *mat.SymDense, j int) float64 {
	raw, row := A.RawSymmetric(), L[j]
	for m := range j {
		row[m] = raw.Data[m*raw.Stride+j]
	}
	L[:j].Forward(row)
	return raw.Data[j*raw.Stride+j] - kernel.Dot(row[:j], row)
}

// Depends reports whether column j depends on the earlier ones.
func (L Lower) Depends(j int) bool { return L[j][j] == 0 }

// Rank counts the columns that do not depend on earlier ones.
func (L Lower) Rank() (rank int) {
	for j := range L {
		if !L.Depends(j) {
			rank++
		}
	}
	return rank
}

// Forward replaces b by L⁻¹b, and returns it.
func (L Lower) Forward(b []float64) []float64 {
	for j, row := range L {
		if L.Depends(j) {
			b[j] = 0
			continue
		}
		b[j] = (b[j] - kernel.Dot(row[:j], b)) / row[j]
	}
	return b
}

// Backward replaces b, which comes from Forward, by L′⁻¹b, and returns it.
func (L Lower) Backward(b []float64) []float64 {
	for j, row := range slices.Backward(L) {
		if !L.Depends(j) {
			b[j] /= row[j]
			kernel.Axpy(-b[j], row[:j], b)
		}
	}
	return b
}

// Solve gives x with LL′x = b, and leaves b as it is.
func (L Lower) Solve(b []float64) []float64 { return L.Backward(L.Forward(slices.Clone(b))) }

// Inverse is (LL′)⁻¹. It is 0 in the row and column of one that depends on earlier ones.
func (L Lower) Inverse() *mat.SymDense {
	n := len(L)
	if n == 0 {
		return &mat.SymDense{}
	}
	data := make([]float64, n*n) // row j is first column j of L⁻¹, then that of A⁻¹
	for j := range n {
		column := data[j*n : (j+1)*n]
		if L.Depends(j) {
			continue
		}
		column[j] = 1 / L[j][j]
		for i := j + 1; i < n; i++ {
			if row := L[i]; row[i] != 0 {
				column[i] = -kernel.Dot(row[j:i], column[j:]) / row[i]
			}
		}
	}
	for i := range n {
		for j := i; j < n; j++ {
			data[i*n+j] = kernel.Dot(data[i*n+j:(i+1)*n], data[j*n+j:])
		}
	}
	return mat.NewSymDense(n, data)
}
