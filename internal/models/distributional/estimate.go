package distributional

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glm"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// maxStep limits a step of the search on a log or logit scale. Without it one extreme row can send φ out of range.
const maxStep = 3

// designs gives the right-hand side of each predictor on some rows. A constant φ has an intercept.
func (m *Model) designs(rows *frame.Frame) []frame.Design {
	designs := []frame.Design{rows.Design}
	if part := rows.Part(string(model.DispersionPart)); part != nil {
		designs = append(designs, part.Design)
	} else if m.family.hasDispersion {
		designs = append(designs,
			frame.Design{X: likelihood.Intercept(rows.Len), Names: []string{"(Intercept)"}, Intercept: true})
	}
	if m.zeros != unchanged {
		designs = append(designs, rows.Part(string(model.ZeroPart)).Design)
	}
	return designs
}

// hasConstantPhi reports whether the model has a φ, but no formula for it.
func (m *Model) hasConstantPhi() bool {
	return m.family.hasDispersion && m.rows.Part(string(model.DispersionPart)) == nil
}

// likelihood sets the model up for package likelihood, without starting values.
func (m *Model) likelihood() *likelihood.Model {
	l := &likelihood.Model{Rows: m.rows, Density: &m.density, Weights: m.rows.Weights}
	l.Wrap = func(f *likelihood.Fit) model.Fit { return m.newFit(f) }
	var positive []float64
	if m.zeros == hurdle {
		positive = make([]float64, len(m.y))
		for row, y := range m.y {
			positive[row] = min(y, 1)
		}
	}
	for k, d := range m.designs(m.rows) {
		block := likelihood.Block{Names: d.Names}
		predictor := likelihood.Predictor{Block: k, X: d.X, Offset: d.Offset, MaxStep: maxStep, Informative: positive}
		switch {
		case k == 0:
			if lambda, isPower := m.link.Power(); isPower && lambda != 0 { // η has the response's units
				predictor.MaxStep = 0
			}
		case k == m.zeroIndex():
			block.Part, predictor.Informative = model.ZeroPart, nil
		default:
			block.Part = model.DispersionPart
		}
		l.Blocks, l.Predictors = append(l.Blocks, block), append(l.Predictors, predictor)
	}
	return l
}

// Fit estimates the parameters. The result is a *Fit.
func (m *Model) Fit(ctx context.Context) (model.Fit, error) {
	f, err := m.estimate(ctx)
	if err != nil {
		return nil, err
	}
	return f, nil
}

func (m *Model) estimate(ctx context.Context) (*Fit, error) {
	if err := m.checkEstimable(); err != nil {
		return nil, err
	}
	pilot, err := glm.Regress(ctx, m.rows, m.y, m.rows.Weights, m.family.quasi(), m.link)
	if err != nil {
		return nil, err
	}
	// The φ of a gamma or beta has no units, and below this it is only the error at which the pilot stopped.
	negligible := m.family.working != family.Gaussian && pilot.Dispersion() < 1e-16
	if !m.family.isCount() && (pilot.DF() <= 0 || negligible || model.FitsExactly(pilot)) {
		return nil, errExactFit
	}
	fit, err := m.startedAt(pilot, 0.5).Fit(ctx)
	if m.zeros == inflated && ctx.Err() == nil && (err != nil || fit.HasInfinite()) {
		// A mixture can have a local maximum on the boundary, so try again with most zeros taken as structural.
		const meaningful = 1e-4
		if other, failed := m.startedAt(pilot, 1).Fit(ctx); failed == nil && (err != nil ||
			logLik(other) > logLik(fit)+meaningful) {
			fit, err = other, nil
		}
	}
	return m.conclude(ctx, fit, err)
}

// conclude wraps the result of a search, and explains a failure.
func (m *Model) conclude(ctx context.Context, fit *likelihood.Fit, err error) (*Fit, error) {
	hasFormula := m.rows.Part(string(model.DispersionPart)) != nil && !m.family.isCount()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && hasFormula:
		return nil, errDispersionVanishes
	case err != nil:
		return nil, err
	}
	f := m.newFit(fit)
	if hasFormula {
		// A variance at the size of rounding error is 0, where the likelihood has no bound.
		for row, variance := range f.moments().variance {
			if !(variance > 1e-26*m.y[row]*m.y[row]) {
				return nil, errDispersionVanishes
			}
		}
	}
	return f, nil
}

