package ordinal

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// CumulativeProbabilities implements model.Ordinal.
func (f *Fit) CumulativeProbabilities(k int) []float64 {
	probabilities := make([]float64, f.Frame().Len)
	for row := range probabilities {
		_, hi := f.between(row, k)
		probabilities[row] = dist.CDF(f.model.z, hi)
	}
	return probabilities
}

// ScoreVariances implements model.Ordinal. The expected score is the last one less Σ (sₖ₊₁ − sₖ)·F((θₖ − η)/σ).
func (f *Fit) ScoreVariances(scored model.Fit, scores []float64) func([]int32, int, []float64) []float64 {
	if f.Frozen() {
		return nil
	}
	other, n := scored.(*Fit), scored.Frame().Len
	location, logScale := make([]float64, n), make([]float64, n)
	thresholds := &design.Matrix{Rows: n, Cols: len(scores) - 1}
	for k := range thresholds.Cols {
		rise := scores[k+1] - scores[k]
		if rise == 0 {
			continue
		}
		slopes := make([]float64, n)
		for row := range slopes {
			_, z := other.between(row, k)
			logDensity, _, _ := f.model.z.LogDensity(z)
			change := rise * math.Exp(logDensity)
			slopes[row] = -change / other.scale(row)
			location[row], logScale[row] = location[row]-slopes[row], logScale[row]+change*z
		}
		thresholds.Slots = append(thresholds.Slots, design.Slot{Columns: []int32{int32(k)}, Values: slopes})
	}
	return f.ForecastVariances(other.Fit, location, logScale, thresholds)
}

// Recalibration implements model.Recalibrator. The thresholds are estimated again.
func (f *Fit) Recalibration(ctx context.Context) (slope, logScale model.Correction, err error) {
	m := f.model.withoutEmpty()
	if len(m.categories) < 2 {
		return slope, logScale, errOneCategory
	}
	return m.likelihood().Recalibrate(ctx, f.Fit, false)
}
