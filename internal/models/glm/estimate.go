package glm

import (
	"context"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
)

// Fit estimates the parameters. The result is a *Fit.
func (m *Model) Fit(ctx context.Context) (model.Fit, error) {
	b := design.Condition(m.rows.X, m.w)
	h := hint{intercept: m.rows.Intercept}
	if len(m.start) > 0 {
		kept := make([]float64, len(b.Kept))
		for k, j := range b.Kept {
			kept[k] = m.start[j]
		}
		h.beta = b.Working(kept)
	}
	f, err := m.estimate(ctx, b, b.Kept, h)
	if err == nil && m.family.IsNegativeBinomial() {
		f, err = f.estimatePhi(ctx, 0)
	}
	if err == nil && m.freePower {
		f, err = f.estimatePower(ctx)
	}
	if err != nil {
		return nil, err
	}
	if f.separatedButForTies() { // a refit keeps such a result, or simulations would lose their extreme draws
		return nil, m.completeSeparation(f.columns)
	}
	f.aliased = b.Aliased
	return f, nil
}

// estimate fits a basis, whose coefficients belong to the given columns of the frame's X.
func (m *Model) estimate(ctx context.Context, b *design.Basis, columns []int, h hint) (*Fit, error) {
	s := newSolver(m.problem, basis{b})
	err := s.run(ctx, h)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, m.notConverged(err, s.iterations)
	}
	f, err := m.newFit(s, columns)
	// An inverse Gaussian's deviance levels off as the means grow, and a search can end on that plateau.
	if err == nil && h.intercept && !h.fromMean && m.hasPlateau() && f.Deviance() > f.NullDeviance()*(1+1e-9) {
		return m.estimate(ctx, b, columns, hint{intercept: true, fromMean: true})
	}
	return f, err
}

// hasPlateau reports whether the deviance stays finite as the linear predictor runs away from the data.
func (p *problem) hasPlateau() bool {
	steep := p.family.Support == family.Positive && p.family.Form != family.Gamma // variances above μ²
	return !p.canonical() && (steep || p.family.Form == family.Gaussian)
}

// newFit turns a converged solver into a fit.
func (m *Model) newFit(s *solver, columns []int) (*Fit, error) {
	f := &Fit{
		Model: *m, means: s.means, basis: s.basis, beta: s.beta, information: s.factor,
		columns: columns, n: m.count(), onBoundary: m.boundaryRows(s.means),
	}
	if len(columns) == 0 {
		return f, nil
	}
	switch perfect := s.perfectlyFitted(); len(perfect) {
	case 0:
	case f.n:
		return nil, m.completeSeparation(columns)
	default:
		f.findInfinite(perfect)
	}
	return f, nil
}

// refit fits the same columns to a changed problem. It starts from this fit's estimate if that is finite
// and inside the boundary.
func (f *Fit) refit(ctx context.Context, p problem) (*Fit, error) {
	m := f.Model
	m.problem = p
	if f.infinite == nil && f.onBoundary == nil && p.link == f.link {
		s := newSolver(p, f.basis)
		s.borrowed = true
		if err := s.iterate(ctx, f.beta, true); err == nil && p.boundaryRows(s.means) == nil {
			return m.newFit(s, f.columns)
		}
	}
	return m.onColumns(ctx, f.columns, f.startUnder(p.link))
}

// startUnder is the linear predictor that gives the fitted means under a link; nil where they are a poor start.
func (f *Fit) startUnder(link family.Link) []float64 {
	switch {
	case f.infinite != nil || f.onBoundary != nil:
		return nil
	case link == f.link:
		return f.eta
	}
	return f.byRow(func(row int) float64 { return link.Eta(f.mu[row]) })
}

// onColumns fits some columns of the frame's X, less any that are aliased, from a linear predictor.
func (m *Model) onColumns(ctx context.Context, columns []int, eta []float64) (*Fit, error) {
	b := design.Condition(m.rows.X.Select(columns), m.w)
	kept := make([]int, len(b.Kept))
	for k, j := range b.Kept {
		kept[k] = columns[j]
	}
	return m.estimate(ctx, b, kept, hint{eta: eta, intercept: m.rows.Intercept && len(kept) > 0 && kept[0] == 0})
}
