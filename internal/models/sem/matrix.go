package sem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// matrix is a list of rows. Unlike gonum's it may be empty, as it is in a model without covariates.
type matrix [][]float64

func zeros(rows, cols int) matrix {
	a, all := make(matrix, rows), make([]float64, rows*cols)
	for i := range a {
		a[i] = all[i*cols : (i+1)*cols : (i+1)*cols]
	}
	return a
}

// block is rows [top, bottom) and columns [left, right) of a, sharing its storage.
func (a matrix) block(top, bottom, left, right int) matrix {
	part := make(matrix, bottom-top)
	for i := range part {
		part[i] = a[top+i][left:right]
	}
	return part
}

// times is ab, where b has the given number of columns.
func (a matrix) times(b matrix, cols int) matrix {
	product := zeros(len(a), cols)
	for i, row := range a {
		for k, x := range row {
			if x != 0 {
				floats.AddScaled(product[i], x, b[k])
			}
		}
	}
	return product
}

// dots is ab′.
func (a matrix) dots(b matrix) matrix {
	product := make(matrix, len(a))
	for i, row := range a {
		product[i] = b.apply(row)
	}
	return product
}

// apply is ax.
func (a matrix) apply(x []float64) []float64 {
	y := make([]float64, len(a))
	for i, row := range a {
		y[i] = floats.Dot(row, x)
	}
	return y
}

func (a matrix) column(j int) []float64 {
	column := make([]float64, len(a))
	for i, row := range a {
		column[i] = row[j]
	}
	return column
}

// sym copies the upper triangle of a square matrix that is not empty.
func (a matrix) sym() *mat.SymDense { return mat.NewSymDense(len(a), slices.Concat(a...)) }

func rowsOf(m mat.Matrix) matrix {
	dense := mat.DenseCopyOf(m)
	rows := make(matrix, dense.RawMatrix().Rows)
	for i := range rows {
		rows[i] = dense.RawRowView(i)
	}
	return rows
}

// correlation scales a symmetric matrix to a unit diagonal. Where the diagonal is not positive, the
// row becomes 0.
func (a matrix) correlation() matrix {
	r := zeros(len(a), len(a))
	for i, row := range a {
		for j, x := range row {
			if a[i][i] > 0 && a[j][j] > 0 {
				r[i][j] = x / math.Sqrt(a[i][i]) / math.Sqrt(a[j][j])
			}
		}
	}
	return r
}

// factored is the Cholesky factor of a positive definite matrix.
type factored struct {
	cholesky.Raised
	logDet float64
	pivot  float64 // the smallest, as a share of its diagonal element
}

// factor gives nil where the matrix is not positive definite.
func (a matrix) factor() *factored {
	f := new(factored)
	if f.pivot = f.Factorize(a.sym()); !(f.pivot > cholesky.LeastPivot) {
		return nil
	}
	for j := range a {
		f.logDet += 2 * math.Log(f.Diagonal(j))
	}
	return f
}

// totalEffects is (I − paths)⁻¹, or nil where a loop makes that singular. It inverts on the variables'
// own scales, so that units do not matter.
func totalEffects(paths matrix, scale []float64) matrix {
	m := len(paths)
	a := mat.NewDense(m, m, nil)
	for i, row := range paths {
		for j, x := range row {
			a.Set(i, j, -x*scale[j]/scale[i])
		}
		a.Set(i, i, 1)
	}
	if !kernel.Finite(mat.Sum(a)) || a.Inverse(a) != nil {
		return nil
	}
	total := rowsOf(a)
	for i, row := range total {
		floats.Div(row, scale[:m])
		floats.Scale(scale[i], row)
	}
	return total
}

// singular is the eigenvalue of a correlation matrix below which it counts as 0.
const singular = 1e-11

// dependent lists the rows of a semi-definite matrix that take part in a linear dependence.
func (a matrix) dependent() []int {
	if f := a.factor(); f != nil && f.pivot > math.Sqrt(singular) {
		return nil
	}
	r := a.correlation().sym()
	var eigen mat.EigenSym
	if !kernel.Finite(mat.Sum(r)) || !eigen.Factorize(r, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	var rows []int
	for i := range a {
		share := 0.0
		for k := 0; k < len(values) && values[k] < singular; k++ {
			share += vectors.At(i, k) * vectors.At(i, k)
		}
		if share > 1e-4 {
			rows = append(rows, i)
		}
	}
	return rows
}

// isSemidefinite reports whether a symmetric matrix can be a covariance matrix.
func (a matrix) isSemidefinite() bool {
	r := a.correlation()
	for i, row := range a {
		if row[i] < 0 || row[i] == 0 && floats.Norm(row, 1) > 0 {
			return false
		}
		r[i][i] += 1e-8 // allows for rounding
	}
	return r.factor() != nil
}
