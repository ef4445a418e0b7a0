package glm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// fullLeverage is the distance from 1 within which a leverage is 1 but for rounding.
const fullLeverage = 1e-10

// Leverage is the diagonal of the hat matrix: exactly 1 where a row has a coefficient to itself, and 0
// throughout for a frozen model.
func (f *Fit) Leverage() []float64 {
	return f.leverage.get(func() []float64 {
		if f.Rank() == 0 {
			return make([]float64, len(f.y))
		}
		h, weights := f.Design().QuadForms(f.Inverse()), f.WorkingWeights()
		parallel.Spans(len(h), func(lo, hi int) {
			for row := lo; row < hi; row++ {
				if h[row] *= weights[row]; h[row] > 1-fullLeverage {
					h[row] = 1
				}
			}
		})
		return h
	})
}

// Influence gives the one-step effects of deleting each row, also where there are clusters: for those
// see UnitChanges. At a leverage of 1 they are NaN.
func (f *Fit) Influence() (*model.Influence, error) {
	switch {
	case f.frozen:
		return nil, model.ErrFrozen
	case f.Rank() == 0:
		return nil, model.ErrNoCoefficients
	}
	h, scores := f.Leverage(), f.Scores()
	weights, scale := f.WorkingWeights(), f.Dispersion()*float64(f.Rank())
	cook := f.byRow(func(row int) float64 {
		switch left := 1 - h[row]; {
		case left == 0:
			return math.NaN()
		case weights[row] == 0:
			return 0
		default:
			return scores[row] * scores[row] * h[row] / (weights[row] * left * left * scale)
		}
	})
	// Dividing a score by 1 − h takes the row out of the information too (Pregibon 1981).
	d := model.Derivatives{Scores: f.Design(), Inverse: f.Inverse(), Jacobian: f.basis.coefficients}
	d.Factor = f.byRow(func(row int) float64 {
		if h[row] == 1 {
			return math.NaN()
		}
		return scores[row] / (1 - h[row])
	})
	return &model.Influence{Cook: cook, Leverage: h, Change: d.Changes()}, nil
}

// UnitChanges returns a function that writes β̂ − β̂₍unit₎ after one scoring step to dst, for one of
// the Units. All of it is NaN where the other units cannot estimate every coefficient. The function is
// safe for concurrent use.
func (f *Fit) UnitChanges() (func(unit int, dst []float64), error) {
	byRow, err := f.Influence()
	if err != nil {
		return nil, err
	}
	of, count := model.Units(f)
	if of == nil {
		return byRow.Change, nil
	}
	members := make([][]int32, count)
	for row, unit := range of {
		members[unit] = append(members[unit], int32(row))
	}
	whole := f.Design().Gram(f.WorkingWeights())
	return func(unit int, dst []float64) {
		var change []float64
		if rows := members[unit]; len(rows) < f.Rank() {
			change = f.smallDeletion(rows)
		} else {
			change = f.largeDeletion(rows, whole)
		}
		for j := range dst {
			dst[j] = math.NaN()
		}
		if change != nil {
			copy(dst, f.basis.coefficients(change))
		}
	}, nil
}

// largeDeletion is (I − Iᵤ)⁻¹Uᵤ for the rows of one unit, or nil where that is singular.
func (f *Fit) largeDeletion(rows []int32, whole *mat.SymDense) []float64 {
	X, weights, scores := f.Design().Take(rows), make([]float64, len(rows)), make([]float64, len(rows))
	for i, row := range rows {
		weights[i], scores[i] = f.WorkingWeights()[row], f.Scores()[row]
	}
	left := X.Gram(weights)
	for i := range X.Cols {
		for j := i; j < X.Cols; j++ {
			left.SetSym(i, j, whole.At(i, j)-left.At(i, j))
		}
	}
	var c cholesky.Raised
	c.Factorize(left)
	for j := range X.Cols {
		if kept := c.Diagonal(j) / f.information.Diagonal(j); !(kept*kept > fullLeverage) {
			return nil
		}
	}
	change := X.TMul(scores)
	c.SolveInPlace(change)
	return change
}

// smallDeletion is the same by Woodbury's identity, I⁻¹A′(1 − AI⁻¹A′)⁻¹r with A = √W·X and Pearson
// residuals r. It solves one equation for each row of the unit, not one for each coefficient.
func (f *Fit) smallDeletion(rows []int32) []float64 {
	p, m := f.Rank(), len(rows)
	A, solved := mat.NewDense(m, p, nil), mat.NewDense(m, p, nil)
	residuals, left := make([]float64, m), mat.NewSymDense(m, nil)
	x := make([]float64, p)
	for i, row := range rows {
		if root := math.Sqrt(f.WorkingWeights()[row]); root > 0 {
			f.Design().Row(int(row), x)
			kernel.Axpy(root, x, A.RawRowView(i))
			residuals[i] = f.Scores()[row] / root
		}
		solved.SetRow(i, A.RawRowView(i))
		f.information.SolveInPlace(solved.RawRowView(i))
		for j := range i + 1 {
			left.SetSym(j, i, -kernel.Dot(A.RawRowView(j), solved.RawRowView(i)))
		}
		left.SetSym(i, i, 1+left.At(i, i))
	}
	var c cholesky.Raised
	c.Factorize(left)
	c.SolveInPlace(residuals)
	change := make([]float64, p)
	for i, residual := range residuals {
		if pivot := c.Diagonal(i); !(pivot*pivot > fullLeverage) {
			return nil
		}
		kernel.Axpy(residual, solved.RawRowView(i), change)
	}
	return change
}

// Without refits without one row. Coefficients that the rest cannot estimate are NaN.
func (f *Fit) Without(ctx context.Context, row int) (*model.Estimates, error) {
	times := slices.Repeat([]float64{1}, len(f.y))
	times[row] = 0
	return f.Resample(ctx, times)
}
