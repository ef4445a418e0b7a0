package multilevel

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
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
	return model.Zeros{
		Score: ref.observed[2] - ref.expected[2], Variance: ref.covariance.At(2, 2), DF: ref.df, Binomial: ref.observed[3],
	}, nil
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
