package glmm

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// Restrict refits with some coefficients at 0, and all variance parameters free. The score tests use
// the observed information at that fit, so they are NaN where it is not positive definite.
func (f *Fit) Restrict(ctx context.Context, drop []int) (*model.Restriction, error) {
	if f.solution == nil {
		return nil, multilevel.ErrFrozen
	}
	m := f.model
	kept, _ := model.Partition(m.columns, drop)
	small, err := m.withColumns(kept).fit(ctx, nil)
	if err != nil {
		return nil, err
	}
	out := model.NewRestriction(&f.estimates, drop, small, 2*(f.solution.loglik-small.solution.loglik))
	beta := make([]float64, len(m.columns))
	for k, column := range small.model.columns {
		beta[slices.Index(m.columns, column)] = small.estimates.Values[k]
	}
	theta := append(m.basis.Working(beta), small.state.theta[small.model.X.Cols:]...)
	held := append(make([]bool, m.X.Cols), small.solution.held[small.model.X.Cols:]...)
	rows := &problem{m.layout, small.solution.problem.count, small.solution.problem.size}
	if small.solution.separation != nil {
		columns, _ := rows.undetermined()
		for _, column := range columns {
			held[column] = true
		}
	}
	at, err := rows.evaluateWithInformation(ctx, theta, f.solution.rule, small.solution.evaluation)
	if err != nil {
		return nil, err
	}
	if !at.finite() {
		return out, nil
	}
	if c := optimize.Invert(at.information, held); c.Definite {
		out.Score, out.RobustScore = m.derivatives(c.Covariance(), at.clusterScores()).ScoreTests(drop)
	}
	return out, nil
}

// TestVariances tests the random effects together and, where there are several, each given the others.
func (f *Fit) TestVariances(ctx context.Context) ([]model.VarianceTest, error) {
	if f.solution == nil {
		return nil, multilevel.ErrFrozen
	}
	m, s := f.model, f.solution
	ratio := func(smaller float64) float64 {
		if gain := s.loglik - smaller; gain > s.slack() {
			return 2 * gain
		}
		return 0
	}
	all := model.VarianceTest{Parameters: len(m.entries), Statistic: ratio(s.fixedLoglik)}
	if all.P = dist.BoundaryTail(all.Statistic, all.Parameters, 1); len(m.entries) == m.q {
		all.P = dist.BoundaryTail(all.Statistic, m.q, m.q)
	}
	tests := []model.VarianceTest{all}
	for d := 0; d < m.q && m.q > 1; d++ {
		fewer, l := *m, *m.layout
		l.effects, _ = l.conditionedEffects(m.given.Dropping(d, d+1))
		fewer.problem = &problem{&l, m.count, m.size}
		smaller, err := fewer.solve(ctx, fewer.problem, nil, nil)
		if err != nil {
			return nil, err
		}
		one := model.VarianceTest{
			Effect: m.given.Names[d], Parameters: len(m.entries) - len(l.entries), Statistic: ratio(smaller.loglik),
		}
		one.P = dist.BoundaryTail(one.Statistic, one.Parameters, 1)
		tests = append(tests, one)
	}
	return tests, nil
}
