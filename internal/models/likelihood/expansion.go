package likelihood

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Expansion implements model.Extensible for the main formula, with the observed information. Weights that multiply
// the log-likelihood make the information differ from the variance of the score, so they call for robust tests.
func (f *Fit) Expansion() (*model.Expansion, error) {
	if f.Frozen() {
		return nil, model.ErrFrozen
	}
	return f.expansion(), nil
}

func (f *Fit) expand() *model.Expansion {
	terms, weights, X := f.terms(), f.WorkingWeights(), f.l.X[0]
	if f.l.Rows.Recipe.ImpliedIntercept {
		X = Intercept(X.Rows).Append(X)
	}
	// The working weights leave out what the other blocks take from the information, which makes a test conservative.
	fallback := sync.OnceValue(func() func([]float64) model.Adjusted {
		return model.NewAdjust(X, func(v []float64) []float64 {
			weighted := make([]float64, len(v))
			kernel.Mul(weighted, v, weights)
			return weighted
		})
	})
	e := &model.Expansion{
		Scores: f.Scores(), Weights: weights, Robust: f.l.Weights != nil,
		Adjust:   func(z []float64) model.Adjusted { return f.adjust(0, z) },
		Fallback: func(z []float64) model.Adjusted { return fallback()(z) },
	}
	if f.l.size() > 0 {
		e.Observed, e.Design, e.Inverse = terms.information[0][0], f.chain(terms.information[0][:]), f.inverse
	}
	return e
}

// adjust projects a column z, added to one predictor, on all parameters. With c the information between z's
// coefficient and θ, a coefficient of 1 moves θ by −I⁻¹c.
func (f *Fit) adjust(predictor int, z []float64) model.Adjusted {
	l, terms, n := f.l, f.terms(), len(z)
	cross := make([]float64, l.size())
	for _, part := range parallel.Gather(n, func(first, last int) []float64 {
		sums, weighted := make([]float64, l.size()), make([]float64, min(spanRows, last-first))
		for lo := first; lo < last; lo += spanRows {
			hi := min(lo+spanRows, last)
			for k, X := range l.X {
				kernel.Mul(weighted[:hi-lo], terms.information[predictor][k][lo:hi], z[lo:hi])
				X.AddTMulSpan(lo, hi, weighted[:hi-lo], l.of(l.Predictors[k].Block, sums))
			}
		}
		return sums
	}) {
		kernel.Axpy(-1, part, cross)
	}
	step := f.solve(cross)
	a := model.Adjusted{Change: make([]float64, n), Information: make([]float64, n), Scores: make([]float64, n)}
	parallel.Spans(n, func(first, last int) {
		space := make([]float64, min(spanRows, last-first))
		for lo := first; lo < last; lo += spanRows {
			hi := min(lo+spanRows, last)
			for k, X := range l.X {
				change := space[:hi-lo]
				if X.MulSpan(lo, hi, l.of(l.Predictors[k].Block, step), change); k == predictor {
					kernel.Axpy(1, z[lo:hi], change)
					copy(a.Change[lo:hi], change)
				}
				kernel.AddMul(a.Information[lo:hi], terms.information[predictor][k][lo:hi], change)
				kernel.AddMul(a.Scores[lo:hi], terms.score[k][lo:hi], change)
			}
		}
	})
	if predictor == 0 && l.Rows.Recipe.ImpliedIntercept { // another block takes up a constant
		weights := f.WorkingWeights()
		mean := kernel.Dot(a.Change, weights) / kernel.Sum(weights)
		for row := range a.Change {
			a.Change[row] -= mean
		}
	}
	return a
}

// NewColumns leaves out the columns of Z that a predictor's design, or earlier columns of Z, already span.
func (f *Fit) NewColumns(predictor int, Z *design.Matrix) *design.Matrix {
	X := f.l.X[predictor]
	kept := design.Condition(X.Append(Z), f.l.informativeWeights(predictor)).Kept
	return X.Append(Z).Select(slices.DeleteFunc(kept, func(j int) bool { return j < X.Cols }))
}

// ScoreTests gives the model-based and the robust χ² for adding columns to a predictor. Each is NaN where its
// variance is singular.
func (f *Fit) ScoreTests(predictor int, Z *design.Matrix) (score, robust float64) {
	if Z.Cols == 0 {
		return math.NaN(), math.NaN()
	}
	var information []float64
	scores := make([][]float64, Z.Cols)
	for j := range scores {
		adjusted := f.adjust(predictor, Z.Column(j))
		information, scores[j] = slices.Concat(information, Z.TMul(adjusted.Information)), adjusted.Scores
	}
	d := f.Derivatives()
	d.Scores = design.Dense(Z.Rows, scores...)
	total := d.Scores.TMul(nil)
	return model.ChiSquare(total, mat.NewSymDense(Z.Cols, information)), model.ChiSquare(total, d.Meat())
}
