package multilevel

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// TestCorrelation tests the conditional residuals for serial correlation within the levels of one factor. A nil time
// is the order of the rows. Statistic is Hotelling's T². A lag that the data do not reach has the correlation NaN.
func (f *Fit) TestCorrelation(
	ctx context.Context, key random.Key, draws int, time []float64, lags int,
) (model.Test, []float64, error) {
	const fewestPairs, mostLags = 10, 40
	factor, series := f.series(time)
	if series == nil {
		return model.Test{}, nil, errNoSeries
	}
	var pairs []float64
	for _, rows := range series {
		for lag := 1; lag <= lags && lag < len(rows); lag++ {
			if lag > len(pairs) {
				pairs = append(pairs, 0)
			}
			pairs[lag-1] += float64(len(rows) - lag)
		}
	}
	ref, err := f.bootstrap(ctx, key, max(cmp.Or(draws, 200), 5*min(len(pairs), mostLags)),
		func(y []float64, mode *laplace.Mode) []float64 { return f.laggedProducts(y, mode, series, len(pairs)) })
	if err != nil {
		return model.Test{}, nil, err
	}
	correlations, gaps, tested := slices.Repeat([]float64{math.NaN()}, lags), slices.Clone(ref.observed), 1
	kernel.Axpy(-1, ref.expected, gaps)
	for k, count := range pairs {
		if correlations[k] = min(max(gaps[k]/count, -1), 1); count >= fewestPairs && k < mostLags {
			tested = k + 1
		}
	}
	// The sums over all lags are linearly dependent, and a random slope removes further dimensions.
	root := cholesky.Factorize(ref.covariance.SliceSym(0, tested).(*mat.SymDense), pairs, 0.02)
	test := model.Test{
		SimulatedMoments: true,
		Subject:          "Even given the random effects, residuals within a level of " + f.Groups[factor].Name,
	}
	for k, value := range root.Forward(gaps)[:tested] {
		if !root.Depends(k) {
			test.Statistic, test.DF = test.Statistic+value*value, test.DF+1
		}
		if math.Abs(correlations[k]) > math.Abs(test.Effect) {
			test.Effect = correlations[k]
		}
	}
	if test.DF == 0 {
		return model.Test{}, nil, ErrNoLagLeft
	}
	left := ref.df - test.DF + 1
	if test.P = dist.FTail(test.Statistic*left/(ref.df*test.DF), test.DF, left); pairs[0] < fewestPairs {
		test.Invalid = TooFewPairs
	}
	return test, correlations, nil
}

// series lists, in order of time, the rows of each level that has three or more at more than one time. The factor
// is the first of the formula with such levels, or the innermost of those nested in it.
func (f *Fit) series(time []float64) (factor int, series [][]int32) {
	when := func(row int32) float64 {
		if time == nil {
			return float64(row)
		}
		return time[row]
	}
	for k, group := range f.Groups {
		if series != nil && !frame.Nested(group, f.Groups[factor]) {
			continue
		}
		var own [][]int32
		for _, rows := range f.layout.Factors[k].RowsByLevel() {
			rows = slices.DeleteFunc(rows, func(row int32) bool { return f.power[row] == 0 || math.IsNaN(when(row)) })
			slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(when(a), when(b)) })
			if len(rows) > 2 && when(rows[0]) != when(rows[len(rows)-1]) {
				own = append(own, rows)
			}
		}
		if own != nil {
			factor, series = k, own
		}
	}
	return factor, series
}

func (f *Fit) laggedProducts(y []float64, mode *laplace.Mode, series [][]int32, lags int) []float64 {
	sums := make([]float64, lags)
	var residuals []float64
	for _, rows := range series {
		residuals = residuals[:0]
		for _, row := range rows {
			mean, variance := f.rowAt(int(row), mode.Linear[row]).moments()
			if f.discrete() {
				variance += model.LeastSpread / (f.size[row] * f.size[row])
			}
			residuals = append(residuals, (y[row]-mean)/math.Sqrt(variance))
		}
		model.AddLaggedProducts(residuals, sums)
	}
	return sums
}
