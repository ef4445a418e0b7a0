package glm

import (
	"context"
	"errors"
	"fmt"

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
	case errors.Is(err, errNoStart):
		return nil, &model.Failure{Code: "not_converged", Message: fmt.Sprintf(
			`No starting values were found at which the %s link gives every row a mean that the %s family allows. `+
				`Give some with "start", or choose another link.`, m.link, m.family.Name)}
	case err != nil:
		return nil, &model.Failure{Code: "not_converged", Message: fmt.Sprintf(
			`The fit did not converge in %d iterations. Look for extreme values of the covariates, try another link, `+
				`or give better starting values with "start".`, s.iterations)}
	}
	return m.conclude(s, columns)
}

// conclude turns a converged solver into a fit.
func (m *Model) conclude(s *solver, columns []int) (*Fit, error) {
	f := &Fit{
		Model: *m, means: s.means, basis: s.basis, beta: s.beta, information: s.factor,
		columns: columns, n: m.count(), edge: m.edgeRows(s.means),
	}
	if len(columns) == 0 {
		return f, nil
	}
	switch vanishing := s.vanishing(); len(vanishing) {
	case 0:
	case f.n:
		return nil, m.completeSeparation(columns)
	default:
		f.findInfinite(vanishing)
	}
	return f, nil
}

// again fits the same columns to a changed problem, from this fit's estimate where that is of use.
func (f *Fit) again(ctx context.Context, p problem) (*Fit, error) {
	m := f.Model
	m.problem = p
	if f.infinite == nil && f.edge == nil && p.link == f.link {
		s := newSolver(p, f.basis)
		s.borrowed = true
		if err := s.descend(ctx, f.beta, true); err == nil && p.edgeRows(s.means) == nil {
			return m.conclude(s, f.columns)
		}
	}
	return m.onColumns(ctx, f.columns, f.carried(p.link))
}

// carried is the linear predictor that gives the fitted means under a link; nil where they make a
// poor start.
func (f *Fit) carried(link family.Link) []float64 {
	switch {
	case f.infinite != nil || f.edge != nil:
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
