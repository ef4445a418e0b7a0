package multilevel

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// Fit estimates the parameters.
func (m *Prepared) Fit(ctx context.Context) (model.Fit, error) {
	for k, p := range m.parts {
		columns := make([]int, p.X.Cols)
		for j := range columns {
			columns[j] = j
		}
		m = m.withColumns(k, columns)
	}
	f, err := m.fit(ctx, nil)
	if err != nil {
		return nil, err
	}
	f.coarse = f.doubleNodes()
	return f, nil
}

// solve maximizes the likelihood, from warm if that is not nil and leads to a maximum.
func (m *Prepared) solve(ctx context.Context, warm []float64) (*laplace.Solution, error) {
	l := m.likelihood()
	if err := m.checkOverlap(); err != nil {
		return nil, err
	}
	if warm != nil {
		if s, err := l.Maximize(ctx, warm, nil, m.unit(l, warm), true); err == nil || ctx.Err() != nil {
			return s, err
		}
	}
	theta, err := m.start(ctx, l)
	if err != nil {
		return nil, m.failure(err)
	}
	s, err := l.Maximize(ctx, theta, nil, m.unit(l, theta), false)
	return s, m.failure(err)
}

// unit is the size of a large random effect, on the scale of the linear predictor.
func (m *Prepared) unit(l *laplace.Model, theta []float64) float64 {
	switch {
	case m.kind == gaussian:
		logPhi := kernel.Sum(l.Predictor(theta, laplace.Dispersion)) / float64(l.Rows)
		return math.Sqrt(math.Exp(logPhi) / TypicalWeight(m.size))
	case m.bounded():
		return 0.2 * math.Abs(kernel.Sum(l.Predictor(theta, laplace.Mean))) / float64(l.Rows)
	}
	return 1
}

// TypicalWeight is the median of the weights above 0, which sets the scale of a Gaussian model's starting variances.
// A row of far greater weight gives the likelihood a second maximum at a variance of 0, and the mean weight would
// start the search beside it.
func TypicalWeight(weights []float64) float64 {
	sorted := slices.DeleteFunc(slices.Clone(weights), func(w float64) bool { return w == 0 })
	slices.Sort(sorted)
	return sorted[len(sorted)/2]
}

// bounded reports whether the link allows only a linear predictor above 0.
func (l law) bounded() bool { return l.kind == gamma && l.linked != logLink }

// start fits the mean without random effects, with the other parts at rough values.
func (m *Prepared) start(ctx context.Context, l *laplace.Model) ([]float64, error) {
	linked, weights, logPhi := m.linkedResponse()
	constant := func(value float64) []float64 { return slices.Repeat([]float64{value}, l.Rows) }
	theta := slices.Concat(regress(l.Parts[laplace.Mean], linked, weights),
		regress(l.Parts[laplace.Zero], constant(-1), m.power),
		regress(l.Parts[laplace.Dispersion], constant(logPhi), m.power))
	if mean := m.parts[laplace.Mean]; m.settings.Start != nil {
		var beta []float64
		for _, column := range mean.columns {
			beta = append(beta, m.settings.Start[column])
		}
		copy(theta, mean.basis.Working(beta))
	}
	fixed, held := *l, make([]bool, len(theta))
	fixed.Design, _ = laplace.NewDesign(l.Rows, nil, nil, math.Inf(1))
	fixed.Rule = nil
	for k := l.Start(laplace.Zero); k < len(held); k++ {
		held[k] = true
	}
	s, err := fixed.Maximize(ctx, theta, held, 1, true)
	switch {
	case err != nil:
		return nil, err
	case m.discrete() && m.zeros == noZeros && s.LogLik > -1e-6:
		return nil, ErrCompleteSeparation
	case m.kind == gaussian && !(m.unit(l, s.Theta) > 1e-14*max(slices.Max(m.y), -slices.Min(m.y))):
		return nil, optimize.ErrNotConverged
	}
	return s.Theta, nil
}

// linkedResponse gives a response on the scale of the link, with weights for least squares, and a rough log φ.
func (m *Prepared) linkedResponse() (linked, weights []float64, logPhi float64) {
	linked, weights = make([]float64, len(m.y)), make([]float64, len(m.y))
	total, mean, squares := 0.0, 0.0, 0.0
	for j, y := range m.y {
		if m.power[j] > 0 && (y != 0 || m.zeros == noZeros) {
			weights[j] = m.power[j] * m.size[j]
			total += weights[j]
			gap := y - mean
			mean += weights[j] * gap / total
			squares += weights[j] * gap * (y - mean)
		}
	}
	for j, y := range m.y {
		switch count := m.size[j] * y; {
		case weights[j] == 0:
			continue
		case m.kind == binomial:
			y = (count + 0.5) / (m.size[j] + 1)
		case m.counts():
			y, weights[j] = (count+0.5)/m.size[j], m.power[j]*(count+0.5)
		case m.bounded(): // a constant is sure to lie in the link's range
			y = mean
		case m.kind != gaussian:
			y = (9*y + mean) / 10
		}
		linked[j] = m.settings.Link.Eta(y)
	}
	switch variance := squares / total; m.kind {
	case gaussian:
		logPhi = math.Log(variance)
	case gamma:
		logPhi = math.Log(min(variance/(mean*mean), 1))
	case beta:
		logPhi = math.Log(variance / (mean * (1 - mean)))
	}
	return linked, weights, logPhi
}

