package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Derivatives are those of a log-likelihood at one point, in the fitter's own parameters θ. The sandwich
// covariance, the one-step influence and the score tests of every type of model are computed from them.
type Derivatives struct {
	// Scores has a column for each parameter. The score Uᵢ is its row i times Factor[i]; a nil Factor is all 1.
	Scores *design.Matrix
	Factor []float64
	// Cluster gives each row's cluster, of which there are Clusters. It is nil where rows are independent.
	Cluster  []int32
	Clusters int
	// Inverse is the inverse of the information, I⁻¹.
	Inverse *mat.SymDense
	// Jacobian turns a change in θ into the change in the Estimates. It is nil where they are θ itself.
	Jacobian func(change []float64) []float64
}

// Meat is ΣUU′, where U is the total score of an independent unit. It does not use Inverse.
func (d Derivatives) Meat() *mat.SymDense {
	if d.Cluster != nil && d.Scores.Cols > 0 {
		var meat mat.SymDense
		meat.SymOuterK(1, d.Scores.SumBy(d.Cluster, d.Clusters, d.Factor).T())
		return &meat
	}
	squares := slices.Clone(d.Factor)
	kernel.Mul(squares, squares, squares)
	return d.Scores.Gram(squares)
}

// Sandwich is bread·meat·bread′. It is empty where the bread is.
func Sandwich(bread mat.Matrix, meat *mat.SymDense) *mat.SymDense {
	p, _ := bread.Dims()
	if p == 0 {
		return &mat.SymDense{}
	}
	var half, whole mat.Dense
	half.Mul(bread, meat)
	whole.Mul(&half, bread.T())
	return mat.NewSymDense(p, whole.RawMatrix().Data)
}

// Sandwich is the robust covariance of the estimates, J·I⁻¹(ΣUU′)I⁻¹·J′, with no small-sample factor.
func (d Derivatives) Sandwich() *mat.SymDense { return Sandwich(d.reported(d.Inverse), d.Meat()) }

// Covariance is the model-based covariance of the estimates, J·I⁻¹·J′.
func (d Derivatives) Covariance() *mat.SymDense {
	if d.Jacobian == nil {
		return d.Inverse
	}
	whole := d.reported(d.reported(d.Inverse).T()).(*mat.Dense)
	if whole.IsEmpty() {
		return &mat.SymDense{}
	}
	return mat.NewSymDense(whole.RawMatrix().Rows, whole.RawMatrix().Data)
}

// reported is J·A, for a matrix with a row for each parameter.
func (d Derivatives) reported(A mat.Matrix) mat.Matrix {
	if d.Jacobian == nil {
		return A
	}
	_, cols := A.Dims()
	product := &mat.Dense{}
	for j := range cols {
		column := d.Jacobian(mat.Col(nil, j, A))
		if len(column) == 0 {
			break
		}
		if j == 0 {
			product.ReuseAs(len(column), cols)
		}
		product.SetCol(j, column)
	}
	return product
}

// ScoreTests gives the model-based and the robust score statistic for some estimates, by index. The
// derivatives are taken at the fit that holds those at 0. A score test is the Wald test of the
// estimates after one Newton step from there, J·I⁻¹U.
func (d Derivatives) ScoreTests(indexes []int) (score, robust float64) {
	if len(indexes) == 0 {
		return math.NaN(), math.NaN()
	}
	var step mat.VecDense
	step.MulVec(d.reported(d.Inverse), mat.NewVecDense(d.Scores.Cols, d.Scores.TMul(d.Factor)))
	oneStep := Estimates{Values: step.RawVector().Data}
	return oneStep.Wald(indexes, d.Covariance()), oneStep.Wald(indexes, d.Sandwich())
}

// Changes gives Influence.Change for the rows of Scores: the one-step change J·I⁻¹Uᵢ, R's dfbeta.
func (d Derivatives) Changes() func(row int, dst []float64) {
	bread, effects := d.reported(d.Inverse), make([][]float64, d.Scores.Cols)
	for j := range effects {
		effects[j] = mat.Col(nil, j, bread)
	}
	return func(row int, dst []float64) {
		factor := 1.0
		if d.Factor != nil {
			factor = d.Factor[row]
		}
		for j := range dst {
			dst[j] = 0 * factor // a factor of NaN makes every change NaN
		}
		for k := range d.Scores.Slots {
			if column, value := d.Scores.Slots[k].At(row); column != design.None {
				kernel.Axpy(factor*value, effects[column], dst)
			}
		}
	}
}

// Influence treats each row of Scores as a unit, also where there are clusters. Cook's distance is
// Uᵢ′I⁻¹Uᵢ over the number of parameters (Cook and Weisberg 1982, §5.2).
func (d Derivatives) Influence() *Influence {
	cook := d.Scores.QuadForms(d.Inverse)
	for row := range cook {
		if cook[row] = max(0, cook[row]/float64(d.Scores.Cols)); d.Factor != nil {
			cook[row] *= d.Factor[row] * d.Factor[row]
		}
	}
	return &Influence{Cook: cook, Change: d.Changes()}
}
