package glm

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Sandwich is I⁻¹(ΣUU′)I⁻¹ over the Units, in the order of Estimates; nil where frozen.
func (f *Fit) Sandwich() *mat.SymDense {
	if f.frozen {
		return nil
	}
	return f.robust.get(func() *mat.SymDense {
		return f.basis.covariance(f.derivativesOf(f.Design(), f.Inverse()).Sandwich())
	})
}

// derivativesOf gives the derivatives at this fit for any columns, given the inverse of their information.
func (f *Fit) derivativesOf(X *design.Matrix, inverse *mat.SymDense) model.Derivatives {
	of, count := model.Units(f)
	return model.Derivatives{Scores: X, Factor: f.Scores(), Cluster: of, Clusters: count, Inverse: inverse}
}

// ScoreTest tests the columns of Z, which has the frame's rows. For a frozen model there is no
// adjustment for estimates.
func (f *Fit) ScoreTest(Z *design.Matrix) model.ScoreTest {
	p, weights := f.Rank(), f.WorkingWeights()
	if p > 0 {
		Z = f.Design().Append(Z)
	}
	both := design.Condition(Z, weights)
	X, test := both.X, model.ScoreTest{Score: math.NaN(), Robust: math.NaN()}
	for _, column := range both.Kept {
		if column >= p {
			test.DF++
		}
	}
	if test.DF == 0 {
		return test
	}
	var c cholesky.Raised
	c.Factorize(X.Gram(weights))
	added := make([]int, test.DF)
	for k := range added {
		added[k] = X.Cols - test.DF + k
	}
	test.Score, test.Robust = f.derivativesOf(X, c.Inverse()).ScoreTests(added)
	return test
}

// AddVariable tests one column, in fewer passes than ScoreTest. It overwrites z as Residualize does,
// with the change in the linear predictor for a coefficient of 1.
func (f *Fit) AddVariable(z []float64) model.AddedVariable {
	after := f.Residualize(z)
	if nan := math.NaN(); after == 0 {
		return model.AddedVariable{
			ScoreTest: model.ScoreTest{Score: nan, Robust: nan}, Coefficient: nan, Information: nan, RobustVariance: nan,
		}
	}
	scores := f.Scores()
	score, variance := sum(len(z), func(lo, hi int) float64 { return kernel.Dot(z[lo:hi], scores[lo:hi]) }), 0.0
	if of, count := model.Units(f); of != nil {
		sums := make([]float64, count)
		for row, unit := range of {
			sums[unit] += z[row] * scores[row]
		}
		variance = kernel.Dot(sums, sums)
	} else {
		variance = sum(len(z), func(lo, hi int) (part float64) {
			for row := lo; row < hi; row++ {
				part += z[row] * z[row] * scores[row] * scores[row]
			}
			return part
		})
	}
	return model.AddedVariable{
		ScoreTest:   model.ScoreTest{DF: 1, Score: score * score / after, Robust: score * score / variance},
		Coefficient: score / after, Information: after, RobustVariance: variance,
	}
}

// Residualize replaces z by its residual on the design under the working weights, and by 0 in the
// SeparatedRows. It returns Σ W·z², which is exactly 0 where the design spans z.
func (f *Fit) Residualize(z []float64) (squares float64) {
	const nearlySpanned, spanned = 1e-6, 1e-20 // shares of z's sum of squares
	clearSeparated := func() {
		for _, row := range f.separated {
			z[row] = 0
		}
	}
	clearSeparated()
	before, after := f.regressOut(z)
	if after < nearlySpanned*before {
		_, after = f.regressOut(z)
	}
	if f.separated != nil {
		clearSeparated()
		weights := f.WorkingWeights()
		after = f.total(func(row int, _, _, _ float64) float64 { return weights[row] * z[row] * z[row] })
	}
	if !(after > spanned*before) {
		return 0
	}
	return after
}

// regressOut takes from z its weighted regression on the design, and gives Σ W·z² before and after.
func (f *Fit) regressOut(z []float64) (before, after float64) {
	X, weights, p := f.Design(), f.WorkingWeights(), f.Rank()
	sums := make([]float64, p+1) // X′Wz, then z′Wz
	for _, part := range parallel.Gather(len(z), func(from, to int) []float64 {
		part, weighted := make([]float64, p+1), make([]float64, min(block, to-from))
		for lo := from; lo < to; lo += block {
			hi := min(lo+block, to)
			kernel.Mul(weighted[:hi-lo], weights[lo:hi], z[lo:hi])
			if part[p] += kernel.Dot(z[lo:hi], weighted); p > 0 {
				X.AddTMulSpan(lo, hi, weighted, part)
			}
		}
		return part
	}) {
		kernel.Axpy(1, part, sums)
	}
	if p == 0 {
		return sums[p], sums[p]
	}
	f.information.SolveInPlace(sums[:p])
	return sums[p], sum(len(z), func(from, to int) (part float64) {
		space := make([]float64, min(block, to-from))
		for lo := from; lo < to; lo += block {
			hi := min(lo+block, to)
			fitted := space[:hi-lo]
			X.MulSpan(lo, hi, sums[:p], fitted)
			kernel.Axpy(-1, fitted, z[lo:hi])
			kernel.Mul(fitted, weights[lo:hi], z[lo:hi])
			part += kernel.Dot(fitted, z[lo:hi])
		}
		return part
	})
}
