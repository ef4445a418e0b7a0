package sem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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
func (a matrix) correlation() (r matrix, scale []float64) {
	r, scale = zeros(len(a), len(a)), make([]float64, len(a))
	for i := range a {
		scale[i] = math.Sqrt(a[i][i])
	}
	for i, row := range a {
		for j, x := range row {
			if scale[i] > 0 && scale[j] > 0 {
				r[i][j] = x / scale[i] / scale[j]
			}
		}
	}
	return r, scale
}

// factored is a positive definite matrix, factored on the scale of correlations so that units do not matter.
type factored struct {
	mat.Cholesky
	scale []float64
}

// factor is the Cholesky factorization of the correlations, with a ridge added to their diagonal. It
// gives nil where that matrix is not positive definite.
func (a matrix) factor(ridge float64) *factored {
	r, scale := a.correlation()
	for i := range r {
		if r[i][i] += ridge; !(scale[i] > 0) {
			scale[i] = 1
		}
		if !kernel.Finite(floats.Sum(r[i])) {
			return nil
		}
	}
	f := &factored{scale: scale}
	if !f.Factorize(r.sym()) || !(f.Cond() < 1e15) {
		return nil
	}
	return f
}

func (f *factored) logDet() float64 {
	sum := f.LogDet()
	for _, s := range f.scale {
		sum += 2 * math.Log(s)
	}
	return sum
}

func (f *factored) solve(b []float64) []float64 {
	x := mat.NewVecDense(len(b), floats.DivTo(make([]float64, len(b)), b, f.scale))
	_ = f.SolveVecTo(x, x) // factor has checked the condition
	floats.Div(x.RawVector().Data, f.scale)
	return x.RawVector().Data
}

func (f *factored) inverse() matrix {
	var sym mat.SymDense
	_ = f.InverseTo(&sym) // factor has checked the condition
	inverse := rowsOf(&sym)
	for i, row := range inverse {
		floats.Div(row, f.scale)
		floats.Scale(1/f.scale[i], row)
	}
	return inverse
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
	if f := a.factor(0); f != nil && f.Cond() < 1/singular {
		return nil
	}
	r, _ := a.correlation()
	var eigen mat.EigenSym
	if !kernel.Finite(mat.Sum(r.sym())) || !eigen.Factorize(r.sym(), true) {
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
	for i, row := range a {
		if row[i] < 0 || row[i] == 0 && floats.Norm(row, 1) > 0 {
			return false
		}
	}
	return a.factor(1e-8) != nil
}
