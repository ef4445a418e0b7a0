package design

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Basis spans the same space as a matrix, in columns that normal equations can be solved on.
// Coefficients of its X are called working coefficients. Column k of X is a combination of the
// first k+1 Kept columns, and mostly just the last of them.
type Basis struct {
	X             *Matrix // of full rank, and well conditioned
	Kept, Aliased []int   // columns of the input

	scales       []float64 // by column of X; applied first
	replacements []replacement
}

// replacement turns a column x into scale·(x − Z·fit − Z·refit), where Z is the columns before it.
type replacement struct {
	column     int
	scale      float64
	fit, refit []float64
}

// Coefficients turns working coefficients into those of the Kept columns.
func (b *Basis) Coefficients(working []float64) []float64 {
	beta := slices.Clone(working)
	for _, r := range slices.Backward(b.replacements) {
		beta[r.column] *= r.scale
		kernel.Axpy(-beta[r.column], r.fit, beta)
		kernel.Axpy(-beta[r.column], r.refit, beta)
	}
	kernel.Mul(beta, beta, b.scales)
	return beta
}

// Working turns coefficients of the Kept columns into working ones.
func (b *Basis) Working(beta []float64) []float64 {
	working := make([]float64, len(beta))
	for j, value := range beta {
		working[j] = value / b.scales[j]
	}
	for _, r := range b.replacements {
		kernel.Axpy(working[r.column], r.fit, working)
		kernel.Axpy(working[r.column], r.refit, working)
		working[r.column] /= r.scale
	}
	return working
}

// Covariance turns the covariance of working coefficients into that of the Kept columns'.
func (b *Basis) Covariance(working *mat.SymDense) *mat.SymDense {
	p := len(b.Kept)
	if p == 0 {
		return &mat.SymDense{}
	}
	half, row := mat.NewDense(p, p, nil), make([]float64, p)
	for i := range p {
		half.SetCol(i, b.Coefficients(mat.Row(row, i, working)))
	}
	covariance := mat.NewSymDense(p, nil)
	for i := range p {
		for j, value := range b.Coefficients(half.RawRowView(i))[i:] {
			covariance.SetSym(i, i+j, value)
		}
	}
	return covariance
}

// Transform puts other rows, with all the input's columns, in the basis.
func (b *Basis) Transform(raw *Matrix) *Matrix {
	X := raw.Select(b.Kept).scaled(b.scales)
	for _, r := range b.replacements {
		values := X.Column(r.column)
		subtractFit(values, X, r.fit)
		subtractFit(values, X, r.refit)
		floats.Scale(r.scale, values)
		X = X.withColumn(r.column, values)
	}
	return X
}

// subtractFit takes a combination of X's first columns from values.
func subtractFit(values []float64, X *Matrix, fit []float64) {
	beta := make([]float64, X.Cols)
	copy(beta, fit)
	kernel.Axpy(-1, X.Mul(beta), values)
}
