package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Inverse is the inverse of an information matrix I over the free parameters, and 0 for the others.
// Where I is not positive definite, each eigenvalue is replaced by its absolute value and those near 0 are
// left out, so that I⁻¹U still points uphill (Nocedal and Wright 2006, section 3.4).
type Inverse struct {
	Free     []int // the parameters that are not fixed and have some information
	Definite bool  // whether I is positive definite over Free

	size   int
	scale  []float64 // gives I a unit diagonal, so that units do not matter
	scaled *mat.SymDense
	ascent []float64 // a direction in which the log-likelihood curves upwards; nil where there is none
}

// Invert inverts an information matrix without the fixed parameters; fixed may be nil.
func Invert(information *mat.SymDense, fixed []bool) *Inverse {
	v := &Inverse{size: information.SymmetricDim(), Definite: true}
	for i := range v.size {
		if diagonal := math.Abs(information.At(i, i)); (fixed == nil || !fixed[i]) && diagonal > 0 {
			v.Free, v.scale = append(v.Free, i), append(v.scale, 1/math.Sqrt(diagonal))
		}
	}
	n := len(v.Free)
	if n == 0 {
		return v
	}
	scaled := mat.NewSymDense(n, nil)
	for a, i := range v.Free {
		for b := a; b < n; b++ {
			scaled.SetSym(a, b, information.At(i, v.Free[b])*v.scale[a]*v.scale[b])
		}
	}
	v.scaled = mat.NewSymDense(n, nil)
	if invertDefinite(scaled, v.scaled) {
		return v
	}
	v.scaled.Zero()
	v.Definite = false
	var eigen mat.EigenSym
	if math.IsNaN(mat.Sum(scaled)) || !eigen.Factorize(scaled, true) {
		return v
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		if math.Abs(value) > 1e-13 {
			v.scaled.SymRankOne(v.scaled, 1/math.Abs(value), vectors.ColView(k))
		}
		if k == 0 && value < -1e-6 {
			v.ascent = make([]float64, v.size)
			for a, i := range v.Free {
				v.ascent[i] = vectors.At(a, 0) * v.scale[a]
			}
		}
	}
	return v
}

// invertDefinite reports whether a matrix is positive definite and well conditioned, and if so writes its inverse.
func invertDefinite(A, inverse *mat.SymDense) bool {
	const worstCondition, large = 1e14, 64
	n := A.SymmetricDim()
	if n < large {
		var factor mat.Cholesky
		return factor.Factorize(A) && factor.Cond() < worstCondition && factor.InverseTo(inverse) == nil
	}
	// gonum keeps the upper triangle, and a Dense the lower.
	factor, lower := cholesky.Dense{N: n, Cells: kernel.Transpose(A.RawSymmetric().Data, n)}, make([]float64, n*n)
	if !factor.Factorize() {
		return false
	}
	factor.Invert(lower)
	copy(inverse.RawSymmetric().Data, kernel.Transpose(lower, n))
	return mat.Norm(A, 1)*mat.Norm(inverse, 1) < worstCondition
}

// Solve gives I⁻¹u.
func (v *Inverse) Solve(u []float64) []float64 {
	x := make([]float64, v.size)
	for a, i := range v.Free {
		for b, j := range v.Free {
			x[i] += v.scaled.At(a, b) * v.scale[b] * u[j]
		}
		x[i] *= v.scale[a]
	}
	return x
}

// Covariance gives I⁻¹ as a matrix.
func (v *Inverse) Covariance() *mat.SymDense {
	if v.size == 0 {
		return &mat.SymDense{}
	}
	covariance := mat.NewSymDense(v.size, nil)
	for a, i := range v.Free {
		for b, j := range v.Free[:a+1] {
			covariance.SetSym(j, i, v.scaled.At(a, b)*v.scale[a]*v.scale[b])
		}
	}
	return covariance
}

// NumericalInformation is −∂U/∂θ by central differences of the score U, made symmetric. Parameter i moves
// by step(i), for which a thousandth of its standard error does well.
func NumericalInformation(
	theta []float64, step func(i int) float64, score func(theta []float64) ([]float64, error),
) (*mat.SymDense, error) {
	n := len(theta)
	halves := make([]float64, n*n)
	for i := range n {
		h := step(i)
		for _, sign := range [2]float64{-1, 1} {
			moved := slices.Clone(theta)
			moved[i] += sign * h
			u, err := score(moved)
			if err != nil {
				return nil, err
			}
			kernel.Axpy(-sign/(4*h), u, halves[i*n:])
		}
	}
	information := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			information.SetSym(i, j, halves[i*n+j]+halves[j*n+i])
		}
	}
	return information, nil
}
