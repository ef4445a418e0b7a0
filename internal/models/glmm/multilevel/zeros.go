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
	"github.com/gofreport/gofreport/internal/numeric/random"
)

var _ interface {
	model.MixedZeros
	model.ZeroPartTester
	model.HurdleChances
} = (*Fit)(nil)

// CanCompareZeros implements model.MixedZeros.
func (f *Fit) CanCompareZeros() error {
	switch {
	case !f.discrete() || f.distributionAt(f.LinearPredictor()) == nil:
		return ErrNoCounts
	case f.binary():
		return ErrBinaryZeros
	case f.zeros != noZeros && f.solution != nil:
		return errZerosFitted
	}
	return nil
}

// CompareZeros implements model.MixedZeros.
func (f *Fit) CompareZeros(ctx context.Context, key random.Key) (model.Zeros, error) {
	ref, err := f.simulateCounts(ctx, key, 0)
	if err != nil {
		return model.Zeros{}, err
	}
	z := model.Zeros{
		Score: ref.observed[2] - ref.expected[2], Variance: ref.covariance.At(2, 2), DF: ref.df, Binomial: ref.observed[3],
	}
	z.Rows, z.Observed = CountZeros(f.y, f.power)
	return z, nil
}

// excessZeros gives Σ(1(y = 0) − P(0)) and ΣP(0)(1 − P(0)), at a mode.
func (f *Fit) excessZeros(y []float64, mode *laplace.Mode) []float64 {
	var score, binomial float64
	for row, power := range f.power {
		if power > 0 {
			p := math.Exp(f.rowAt(row, mode.Linear[row]).logDensity(0))
			if score, binomial = score-p, binomial+p*(1-p); y[row] == 0 {
				score++
			}
		}
	}
	return []float64{score, binomial}
}

// CountZeros counts the rows with a weight above 0, and the zeros among them. Nil weights are 1.
func CountZeros(y, weights []float64) (rows, zeros float64) {
	for row, value := range y {
		if model.Weight(weights, row) > 0 {
			if rows++; value == 0 {
				zeros++
			}
		}
	}
	return rows, zeros
}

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