func logLik(f *likelihood.Fit) float64 {
	value, _ := f.LogLik()
	return value
}

// startedAt takes starting values from the GLM with the working variance. For zero inflation, structural is 1 to
// take all zeros as structural, or else the share of those beyond a Poisson's to take.
func (m *Model) startedAt(pilot *glm.Fit, structural float64) *likelihood.Model {
	l, designs := m.likelihood(), m.designs(m.rows)
	beta, e := make([]float64, len(m.rows.Names)), pilot.Estimates()
	for j, column := range e.Columns {
		beta[column] = e.Values[j]
	}
	var n, zeros, poissonZeros, means, squares, excess float64
	for row, mu := range pilot.Fitted() {
		w, y := pilot.Weight(row), m.y[row]
		n, means, squares, excess = n+w, means+w*mu, squares+w*mu*mu, excess+w*((y-mu)*(y-mu)-mu)
		if m.zeros != unchanged {
			zeros, poissonZeros = zeros+w*(1-min(y, 1)), poissonZeros+w*math.Exp(-mu)
		}
	}
	pi := 0.0
	if m.zeros != unchanged {
		if pi = zeros / n; m.zeros == inflated && structural < 1 {
			if pi = (zeros - poissonZeros) / (n - poissonZeros); m.family.hasDispersion {
				pi *= structural
			}
		}
		pi = min(max(pi, 0.05), 0.95)
		l.Blocks[m.zeroIndex()].Start = constantStart(designs[m.zeroIndex()], math.Log(pi/(1-pi)))
		if m.link == family.Log && m.rows.Intercept {
			beta[0] -= math.Log1p(-pi)
		}
	}
	if l.Blocks[0].Start = beta; m.start != nil {
		l.Blocks[0].Start = m.start
	}
	if !m.family.hasDispersion {
		return l
	}
	phi := pilot.Pearson() / n
	switch {
	case m.family.isCount():
		// With zero inflation the variance is E + E²·(π + φ)/(1 − π), for a mean E.
		if phi = min(max(excess/squares*(1-pi)-pi, 0.1), 10); m.family.name != negativeBinomial.name {
			phi *= means / n / (1 - pi)
		}
	case m.family.isBeta():
		phi /= max(1-phi, 0.1)
	}
	l.Blocks[dispersionIndex].Start = constantStart(designs[dispersionIndex], math.Log(phi))
	return l
}

// constantStart gives the coefficients whose predictor, with its offset, comes nearest to a constant.
func constantStart(d frame.Design, value float64) []float64 {
	start := make([]float64, d.X.Cols)
	if d.Offset != nil {
		value -= kernel.Sum(d.Offset) / float64(len(d.Offset))
	}
	if d.Intercept {
		start[0] = value
		return start
	}
	basis := design.Condition(d.X, nil)
	working := cholesky.Factorize(basis.X.Gram(nil), nil, cholesky.LeastPivot).Solve(basis.X.TMul(nil))
	for k, coefficient := range basis.Coefficients(working) {
		start[basis.Kept[k]] = value * coefficient
	}
	return start
}

// Refit fits the same model to another response, from this fit. The result is a *Fit. A frozen model keeps its
// parameters.
func (f *Fit) Refit(ctx context.Context, y []float64) (model.Fit, error) {
	m := *f.model
	if m.y = y; f.Frozen() {
		l := m.likelihood()
		l.Blocks, l.Predictors = f.Model().Blocks, f.Model().Predictors
		return m.newFit(l.At(f.Coefficients())), nil
	}
	if err := m.checkEstimable(); err != nil {
		return nil, err
	}
	l := m.likelihood()
	l.Blocks = slices.Clone(f.Model().Blocks)
	fit, err := l.FitFrom(ctx, f.Fit)
	refit, err := m.conclude(ctx, fit, err)
	if err != nil {
		return nil, err
	}
	return refit, nil
}
