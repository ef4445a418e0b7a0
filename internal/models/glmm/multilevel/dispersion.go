package multilevel

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// TestDispersion tests for variation beyond the random effects, in either direction. Statistic is a t
// score. Effect is the conditional Pearson statistic over its mean under the model, minus 1.
func (f *Fit) TestDispersion(ctx context.Context, key random.Key, draws int) (model.Test, error) {
	perRow := func(group *table.Column) bool { return len(group.Levels) == f.rows.Len }
	switch {
	case f.kind == gaussian:
		return model.Test{}, ErrGaussianDispersion
	case f.hasPhi():
		return model.Test{}, errFreeDispersion
	case f.binary():
		return model.Test{}, ErrBinaryDispersion
	case f.solution != nil && slices.ContainsFunc(f.Groups, perRow):
		return model.Test{}, ErrEffectPerRow
	}
	ref, err := f.simulateCounts(ctx, key, draws)
	if err != nil {
		return model.Test{}, err
	}
	t, skewness := ref.standardized(0), stat.Skew(ref.residuals[0], nil)
	if !kernel.Finite(t) || !(ref.expected[1] > 0) {
		return model.Test{}, ErrSparseCounts
	}
	// The t distribution allows for the few draws, and the shifted gamma for their skewness.
	z := -dist.NormalQuantile(dist.TTwoSided(t, ref.df) / 2)
	p := 2 * dist.NormalTail(z)
	if t*skewness > 0 && p > 0 {
		_, above := dist.SkewedTails(z, max(skewness, -skewness))
		p = min(max(p, 2*above), 1)
	}
	test := model.Test{Statistic: t, P: p, Effect: ref.observed[1]/ref.expected[1] - 1, SimulatedMoments: true}
	if skewness > 2 {
		test.Invalid = TooFewCounts
	}
	return test, nil
}

// simulateCounts gives the reference for excessVariation and then excessZeros, which share their costly draws.
func (f *Fit) simulateCounts(ctx context.Context, key random.Key, draws int) (*reference, error) {
	return f.simulated.Get(key, draws, func() (*reference, error) {
		return f.bootstrap(ctx, key, draws, func(y []float64, mode *laplace.Mode) []float64 {
			return append(f.excessVariation(y, mode), f.excessZeros(y, mode)...)
		})
	})
}

// excessVariation gives two sums over the rows. The first is Dean's (1992) score for an effect on each row,
// weighted so that neither tiny nor huge expected counts dominate it. The second is Pearson's statistic. With a part
// for the zeros, both are of the rows above 0, which the family alone describes.
func (f *Fit) excessVariation(y []float64, mode *laplace.Mode) []float64 {
	var score, pearson float64
	for row, size := range f.size {
		if f.power[row] == 0 || f.zeros != noZeros && y[row] == 0 {
			continue
		}
		law := f.rowAt(row, mode.Linear[row])
		law.zero, law.truncated = 0, f.zeros != noZeros
		mean, variance := law.moments()
		gap, skew := size*(y[row]-mean), 1.0
		if variance *= size * size; f.kind == binomial {
			skew = law.Rest - law.Mu
		}
		if variance > 1e-9 && (f.kind != binomial || size > 1) {
			score += (gap*gap - skew*gap - variance) / (variance + 1)
			pearson += gap * gap / variance
		}
	}
	return []float64{score, pearson}
}
