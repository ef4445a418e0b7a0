package likelihood

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

const (
	maxSteps = 200
	// converged is the Newton decrement at which a search stops: a millionth of a standard error.
	converged = 1e-12
	// While a coefficient runs to infinity, each step divides the decrement by only about e. Such a search stops at
	// this decrement, while the information can still be inverted.
	convergedSlowly = 1e-7
)

// maximize fits some columns of each block. It tries a warm start, which may be nil, and then the blocks' own.
func (m *Model) maximize(ctx context.Context, columns [][]int, warm [][]float64) (*Fit, error) {
	if m.Weights != nil && !(kernel.Sum(m.Weights) > 0) {
		return nil, model.ErrNoRows
	}
	l := m.newLayout(columns)
	cold := make([][]float64, len(m.Blocks))
	for b, block := range m.Blocks {
		cold[b] = block.Start
	}
	for _, start := range [][][]float64{warm, cold} {
		if start == nil {
			continue
		}
		if f := l.search(ctx, l.working(start)); f != nil {
			return f, nil
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, errNotConverged
}

// search runs Newton's method from theta. It returns nil where that finds no maximum.
func (l *layout) search(ctx context.Context, theta []float64) *Fit {
	scale := 1.0 // gives the weights a mean of 1, as the thresholds assume
	if l.Weights != nil {
		scale = float64(l.Rows.Len) / kernel.Sum(l.Weights)
	}
	at := func(theta []float64, _ *point) (*point, error) { return l.evaluate(theta).scaled(scale), nil }
	start, _ := at(theta, nil)
	slowLimit := convergedSlowly * max(1, float64(l.Rows.Len)/1e4)
	best, err := optimize.Maximize(ctx, optimize.Objective[*point]{At: at, StepLimit: l.stepLimit}, theta, start,
		optimize.Settings{MaxSteps: maxSteps, Stalled: func(decrement, previous float64) bool {
			return decrement < converged || decrement < slowLimit && decrement > 0.1*previous
		}})
	if err != nil {
		return nil
	}
	information := best.Point.scaled(1 / scale).information
	f := newFit(l, best.Theta, invert(information, 0))
	f.logLik = best.Point.logLik
	if l.isMoving(best.Step) || !best.Inverse.Definite || len(best.Inverse.Free) < l.size() {
		f.infinite = l.findInfinite(best, information)
	}
	return f
}

// isMoving reports whether a step changes some row's predictor by more than it would at a finite maximum.
func (l *layout) isMoving(step []float64) bool {
	for k, p := range l.Predictors {
		if change := l.X[k].Mul(l.of(p.Block, step)); max(slices.Max(change), -slices.Min(change)) > 1e-3 {
			return true
		}
	}
	return false
}

// scaled multiplies the log-likelihood by a factor, in place.
func (p *point) scaled(factor float64) *point {
	if factor != 1 {
		p.logLik, p.size = factor*p.logLik, factor*p.size
		for _, values := range [][]float64{p.score, p.information.RawSymmetric().Data} {
			for i := range values {
				values[i] *= factor
			}
		}
	}
	return p
}

// stepLimit keeps each row's change in a predictor within its MaxStep plus its present size. The second term lets
// a predictor that runs to infinity double at each step.
func (l *layout) stepLimit(from *point, step []float64) float64 {
	limit, size := 1.0, min(spanRows, l.Rows.Len)
	eta, change := make([]float64, size), make([]float64, size)
	for k, p := range l.Predictors {
		for lo := 0; p.MaxStep > 0 && lo < l.Rows.Len; lo += size {
			hi := min(lo+size, l.Rows.Len)
			l.X[k].MulSpan(lo, hi, l.of(p.Block, from.theta), eta[:hi-lo])
			l.X[k].MulSpan(lo, hi, l.of(p.Block, step), change[:hi-lo])
			for i := range hi - lo {
				if allowed := p.MaxStep + math.Abs(eta[i]); math.Abs(change[i])*limit > allowed {
					limit = allowed / math.Abs(change[i])
				}
			}
		}
	}
	return limit
}

// invert inverts an information matrix after raising its diagonal by the share ridge. One that is singular always
// gets a small ridge, so that what it does not determine has a huge variance, and never one of 0.
func invert(information *mat.SymDense, ridge float64) *mat.SymDense {
	const leastRidge = 1e-12
	raised := information
	if ridge > 0 {
		raised = mat.NewSymDense(information.SymmetricDim(), nil)
		raised.CopySym(information)
		for j := range raised.SymmetricDim() {
			raised.SetSym(j, j, (1+ridge)*raised.At(j, j))
		}
	}
	inverse := optimize.Invert(raised, nil)
	if !inverse.Definite && ridge == 0 {
		return invert(information, leastRidge)
	}
	return inverse.Covariance()
}

// findInfinite marks the coefficients, in the order of θ, that have no finite estimate. At a regular maximum one
// more Newton step changes no variance, but along a direction that runs to infinity it multiplies the variance by
// about e. Along a direction in which the likelihood is flat, the variance depends on a ridge.
func (l *layout) findInfinite(best *optimize.Optimum[*point], information *mat.SymDense) []bool {
	const growth = 1.3
	variances := func(information *mat.SymDense, ridge float64) *mat.SymDense {
		return model.Derivatives{Inverse: invert(information, ridge), Jacobian: l.reported}.Covariance()
	}
	next := slices.Clone(best.Theta)
	kernel.Axpy(1, best.Step, next)
	here := variances(information, 0)
	stepped, ridged := here, here
	if at := l.evaluate(next); kernel.Finite(at.logLik + kernel.Sum(at.information.RawSymmetric().Data)) {
		stepped = variances(at.information, 0)
	}
	if !best.Inverse.Definite {
		ridged = variances(information, 1e-11)
	}
	infinite := make([]bool, l.size())
	for j := range infinite {
		v := here.At(j, j)
		infinite[j] = !(v > 0) || !(stepped.At(j, j) < growth*v) || !(growth*stepped.At(j, j) > v) ||
			v > growth*ridged.At(j, j)
	}
	if !slices.Contains(infinite, true) {
		return nil
	}
	return infinite
}
