package multilevel

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// derivatives are those of the mean's coefficients at a point, with the other parameters held. The independent
// units are the levels of the outermost factor, or the sets of levels that crossed factors join.
func (f *Fit) derivatives(at *laplace.Point) model.Derivatives {
	units, basis := f.rows.Grouping(), f.parts[laplace.Mean].basis
	return model.Derivatives{
		Scores: basis.X, Factor: at.Scores, Cluster: units.Codes, Clusters: len(units.Levels),
		Inverse: at.Border().Covariance(), Jacobian: basis.Coefficients,
	}
}

// Sandwich is the cluster-robust covariance of the fixed effects; nil for a frozen model. It is NaN where
// crossed factors leave no independent clusters.
func (f *Fit) Sandwich() *mat.SymDense {
	if f.solution == nil {
		return nil
	}
	d := f.derivatives(f.solution.Point)
	if p := d.Scores.Cols; d.Clusters < 2 && p > 0 {
		return mat.NewSymDense(p, slices.Repeat([]float64{math.NaN()}, p*p))
	}
	return d.Sandwich()
}

// Restrict refits with some coefficients at 0, and all other parameters free. Both fits are by maximum likelihood.
func (f *Fit) Restrict(ctx context.Context, drop []int) (*model.Restriction, error) {
	if f.solution == nil {
		return nil, ErrFrozen
	}
	full, err := f.unrestricted()
	if err != nil {
		return nil, err
	}
	mean := full.parts[laplace.Mean]
	kept, _ := model.Partition(mean.columns, drop)
	fewer := full.withColumns(laplace.Mean, kept)
	fewer.settings.Start = nil
	small, err := fewer.fit(ctx, nil)
	if err != nil {
		return nil, err
	}
	out := model.NewRestriction(full.Estimates(), drop, small, 2*(full.solution.LogLik-small.solution.LogLik))
	beta := make([]float64, len(mean.columns))
	for k, column := range small.Estimates().Columns {
		beta[slices.Index(mean.columns, column)] = small.Estimates().Values[k]
	}
	theta := append(mean.basis.Working(beta), small.theta[small.model.Start(laplace.Zero):]...)
	if at := full.model.FindMode(theta, small.solution.B, laplace.EffectsOnly).Integrate(); at != nil {
		d := full.derivatives(at)
		if out.Score, out.RobustScore = d.ScoreTests(drop); d.Clusters <= len(drop) {
			out.RobustScore = math.NaN()
		}
	}
	return out, nil
}

// TestVariances tests the random effects together and, where there are several, each given the others. A REML fit
// compares restricted likelihoods, which is valid since the fixed effects are the same.
func (f *Fit) TestVariances(ctx context.Context) ([]model.VarianceTest, error) {
	if f.solution == nil {
		return nil, ErrFrozen
	}
	q, entries, root := len(f.Effects), len(f.layout.Entries), f.loadings()
	test := func(from, to int) (t model.VarianceTest, err error) {
		fewer := *f.Prepared
		fewer.Random = f.Dropping(from, to)
		working, _, err := fewer.Conditioned()
		if err == nil {
			fewer.layout, err = fewer.design(f.rows.Len, working)
		}
		if err != nil {
			return t, err
		}
		smaller, err := fewer.solve(ctx, nil)
		if err != nil {
			return t, err
		}
		if gain := f.solution.LogLik - smaller.LogLik; gain > f.solution.Slack() {
			t.Statistic = 2 * gain
		}
		bounded := 1
		if t.Parameters = entries - len(fewer.layout.Entries); t.Parameters == to-from {
			bounded = to - from
		}
		t.P = dist.BoundaryTail(t.Statistic, t.Parameters, bounded)
		return t, nil
	}
	all, err := test(0, q)
	tests := []model.VarianceTest{all}
	for c := 0; c < q && q > 1 && err == nil; c++ {
		var one model.VarianceTest
		one, err = test(c, c+1)
		if one.Effect, one.SD = f.Names[c], math.Sqrt(kernel.Dot(root[c], root[c])); len(f.Groups) > 1 {
			one.Factor = f.Groups[f.Effects[c].Factor].Name
		}
		tests = append(tests, one)
	}
	return tests, err
}
