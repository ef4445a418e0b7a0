package cox

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Fit is a fitted or frozen Cox model.
type Fit struct {
	model      *prepared
	basis      *basis
	best       *optimum
	nullLoglik float64
	estimates  *model.Estimates
	columns    []int     // of the intervals' X, in the order of estimates
	predictor  []float64 // by interval

	scoreResiduals func() [][]float64 // by working column and member
	concordance    func() (c, se float64)
	heavyTies      func() string
}

// Fit implements model.Prepared.
func (m *prepared) Fit(ctx context.Context) (model.Fit, error) {
	fit, err := m.fit(ctx, m.riskSets(noRow), table.Sequence[int](m.intervals.X.Cols), nil)
	if err != nil {
		return nil, err
	}
	return fit, nil
}

// fit estimates the coefficients of some of the intervals' columns. start is by column, or nil.
func (m *prepared) fit(ctx context.Context, sets *riskSets, columns []int, start []float64) (*Fit, error) {
	offset := m.intervals.byInterval(m.rows.Offset)
	b, origin := condition(sets, m.intervals.X, columns, offset)
	if !origin.finite() {
		return nil, errOffsetRange
	}
	from := origin
	if start != nil {
		near := origin.at(b.working(table.Take(start, b.kept)))
		if near.loglik > origin.loglik && near.differentiate().finite() {
			from = near
		}
	}
	best, err := maximize(ctx, b, origin, from)
	if err != nil {
		return nil, err
	}
	values := b.toOriginal.times(best.beta)
	f := m.newFit(b, best, b.kept, values, m.predict(b.kept, values))
	f.nullLoglik, f.estimates.Infinite = origin.loglik, best.infinite
	if m.robust() {
		f.estimates.Covariance = f.Sandwich()
	} else {
		f.estimates.Covariance = f.modelCovariance()
	}
	return f, nil
}

// Parameters lists the coefficients, with one for each period of a time-varying effect.
func (f *Fit) Parameters() model.Parameters {
	if f.model.rows.Predicted != nil {
		return nil
	}
	e := *f.estimates
	e.Columns = f.columns
	return e.Parameters(f.model.intervals.names)
}

// Freeze implements model.Freezer. The frame's predictions are linear predictors: log relative hazards.
// The baseline hazard is not frozen, and comes from these rows.
func (m *prepared) Freeze(given model.Parameters) (model.Fit, error) {
	var columns []int
	var values []float64
	predictor := m.intervals.byInterval(m.rows.Predicted)
	if predictor == nil {
		var err error
		if values, err = given.Coefficients(model.MeanPart, m.intervals.names); err != nil {
			return nil, err
		}
		columns = table.Sequence[int](len(values))
		predictor = m.predict(columns, values)
	}
	sets := m.riskSets(noRow)
	b, at := condition(sets, m.intervals.X, table.Sequence[int](m.intervals.X.Cols), predictor)
	if !at.finite() {
		return nil, source.Errorf(m.rows.ResponseName.Pos,
			"the linear predictors of the frozen model span %.3g, too wide for log hazard ratios", at.etaRange)
	}
	f := m.newFit(b, &optimum{point: at, inverse: at.factor().Inverse()}, columns, values, predictor)
	_, null := condition(sets, m.intervals.X, nil, m.intervals.byInterval(m.rows.Offset))
	f.nullLoglik, f.estimates.Frozen = null.loglik, true
	return f, nil
}

func (m *prepared) newFit(b *basis, best *optimum, columns []int, values, predictor []float64) *Fit {
	f := &Fit{model: m, basis: b, best: best, columns: columns, predictor: predictor}
	f.estimates = &model.Estimates{
		Names: table.Take(m.intervals.names, columns), Values: values,
		Columns: table.Take(m.intervals.origin, columns), DF: math.Inf(1),
	}
	f.scoreResiduals, f.concordance = sync.OnceValue(best.scoreResiduals), sync.OnceValues(f.countPairs)
	f.heavyTies = sync.OnceValue(f.describeHeavyTies)
	return f
}

// predict gives the linear predictor of each interval.
func (m *prepared) predict(columns []int, values []float64) []float64 {
	eta := m.intervals.X.Select(columns).Mul(values)
	if m.rows.Offset != nil {
		kernel.Axpy(1, m.intervals.byInterval(m.rows.Offset), eta)
	}
	return eta
}

// Frame implements model.Fit.
func (f *Fit) Frame() *frame.Frame { return f.model.rows }

// Estimates implements model.Fit. Where an effect changes with time, its periods share one column.
func (f *Fit) Estimates() *model.Estimates { return f.estimates }

// LogLik implements model.Likelihood, with the partial likelihood.
func (f *Fit) LogLik() (value float64, parameters int) {
	if f.estimates.Frozen {
		return f.best.loglik, 0
	}
	return f.best.loglik, len(f.columns)
}

// LinearPredictor implements model.Linear. It is not centred. Where effects change with time it is
// the one at a row's entry, since a later one would tell how long the row survived.
func (f *Fit) LinearPredictor() []float64 {
	s := f.model.intervals
	if s.periods == 1 {
		return f.predictor
	}
	eta := make([]float64, f.model.rows.Len)
	for i, row := range slices.Backward(s.row) {
		eta[row] = f.predictor[i]
	}
	return eta
}

// Slope implements model.Survival. It takes the larger of the model-based and the robust standard error,
// because the robust one is too small with few clusters.
func (f *Fit) Slope(ctx context.Context) (slope, se float64, err error) {
	b, origin := condition(f.best.riskSets, design.Dense(len(f.predictor), f.predictor), []int{0}, nil)
	if len(b.kept) == 0 {
		return 0, 0, errNoSlope
	}
	best, err := maximize(ctx, b, origin, origin)
	if err != nil {
		return 0, 0, err
	}
	variance := best.inverse.At(0, 0)
	if f.model.robust() {
		robust := f.model.derivatives(best.riskSets, best.scoreResiduals(), best.inverse, nil).Sandwich()
		variance = max(variance, robust.At(0, 0))
	}
	return b.toOriginal[0][0] * best.beta[0], math.Abs(b.toOriginal[0][0]) * math.Sqrt(variance), nil
}

// modelCovariance is I⁻¹ for the original coefficients.
func (f *Fit) modelCovariance() *mat.SymDense {
	return model.Derivatives{Inverse: f.best.inverse, Jacobian: f.basis.toOriginal.times}.Covariance()
}

// byColumn gives the coefficient of each of the intervals' columns: 0 where there is none.
func (f *Fit) byColumn() []float64 {
	values := make([]float64, f.model.intervals.X.Cols)
	for k, j := range f.columns {
		values[j] = f.estimates.Values[k]
	}
	return values
}
