package glmm

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

var _ model.MixedZeros = (*Fit)(nil)

// CanCompareZeros implements model.MixedZeros.
func (f *Fit) CanCompareZeros() error {
	switch m := f.model; {
	case m.density == gaussian || !m.wholeCounts():
		return multilevel.ErrNoCounts
	case m.binary():
		return multilevel.ErrBinaryZeros
	}
	return nil
}

// CompareZeros implements model.MixedZeros.
func (f *Fit) CompareZeros(ctx context.Context, key random.Key) (model.Zeros, error) {
	ref, err := f.simulateCounts(ctx, key, 0)
	if err != nil {
		return model.Zeros{}, err
	}
	return model.Zeros{
		Score: ref.observed[2] - ref.mean[2], Variance: ref.covariance.At(2, 2), DF: math.Inf(1), Binomial: ref.observed[3],
	}, nil
}

// excessZeros gives a cluster's Σ(1(y = 0) − P(0)) and ΣP(0)(1 − P(0)), at its mode.
func (m *prepared) excessZeros(c *cluster, p *posterior, out []float64) {
	for j, size := range c.size {
		if size == 0 {
			continue
		}
		mean, rest := m.link.Mean(p.linear[j])
		zero := math.Exp(m.family.LogMass(0, mean, rest, size))
		if out[0], out[1] = out[0]-zero, out[1]+zero*(1-zero); c.count[j] == 0 {
			out[0]++
		}
	}
}
