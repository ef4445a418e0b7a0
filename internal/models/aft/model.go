package aft

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// The blocks of parameters. Only the tests of the curves have the last.
const (
	coefficientBlock = iota
	scaleBlock
	splineBlock
)

// Model is a parametric survival model with its data.
type Model struct {
	rows *frame.Frame
	name string
	z    dist.Standard
	*times
}

// About implements model.Prepared.
func (m *Model) About() model.About {
	return model.About{Family: m.name, Link: "log", Method: "maximum likelihood"}
}

// hasOneScale reports whether σ is one estimated number.
func (m *Model) hasOneScale() bool {
	return m.name != exponential && m.rows.Part(string(model.DispersionPart)) == nil
}

// LogLik implements likelihood.Density. As in survreg, an exact time has the density of T, not of log T.
func (m *Model) LogLik(row int, eta []float64, d *likelihood.Derivatives) float64 {
	if m.exact(row) {
		return likelihood.ExactLogLik(m.z, eta, m.logLower[row], d) - m.logLower[row]
	}
	return likelihood.IntervalLogLik(m.z, eta, m.logLower[row], m.logUpper[row], d)
}

func (m *Model) likelihood() *likelihood.Model {
	rows := m.rows
	scale, logScale := likelihood.ScalePart(rows, m.name == exponential)
	return &likelihood.Model{
		Rows: rows, Density: m, Weights: rows.Weights,
		Blocks:     []likelihood.Block{{Part: model.MeanPart, Names: rows.Names}, scale},
		Predictors: []likelihood.Predictor{{Block: coefficientBlock, X: rows.X, Offset: rows.Offset}, logScale},
		Wrap:       func(f *likelihood.Fit) model.Fit { return &Fit{f, m} },
	}
}

// Fit implements model.Prepared.
func (m *Model) Fit(ctx context.Context) (model.Fit, error) {
	l := m.likelihood()
	m.setStart(l)
	f, err := l.Fit(ctx)
	if err != nil {
		return nil, err
	}
	if m.hasOneScale() && f.EstimatesOf(scaleBlock).Infinite != nil {
		return nil, errNoScale
	}
	return &Fit{f, m}, nil
}

// setStart regresses the log times on the design, as if none were censored. The scale starts large enough to keep
// every standardized residual small, since the Weibull's likelihood falls as exp(−exp z).
func (m *Model) setStart(l *likelihood.Model) {
	const leastScale, mostResidual = 0.01, 4
	n := m.rows.Len
	y, weights := make([]float64, n), make([]float64, n)
	for row := range y {
		if time := m.logTime(row); kernel.Finite(time) {
			y[row], weights[row] = time, model.Weight(m.rows.Weights, row)
		}
	}
	if m.rows.Offset != nil {
		kernel.Axpy(-1, m.rows.Offset, y)
	}
	l.Blocks[coefficientBlock].Start = leastSquares(m.rows.X, y, weights)
	kernel.Axpy(-1, m.rows.X.Mul(l.Blocks[coefficientBlock].Start), y)
	squares, largest := 0.0, 0.0
	for row, residual := range y {
		if weights[row] > 0 {
			squares, largest = squares+weights[row]*residual*residual, max(largest, residual)
		}
	}
	logScale := math.Log(max(math.Sqrt(squares/kernel.Sum(weights)), largest/mostResidual, leastScale))
	constant := slices.Repeat([]float64{logScale}, n)
	l.Blocks[scaleBlock].Start = leastSquares(l.Predictors[likelihood.LogScale].X, constant, weights)
}

// leastSquares gives an aliased column the coefficient 0.
func leastSquares(X *design.Matrix, y, weights []float64) []float64 {
	beta := make([]float64, X.Cols)
	if X.Cols == 0 {
		return beta
	}
	basis, weighted := design.Condition(X, weights), make([]float64, len(y))
	kernel.Mul(weighted, weights, y)
	working := cholesky.Factorize(basis.X.Gram(weights), nil, cholesky.LeastPivot).Solve(basis.X.TMul(weighted))
	for k, value := range basis.Coefficients(working) {
		beta[basis.Kept[k]] = value
	}
	return beta
}

// Freeze implements model.Freezer.
func (m *Model) Freeze(given model.Parameters) (model.Fit, error) {
	scale, stated := given.Lookup(model.ScalePart, "scale")
	switch {
	case m.name == exponential && stated && scale != 1:
		return nil, source.Errorf(source.Pos{}, noExponentialScale)
	case m.hasOneScale() && !(scale > 0):
		return nil, source.Errorf(source.Pos{}, needsScale)
	case m.hasOneScale():
		logScale := model.Parameter{Part: model.DispersionPart, Name: "(Intercept)", Value: math.Log(scale)}
		given = append(slices.Clone(given), logScale)
	}
	f, err := m.likelihood().Freeze(given)
	if err != nil {
		return nil, err
	}
	return &Fit{f, m}, nil
}
