package ordinal

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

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

// WithIntercept implements model.Ordinal.
func (f *Fit) WithIntercept(other model.Fit) *model.Estimates {
	e, thresholds, theirs := *f.Estimates(), f.EstimatesOf(thresholdBlock), other.Parameters()
	var shared []int
	for k, name := range thresholds.Names {
		if _, found := theirs.Lookup(model.ThresholdPart, name); found {
			shared = append(shared, k)
		}
	}
	if len(shared) == 0 {
		return &e
	}
	p, intercept := len(e.Names), 0.0
	first := p + len(f.EstimatesOf(scaleBlock).Names) // of the thresholds, among all parameters
	combinations := mat.NewDense(p+1, first+len(thresholds.Names), nil)
	for j := range p {
		combinations.Set(j, j, 1)
	}
	for _, k := range shared {
		combinations.Set(p, first+k, -1/float64(len(shared)))
		intercept -= thresholds.Values[k] / float64(len(shared))
	}
	e.Names, e.Values = slices.Concat(e.Names, []string{"(Intercept)"}), slices.Concat(e.Values, []float64{intercept})
	if e.Infinite != nil {
		e.Infinite = slices.Concat(e.Infinite, []bool{thresholds.Infinite != nil})
	}
	if !f.Frozen() {
		e.Covariance = model.Sandwich(combinations, f.Covariance())
	}
	return &e
}
