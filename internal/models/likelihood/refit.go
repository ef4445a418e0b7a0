package likelihood

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Without refits without one row. Coefficients that the rest cannot estimate are NaN.
func (f *Fit) Without(ctx context.Context, row int) (*model.Estimates, error) {
	times := slices.Repeat([]float64{1}, f.l.Rows.Len)
	times[row] = 0
	return f.Resample(ctx, times)
}

// Resample refits with each row counted some number of times; 0 deletes it. The estimates are in the order of
// Estimates, with NaN for those that the rows cannot estimate.
func (f *Fit) Resample(ctx context.Context, times []float64) (*model.Estimates, error) {
	if f.Frozen() {
		return nil, model.ErrFrozen
	}
	m := *f.l.Model
	if m.Weights = slices.Clone(times); f.l.Weights != nil {
		kernel.Mul(m.Weights, times, f.l.Weights)
	}
	refit, err := m.maximize(ctx, f.l.columns, f.warmStart())
	if err != nil {
		return nil, err
	}
	kept, lost := refit.l.columns[0], refit.l.aliased[0]
	if len(lost) == 0 {
		return refit.Estimates(), nil
	}
	X, spanning := m.Predictors[0].X, kept
	if m.Rows.Recipe.ImpliedIntercept {
		X, spanning = X.Append(Intercept(X.Rows)), append(slices.Clone(kept), X.Cols)
	}
	confounded := X.Confounded(spanning, lost, m.informativeWeights(0))
	return refit.Estimates().AlignedByColumn(f.Estimates(), confounded), nil
}

// Extend refits with more columns, which have no names, in a predictor that has a block to itself.
func (f *Fit) Extend(ctx context.Context, predictor int, Z *design.Matrix) (*Fit, error) {
	m := *f.l.Model
	m.Blocks, m.Predictors = slices.Clone(m.Blocks), slices.Clone(m.Predictors)
	p, warm, zeros := &m.Predictors[predictor], f.warmStart(), make([]float64, Z.Cols)
	block := &m.Blocks[p.Block]
	p.X, block.Names = p.X.Append(Z), slices.Concat(block.Names, make([]string, Z.Cols))
	if block.Start != nil {
		block.Start = slices.Concat(block.Start, zeros)
	}
	if warm != nil {
		warm[p.Block] = slices.Concat(warm[p.Block], zeros)
	}
	return m.maximize(ctx, m.allColumns(), warm)
}

// Restrict refits with some coefficients of the main formula, by index in Estimates, held at 0.
func (f *Fit) Restrict(ctx context.Context, drop []int) (*model.Restriction, error) {
	if f.Frozen() {
		return nil, model.ErrFrozen
	}
	kept, dropped := model.Partition(f.l.columns[0], drop)
	columns := slices.Clone(f.l.columns)
	columns[0] = kept
	small, err := f.l.maximize(ctx, columns, f.restrictedStart(drop))
	if err != nil {
		return nil, err
	}
	r := model.NewRestriction(f.Estimates(), drop, f.l.Wrap(small), 2*(f.logLik-small.logLik))
	r.Score, r.RobustScore = small.ScoreTests(0, f.l.Predictors[0].X.Select(dropped))
	return r, nil
}

// restrictedStart maximizes the quadratic approximation of the log-likelihood with the coefficients d at 0:
// β − V[·, d]·V[d, d]⁻¹·β[d].
func (f *Fit) restrictedStart(drop []int) [][]float64 {
	if f.infinite != nil || len(drop) == 0 {
		return f.warmStart()
	}
	beta, covariance := f.l.reported(f.theta), f.covariance()
	var dropped mat.SymDense
	dropped.SubsetSym(covariance, drop)
	for k, multiplier := range cholesky.Factorize(&dropped, nil, cholesky.LeastPivot).Solve(pick(beta, drop, 0)) {
		kernel.Axpy(-multiplier, mat.Col(nil, drop[k], covariance), beta)
	}
	return f.l.spread(beta)
}
