package likelihood

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Fit is a fitted or frozen Model. It is safe for concurrent use. Figures by row are computed when first asked for
// and then shared, so callers do not change them.
type Fit struct {
	l        *layout
	theta    []float64
	inverse  *mat.SymDense // of the information on θ; nil where frozen
	infinite []bool        // in the order of θ; nil where all are finite
	logLik   float64

	eta                  func() [][]float64
	terms                func() *rowTerms
	scores               func() *design.Matrix
	estimates            func() []*model.Estimates
	covariance, sandwich func() *mat.SymDense // of all blocks' coefficients
	workingWeights       func() []float64
	expansion            func() *model.Expansion
	cumulative           func() cusum.Source
}

func newFit(l *layout, theta []float64, inverse *mat.SymDense) *Fit {
	f := &Fit{l: l, theta: theta, inverse: inverse}
	f.eta, f.terms = sync.OnceValue(f.predictAll), sync.OnceValue(f.evaluateRows)
	f.estimates, f.workingWeights = sync.OnceValue(f.splitEstimates), sync.OnceValue(f.fisherWeights)
	f.scores = sync.OnceValue(func() *design.Matrix { return f.chain(f.terms().score[:]) })
	f.covariance = sync.OnceValue(func() *mat.SymDense {
		return model.Derivatives{Inverse: inverse, Jacobian: l.reported}.Covariance()
	})
	f.expansion = sync.OnceValue(f.expand)
	f.sandwich = sync.OnceValue(func() *mat.SymDense { return f.Derivatives().Sandwich() })
	f.cumulative = sync.OnceValue(func() cusum.Source {
		slopes := make([][]float64, len(l.X))
		for k := range slopes {
			slopes[k] = make([]float64, l.Rows.Len)
			kernel.Axpy(-1, f.terms().information[0][k], slopes[k])
		}
		return f.CumulativeOf(f.Scores(), slopes)
	})
	return f
}

func (f *Fit) predictAll() [][]float64 {
	eta := make([][]float64, len(f.l.X))
	for k := range eta {
		eta[k] = make([]float64, f.l.Rows.Len)
		parallel.Spans(len(eta[k]), func(lo, hi int) { f.l.predict(k, f.theta, lo, eta[k][lo:hi]) })
	}
	return eta
}

func (f *Fit) evaluateRows() *rowTerms {
	terms, eta := newRowTerms(len(f.l.X), f.l.Rows.Len), f.eta()
	parallel.Spans(f.l.Rows.Len, func(lo, hi int) { terms.evaluate(f.l.Model, eta, lo, hi, 0) })
	return terms
}

func (f *Fit) rowLogLiks() []float64 { return f.terms().logLik }

// Model is the model that was fitted.
func (f *Fit) Model() *Model { return f.l.Model }

// Frame is the rows that the model uses.
func (f *Fit) Frame() *frame.Frame { return f.l.Rows }

// Frozen reports whether the parameters were given, not estimated from these rows.
func (f *Fit) Frozen() bool { return f.inverse == nil }

// LogLik gives the log-likelihood, and the number of parameters that were estimated.
func (f *Fit) LogLik() (value float64, parameters int) {
	if f.Frozen() {
		return f.logLik, 0
	}
	return f.logLik, f.l.size()
}

// Predictor gives one linear predictor by row, with its offset.
func (f *Fit) Predictor(k int) []float64 { return f.eta()[k] }

// Predictors gives all of them.
func (f *Fit) Predictors() [][]float64 { return f.eta() }

// HasInfinite reports whether some coefficient of any block has no finite estimate.
func (f *Fit) HasInfinite() bool { return f.infinite != nil }

// LinearPredictor is that of the main formula.
func (f *Fit) LinearPredictor() []float64 { return f.Predictor(0) }

// Estimates are the coefficients of the main formula that are not aliased.
func (f *Fit) Estimates() *model.Estimates { return f.EstimatesOf(0) }

// EstimatesOf gives one block's coefficients that are not aliased.
func (f *Fit) EstimatesOf(block int) *model.Estimates { return f.estimates()[block] }

// Covariance is that of all blocks' estimates, one block after another; nil where frozen.
func (f *Fit) Covariance() *mat.SymDense {
	if f.Frozen() {
		return nil
	}
	return f.covariance()
}

func (f *Fit) splitEstimates() (all []*model.Estimates) {
	values := f.l.reported(f.theta)
	for b, block := range f.l.Blocks {
		e := &model.Estimates{
			Part: block.Part, Names: pick(block.Names, f.l.columns[b], 0), Values: slices.Clip(f.l.of(b, values)),
			Columns: f.l.columns[b], Covariance: f.l.submatrix(b, f.Covariance()), DF: math.Inf(1), Frozen: f.Frozen(),
		}
		if f.infinite != nil {
			if infinite := f.infinite[f.l.first[b]:f.l.first[b+1]]; slices.Contains(infinite, true) {
				e.Infinite = infinite
			}
		}
		all = append(all, e)
	}
	return all
}

// submatrix copies one block's part of a matrix in the order of θ, which may be nil.
func (l *layout) submatrix(block int, whole *mat.SymDense) *mat.SymDense {
	if whole == nil {
		return nil
	}
	part := &mat.SymDense{}
	if size := len(l.columns[block]); size > 0 {
		part.ReuseAsSym(size)
		part.CopySym(whole.SliceSym(l.first[block], l.first[block+1]))
	}
	return part
}

// Parameters lists every block's coefficients, as Model.Freeze takes them.
func (f *Fit) Parameters() (ps model.Parameters) {
	for b, block := range f.l.Blocks {
		ps = append(ps, f.EstimatesOf(b).Parameters(block.Names)...)
	}
	return ps
}

// Coefficients gives values for all columns of each block, with 0 for an aliased one, as Model.At takes them.
func (f *Fit) Coefficients() [][]float64 { return f.l.spread(f.l.reported(f.theta)) }

// spread gives each block its values, with 0 for the columns that are not in θ.
func (l *layout) spread(values []float64) [][]float64 {
	all := make([][]float64, len(l.Blocks))
	for b, block := range l.Blocks {
		all[b] = make([]float64, len(block.Names))
		for k, value := range l.of(b, values) {
			all[b][l.columns[b][k]] = value
		}
	}
	return all
}

// warmStart gives the estimates as starting values. It is nil for a nil fit, and where one is infinite, since a
// search cannot come back from there.
func (f *Fit) warmStart() [][]float64 {
	if f == nil || f.infinite != nil {
		return nil
	}
	return f.Coefficients()
}
