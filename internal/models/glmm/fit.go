package glmm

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
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// Fit is a fitted or frozen mixed model.
type Fit struct {
	model *prepared
	state *state // with every row, separated ones too

	// These are nil for a frozen model.
	solution        *solution
	inverse         *mat.SymDense // of the information; 0 for held parameters
	quadratureError multilevel.QuadratureError

	estimates model.Estimates
	margins   func() *margins
	scores    func() *mat.Dense // by cluster
	logLik    func() float64
	simulated multilevel.Shared[*nullDistribution]
}

var (
	_ interface {
		model.Fit
		model.Mean
		model.Likelihood
		model.Cumulative
		model.Residual
		model.Influential
		model.Robust
		model.Restrictable
		model.Simulator
		model.Mixed
	} = (*Fit)(nil)
	_ model.Freezer = (*prepared)(nil)
)

// Fit estimates the parameters.
func (m *prepared) Fit(ctx context.Context) (model.Fit, error) {
	m = m.withColumns(firstIndexes(m.rows.X.Cols))
	var warm []float64
	if m.start != nil {
		beta := make([]float64, len(m.columns), m.parameters())
		for k, column := range m.columns {
			beta[k] = m.start[column]
		}
		warm = append(m.basis.Working(beta), make([]float64, m.parameters()-len(beta))...)
	}
	f, err := m.fit(ctx, warm)
	if err != nil {
		return nil, err
	}
	if f.quadratureError, err = f.doubleNodes(ctx); err != nil {
		return nil, err
	}
	return f, nil
}

// withColumns is the model on some columns of the frame's X, of which it drops the aliased.
func (m *prepared) withColumns(columns []int) *prepared {
	narrow, l := *m, *m.layout
	narrow.basis = design.Condition(m.rows.X.Select(columns), m.weights)
	narrow.columns, narrow.aliased = make([]int, len(narrow.basis.Kept)), slices.Clone(m.aliased)
	for k, at := range narrow.basis.Kept {
		narrow.columns[k] = columns[at]
	}
	for _, at := range narrow.basis.Aliased {
		narrow.aliased = append(narrow.aliased, columns[at])
	}
	l.X = l.sortedMatrix(narrow.basis.X)
	narrow.problem = &problem{&l, m.count, m.size}
	return &narrow
}

func (m *prepared) fit(ctx context.Context, warm []float64) (*Fit, error) {
	s, err := m.solve(ctx, m.problem, warm, nil)
	if err != nil {
		return nil, err
	}
	return m.fitAt(s), nil
}

func (m *prepared) fitAt(s *solution) *Fit {
	f := &Fit{model: m, state: s.state, solution: s, inverse: s.inverse.Covariance()}
	if s.separation != nil {
		f.state, f.estimates.Infinite = m.at(s.separation.atLimit(m, s.theta)), s.separation.infinite
	}
	f.name(m.basis.Coefficients(f.state.theta[:m.X.Cols]))
	f.estimates.Covariance = m.reported(f.inverse)
	f.margins, f.scores = sync.OnceValue(f.integrateMargins), sync.OnceValue(s.clusterScores)
	f.logLik = sync.OnceValue(func() float64 { return s.loglik + m.constant() })
	return f
}

func (f *Fit) name(beta []float64) {
	e := &f.estimates
	e.Values, e.Columns, e.DF = beta, f.model.columns, math.Inf(1)
	for _, column := range e.Columns {
		e.Names = append(e.Names, f.model.rows.Names[column])
	}
}

// constant is the part of the log-likelihood that is free of the parameters. As in R, a prior weight
// multiplies a count's log-probability; where a Poisson response is a rate, it is the exposure.
func (m *prepared) constant() (sum float64) {
	rates := m.density == poisson && slices.ContainsFunc(m.y, func(y float64) bool { return !family.IsWhole(y) })
	grouped := m.rows.ResponseCall == "cbind" && m.rows.Weights != nil
	for row, y := range m.y {
		switch w := m.weight(row); {
		case w == 0:
		case m.density == gaussian:
			sum += math.Log(w/(2*math.Pi)) / 2
		case rates:
			sum += w*y*math.Log(w) - dist.LogFactorial(w*y)
		case m.density == poisson:
			sum -= w * dist.LogFactorial(math.Round(y))
		case y > 0 && y < 1:
			trials := w
			if grouped {
				trials /= m.rows.Weights[row]
			}
			n, k := math.Round(trials), math.Round(trials*y)
			sum += w / trials * (dist.LogFactorial(n) - dist.LogFactorial(k) - dist.LogFactorial(n-k))
		}
	}
	return sum
}

// Frame is the rows that the model uses.
func (f *Fit) Frame() *frame.Frame { return f.model.rows }

// Estimates are the fixed effects.
func (f *Fit) Estimates() *model.Estimates { return &f.estimates }

// Family is the response's distribution given the random effects.
func (f *Fit) Family() family.Family { return f.model.family }

// Link is the link of the mean given the random effects.
func (f *Fit) Link() family.Link { return f.model.link }

// Dispersion is the residual variance of a Gaussian model, and otherwise 1.
func (f *Fit) Dispersion() float64 {
	sigma := f.state.sigma(f.state.theta)
	return sigma * sigma
}

// Group is the grouping factor, by row.
func (f *Fit) Group() *table.Column { return f.model.group }

// RandomCovariance is the covariance matrix of the random effects, in the order of the formula.
func (f *Fit) RandomCovariance() *mat.SymDense {
	D := f.covariance()
	covariance := mat.NewSymDense(f.state.q, nil)
	for _, e := range f.state.entries {
		covariance.SetSym(e.column, e.row, D[e.row][e.column])
	}
	return covariance
}

// covariance is ΛΛ′ transformed back to the formula's columns.
func (f *Fit) covariance() square { return f.state.toGiven.times(f.state.lambda).outer() }

// Response gives y, a proportion for binomial data, and the prior weights or trials; nil means 1.
func (f *Fit) Response() (y, weights []float64) { return f.model.y, f.model.weights }

// LinearPredictor includes the offset, and no random effect.
func (f *Fit) LinearPredictor() []float64 { return f.margins().eta }

// Fitted is the marginal mean.
func (f *Fit) Fitted() []float64 { return f.margins().mean }

// MeanAt is the mean at a linear predictor, with the random effects at 0.
func (f *Fit) MeanAt(eta float64) float64 {
	mean, _ := f.model.link.Mean(eta)
	return mean
}

// LogLik includes the constants. Variance parameters count also where they are 0.
func (f *Fit) LogLik() (value float64, parameters int) {
	if f.solution != nil {
		parameters = len(f.state.theta)
	}
	return f.logLik(), parameters
}

// reported turns a covariance of θ into that of the reported coefficients.
func (m *prepared) reported(covariance *mat.SymDense) *mat.SymDense {
	if m.X.Cols == 0 {
		return &mat.SymDense{}
	}
	return m.basis.Covariance(covariance.SliceSym(0, m.X.Cols).(*mat.SymDense))
}
