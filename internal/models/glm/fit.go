package glm

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Fit is a fitted or frozen model. It is safe for concurrent use. Figures by row are worked out when
// first asked for and then shared, so callers do not change them.
type Fit struct {
	Model
	means
	basis       basis     // nil where frozen
	beta        []float64 // working coefficients, or the given ones
	information cholesky.Raised
	columns     []int // of the frame's X, by coefficient
	aliased     []int
	n           int

	infinite   []bool // by coefficient
	separated  []int  // rows
	onBoundary []int  // rows

	frozen          bool
	givenDispersion float64 // of a frozen model; 0 where none was

	estimates         lazy[*model.Estimates]
	inverse, unscaled lazy[*mat.SymDense]
	robust            lazy[*mat.SymDense]
	derivatives       lazy[derivatives]
	leverage          lazy[[]float64]
	deviance, pearson lazy[float64]
	logLik            lazy[float64]
	profile           lazy[powerPoint]
	cumulative        lazy[cusum.Source]
}

type lazy[T any] struct {
	once  sync.Once
	value T
}

func (l *lazy[T]) get(compute func() T) T {
	l.once.Do(func() { l.value = compute() })
	return l.value
}

// Frame is the rows that the model uses.
func (m *Model) Frame() *frame.Frame { return m.rows }

// Family is the variance function and distribution. A fit's holds the φ of a negative binomial.
func (m *Model) Family() family.Family { return m.family }

// Link is the link function.
func (m *Model) Link() family.Link { return m.link }

// Response gives y, a proportion for binomial data, and the prior weights or trials; nil means 1.
// A binomial row without trials has weight 0.
func (m *Model) Response() (y, weights []float64) { return m.y, m.w }

// Binary reports whether every row is a single binomial trial, whatever its prior weight.
func (m *Model) Binary() bool {
	if !m.binomial() {
		return false
	}
	for row, y := range m.y {
		if y != 0 && y != 1 || m.rows.ResponseCall == "cbind" && m.trials(row) > 1 {
			return false
		}
	}
	return true
}

// trials is a binomial row's number of trials, without any prior weight beside cbind().
func (m *Model) trials(row int) float64 {
	if m.rows.ResponseCall == "cbind" {
		return m.rows.Response[0].Values[row] + m.rows.Response[1].Values[row]
	}
	return m.Weight(row)
}

// MeanAt is the mean at a linear predictor.
func (m *Model) MeanAt(eta float64) float64 {
	mu, _ := m.link.Mean(eta)
	return mu
}

// LinearPredictor includes the offset.
func (f *Fit) LinearPredictor() []float64 { return f.eta }

// Fitted is the mean of each row.
func (f *Fit) Fitted() []float64 { return f.mu }

// MeanOf gives a row's μ and 1 − μ. For binomial data the latter keeps its digits near 0.
func (f *Fit) MeanOf(row int) (mu, rest float64) { return f.at(row) }

// Rank counts the estimated coefficients; 0 where frozen.
func (f *Fit) Rank() int {
	if f.frozen {
		return 0
	}
	return len(f.beta)
}

// DF is the residual degrees of freedom.
func (f *Fit) DF() int { return f.n - f.Rank() }

// Dispersion is φ: 1 where the family fixes it, and otherwise Pearson's statistic over DF, or NaN
// where DF is 0. A frozen model keeps the one that it was given.
func (f *Fit) Dispersion() float64 {
	switch {
	case !f.family.FreeDispersion():
		return 1
	case f.givenDispersion > 0:
		return f.givenDispersion
	case f.DF() <= 0:
		return math.NaN()
	}
	return f.Pearson() / float64(f.DF())
}

// Estimates are the coefficients that are not aliased.
func (f *Fit) Estimates() *model.Estimates {
	return f.estimates.get(func() *model.Estimates {
		e := &model.Estimates{
			Names: make([]string, len(f.columns)), Values: f.beta, Columns: f.columns,
			DF: math.Inf(1), Infinite: f.infinite, Frozen: f.frozen,
		}
		for k, j := range f.columns {
			e.Names[k] = f.rows.Names[j]
		}
		if f.frozen {
			return e
		}
		e.Values, e.Covariance = f.basis.coefficients(f.beta), f.Unscaled()
		if f.family.FreeDispersion() && len(f.beta) > 0 {
			e.DF, e.Covariance = float64(f.DF()), &mat.SymDense{}
			e.Covariance.ScaleSym(f.Dispersion(), f.Unscaled())
		}
		return e
	})
}

// Unscaled is the covariance of the Estimates at a dispersion of 1; nil where frozen.
func (f *Fit) Unscaled() *mat.SymDense {
	if f.frozen {
		return nil
	}
	return f.unscaled.get(func() *mat.SymDense { return f.basis.covariance(f.Inverse()) })
}

// Design spans the same space as the estimated columns, in well-conditioned ones: use it with Inverse
// wherever a result does not depend on the coding. It is nil where frozen.
func (f *Fit) Design() *design.Matrix {
	if f.frozen {
		return nil
	}
	return f.basis.matrix()
}

// Inverse is (X′WX)⁻¹ for the Design; nil where frozen.
func (f *Fit) Inverse() *mat.SymDense {
	if f.frozen {
		return nil
	}
	return f.inverse.get(f.information.Inverse)
}

// Predict gives Xβ, without any offset, and its variance for rows with all the columns of the frame's
// X, such as those of Frame.On. Unlike x′Vx from the Estimates, the variance keeps its digits in a badly
// scaled design. It is nil where frozen.
func (f *Fit) Predict(X *design.Matrix) (eta, variance []float64) {
	if f.frozen {
		return X.Select(f.columns).Mul(f.beta), nil
	}
	X = f.basis.transform(X.Select(f.columns))
	variance, phi := X.QuadForms(f.Inverse()), f.Dispersion()
	for row := range variance {
		variance[row] *= phi
	}
	return X.Mul(f.beta), variance
}

// byRow evaluates a figure on every row.
func (f *Fit) byRow(figure func(row int) float64) []float64 {
	values := make([]float64, len(f.y))
	parallel.Spans(len(values), func(lo, hi int) {
		for row := lo; row < hi; row++ {
			values[row] = figure(row)
		}
	})
	return values
}

// total sums a figure over the rows with a weight above 0.
func (f *Fit) total(figure func(row int, w, y, mu float64) float64) float64 {
	return sum(len(f.y), func(lo, hi int) (part float64) {
		for row := lo; row < hi; row++ {
			if w := f.Weight(row); w > 0 {
				part += figure(row, w, f.y[row], f.mu[row])
			}
		}
		return part
	})
}
