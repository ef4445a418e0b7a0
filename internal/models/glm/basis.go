package glm

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
)

// basis is a chain of transformations from the estimated columns of X to well-conditioned ones. The first
// is found under the prior weights. Others follow where the working weights differ so much between
// rows that columns become nearly dependent, as they do when an estimate runs to infinity.
type basis []*design.Basis

// matrix is the working design.
func (b basis) matrix() *design.Matrix { return b[len(b)-1].X }

func (b basis) coefficients(working []float64) []float64 {
	for _, step := range slices.Backward(b) {
		working = step.Coefficients(working)
	}
	return working
}

func (b basis) covariance(working *mat.SymDense) *mat.SymDense {
	for _, step := range slices.Backward(b) {
		working = step.Covariance(working)
	}
	return working
}

// transform puts other rows of the estimated columns in the basis.
func (b basis) transform(X *design.Matrix) *design.Matrix {
	first := b[0]
	order := make([]int, len(first.Kept)+len(first.Aliased)) // puts empty columns where the aliased ones were
	for k, j := range slices.Concat(first.Kept, first.Aliased) {
		order[j] = k
	}
	X = X.Append(&design.Matrix{Rows: X.Rows, Cols: len(first.Aliased)}).Select(order)
	for _, step := range b {
		X = step.Transform(X)
	}
	return X
}
