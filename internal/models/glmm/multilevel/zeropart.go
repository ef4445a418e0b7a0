package multilevel

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// zeroChances gives each row's chance of a zero from the part for the zeros.
func (f *Fit) zeroChances() []float64 {
	chances := make([]float64, f.rows.Len)
	for row, logit := range f.predictors[laplace.Zero] {
		chances[row], _ = family.Logit.Mean(logit)
	}
	return chances
}

// HurdleChances implements model.HurdleChances.
func (f *Fit) HurdleChances() []float64 {
	if f.zeros == noZeros || f.zeros == inflated && f.discrete() {
		return nil
	}
	return f.zeroChances()
}

// TestZeroColumns implements model.ZeroPartTester. A score test that holds the other parts screens the columns, and
// a small p is replaced by that of the likelihood ratio.
func (f *Fit) TestZeroColumns(ctx context.Context, Z *design.Matrix) (model.Test, error) {
	const refitBelow = 0.05
	zero := f.parts[laplace.Zero]
	switch {
	case f.solution == nil:
		return model.Test{}, ErrFrozen
	case f.warmStart() == nil:
		return model.Test{}, errInfiniteEstimates
	}
	larger := *f.Prepared
	wider := &larger.parts[laplace.Zero]
	wider.X, wider.aliased = zero.X.Select(zero.columns).Append(Z), nil
	m := larger.withColumns(laplace.Zero, table.Sequence[int](wider.X.Cols))
	X, own := m.parts[laplace.Zero].basis.X, len(zero.columns)
	if X.Cols == own {
		return model.Test{P: math.NaN()}, nil
	}
	scores, squares := f.solution.PartScores(laplace.Zero), make([]float64, f.rows.Len)
	for row, score := range scores {
		if f.power[row] > 0 {
			squares[row] = score * score / f.power[row]
		}
	}
	whitened := cholesky.Factorize(X.Gram(squares), nil, 1e-10).Forward(X.TMul(scores))[own:]
	t := model.Test{Statistic: kernel.Dot(whitened, whitened), DF: float64(X.Cols - own)}
	before := f.zeroChances()
	for _, chance := range before {
		t.Effect += chance * (1 - chance)
	}
	t.Effect = math.Sqrt(t.Statistic*t.Effect) / float64(len(before))
	if t.P = dist.ChiSquareTail(t.Statistic, t.DF); t.P > refitBelow {
		return t, nil
	}
	start := slices.Insert(slices.Clone(f.theta), f.model.Start(laplace.Dispersion), make([]float64, X.Cols-own)...)
	s, err := m.solve(ctx, start)
	if err != nil { // as where the columns separate the zeros; the score test then stands
		return t, ctx.Err()
	}
	t.Statistic, t.Effect = max(2*(s.LogLik-f.solution.LogLik), 0), 0
	for row, logit := range s.Predictor(s.Theta, laplace.Zero) {
		after, _ := family.Logit.Mean(logit)
		t.Effect += (after - before[row]) * (after - before[row])
	}
	t.P, t.Effect = dist.ChiSquareTail(t.Statistic, t.DF), math.Sqrt(t.Effect/float64(len(before)))
	return t, nil
}