// regress gives a part's coefficients by weighted least squares.
func regress(p laplace.Part, target, weights []float64) []float64 {
	if p.X.Cols == 0 {
		return nil
	}
	gaps := slices.Clone(target)
	kernel.Axpy(-1, p.Offset, gaps)
	kernel.Mul(gaps, gaps, weights)
	return cholesky.Factorize(p.X.Gram(weights), nil, 1e-12).Solve(p.X.TMul(gaps))
}

// checkOverlap refuses binomial data in which no level of some factor has both outcomes: the likelihood then
// rises without limit with that factor's variance.
func (m *Prepared) checkOverlap() error {
	if m.kind != binomial {
		return nil
	}
	for _, effect := range m.Effects {
		group := m.Groups[effect.Factor]
		events, others, both := make([]bool, len(group.Levels)), make([]bool, len(group.Levels)), false
		for j, level := range group.Codes {
			if m.power[j] > 0 {
				events[level], others[level] = events[level] || m.y[j] > 0, others[level] || m.y[j] < 1
				both = both || events[level] && others[level]
			}
		}
		if !both {
			return ConstantWithinClusters(group.Name)
		}
	}
	return nil
}

func (m *Prepared) fit(ctx context.Context, warm []float64) (*Fit, error) {
	s, err := m.solve(ctx, warm)
	if err != nil {
		return nil, err
	}
	f := m.at(s.Model, s.Theta)
	f.solution = s
	for k, p := range m.parts {
		e, step := &f.estimates[k], s.Coefficients(s.Step, k)
		if e.Frozen = false; len(step) == 0 {
			continue
		}
		// At a finite maximum the next step moves no row.
		if moves := p.basis.X.Mul(step); max(slices.Max(moves), -slices.Min(moves)) > 0.02 && !m.bounded() {
			e.Infinite = design.Affected(p.X.Select(p.columns), 1e-3, p.basis.Coefficients(step))
		}
	}
	mean := m.parts[laplace.Mean]
	f.inference, err = s.Infer(ctx, f.estimates[laplace.Mean].Infinite != nil, func(working *mat.SymDense) []float64 {
		variances, covariance := make([]float64, len(mean.columns)), mean.covariance(working, 0)
		for j := range variances {
			variances[j] = covariance.At(j, j)
		}
		return variances
	})
	if err != nil {
		return nil, err
	}
	for k, p := range m.parts {
		f.estimates[k].Covariance = p.covariance(f.inference.Covariance, s.Start(k))
	}
	if m.settings.REML {
		f.estimates[laplace.Mean].EachDF = f.satterthwaite()
	}
	return f, nil
}

// covariance is that of a part's reported coefficients, whose working ones start at first.
func (p *part) covariance(all *mat.SymDense, first int) *mat.SymDense {
	if len(p.columns) == 0 {
		return &mat.SymDense{}
	}
	return p.basis.Covariance(all.SliceSym(first, first+len(p.columns)).(*mat.SymDense))
}

// satterthwaite gives each coefficient 2v²/Var(v) degrees of freedom, where v is its estimated variance and Var(v)
// comes from the delta method (Giesbrecht and Burns 1985; Kuznetsova, Brockhoff and Christensen 2017).
func (f *Fit) satterthwaite() []float64 {
	e := &f.estimates[laplace.Mean]
	df := make([]float64, len(e.Values))
	for j, slopes := range f.inference.VarianceSlopes {
		ratio := e.Covariance.At(j, j) / f.se(slopes)
		df[j] = 2 * ratio * ratio
	}
	return df
}

// se is that of a function of θ with this gradient, by the delta method; NaN for a nil one.
func (f *Fit) se(gradient []float64) float64 {
	if gradient == nil {
		return math.NaN()
	}
	variance := 0.0
	for i, a := range gradient {
		for k := 0; k < len(gradient) && a != 0; k++ {
			variance += a * gradient[k] * f.inference.Covariance.At(i, k)
		}
	}
	return math.Sqrt(variance)
}

// doubleNodes takes one Newton step on the scores of a rule with twice the nodes, and gives the largest change.
func (f *Fit) doubleNodes() (worst QuadratureError) {
	if f.kind == gaussian || f.settings.MostNodes == 1 {
		return worst
	}
	finer := *f.model
	finer.Rule = laplace.Hermite(2*f.settings.Nodes, len(f.Effects))
	at := finer.Evaluate(f.theta, f.solution.B)
	if at == nil {
		return worst
	}
	var product mat.VecDense
	product.MulVec(f.inference.Covariance, mat.NewVecDense(len(f.theta), at.Gradient))
	step, e := product.RawVector().Data, f.Estimates()
	for k, change := range f.parts[laplace.Mean].basis.Coefficients(f.model.Coefficients(step, laplace.Mean)) {
		if !e.IsInfinite(k) {
			worst.Consider(e.Names[k], change, e.SE(k))
		}
	}
	for _, c := range f.components() {
		if c.gradient != nil {
			worst.Consider(c.name, kernel.Dot(c.gradient, step), f.se(c.gradient))
		}
	}
	return worst
}
