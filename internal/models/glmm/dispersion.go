package glmm

import (
	"context"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// TestDispersion tests for variation beyond the random effects, in either direction. Statistic is a z
// score. Effect is the conditional Pearson statistic over its mean under the model, minus 1.
func (f *Fit) TestDispersion(ctx context.Context, key random.Key, draws int) (model.Test, error) {
	switch m := f.model; {
	case m.density == gaussian:
		return model.Test{}, multilevel.ErrGaussianDispersion
	case m.binary():
		return model.Test{}, multilevel.ErrBinaryDispersion
	case m.clusters() == len(m.y) && f.solution != nil:
		return model.Test{}, multilevel.ErrEffectPerRow
	}
	ref, err := f.simulateCounts(ctx, key, draws)
	if err != nil {
		return model.Test{}, err
	}
	z, skewness := ref.standardized(0)
	if !kernel.Finite(z) {
		return model.Test{}, multilevel.ErrSparseCounts
	}
	// The shifted gamma is bounded on one side and the statistic is not, so no tail may be below the normal's.
	below, above := dist.SkewedTails(z, skewness)
	below, above = max(below, dist.NormalTail(-z)), max(above, dist.NormalTail(z))
	test := model.Test{
		Statistic: z, P: min(2*below, 2*above, 1), Effect: ref.observed[1]/ref.mean[1] - 1, SimulatedMoments: true,
	}
	if skewness > 2 {
		test.Invalid = multilevel.TooFewCounts
	}
	return test, nil
}

// simulateCounts gives the null distribution of excessVariation and then excessZeros, which share their costly draws.
func (f *Fit) simulateCounts(ctx context.Context, key random.Key, draws int) (*nullDistribution, error) {
	return f.simulated.Get(key, draws, func() (*nullDistribution, error) {
		return f.simulateNull(ctx, key, draws, statistic{4, func(c *cluster, p *posterior, _ int, out []float64) {
			f.model.excessVariation(c, p, out)
			f.model.excessZeros(c, p, out[2:])
		}})
	})
}

// excessVariation gives two sums over a cluster's rows, at its mode. The first is Dean's (1992) score
// for an effect on each row, with the leverage of the cluster's own effects put back, and weighted
// so that neither tiny nor huge expected counts dominate it. The second is Pearson's statistic.
func (m *prepared) excessVariation(c *cluster, p *posterior, out []float64) {
	for j, size := range c.size {
		mean, rest, skew, pairs := p.derivatives[j].mean, p.derivatives[j].rest, 1.0, 1.0
		if c.density == probit || c.density == cloglog {
			mean, rest = m.link.Mean(p.linear[j])
		}
		variance := size * m.family.Variance(mean, rest)
		if c.density != poisson {
			skew, pairs = rest-mean, 1-1/size
		}
		if !(variance > 0) || pairs <= 0 {
			continue
		}
		gap, white := c.count[j]-size*mean, p.whitener.apply(&p.loading[j])
		leverage := p.derivatives[j].weight * white.dot(&white)
		out[0] += (gap*gap - skew*gap - variance*(1-pairs*leverage)) / (variance + 1)
		out[1] += gap * gap / variance
	}
}
