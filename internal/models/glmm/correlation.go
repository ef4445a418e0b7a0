package glmm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// TestCorrelation tests for serial correlation beyond the random effects. Where time varies within
// clusters it looks at the conditional residuals within each. Where it does not, as with an effect
// for each observation, it looks at the series of predicted effects. A nil time is the order of the
// rows. Statistic is a χ². A lag that the data do not reach has the correlation NaN.
func (f *Fit) TestCorrelation(
	ctx context.Context, key random.Key, draws int, time []float64, lags int,
) (model.Test, []float64, error) {
	m := f.model
	if lags < 1 {
		return model.Test{}, nil, fmt.Errorf("%d lags leave nothing to test", lags)
	}
	when := func(j int) float64 {
		if time == nil {
			return float64(m.frameRow(j))
		}
		return time[m.frameRow(j)]
	}
	// series lists each cluster's used rows in order of time, as positions within the cluster.
	series, within := make([][]int32, m.clusters()), false
	var timed []int // clusters that have such a row
	for i := range series {
		lo, hi := m.span(i)
		for j := lo; j < hi; j++ {
			if m.size[j] > 0 && !math.IsNaN(when(j)) {
				series[i] = append(series[i], int32(j-lo))
			}
		}
		if rows := series[i]; len(rows) > 0 {
			slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(when(lo+int(a)), when(lo+int(b))) })
			within = within || when(lo+int(rows[0])) != when(lo+int(rows[len(rows)-1]))
			timed = append(timed, i)
		}
	}
	correlations := slices.Repeat([]float64{math.NaN()}, lags)
	var test model.Test
	var err error
	if within {
		test, err = f.correlationWithin(ctx, key, draws, series, correlations)
	} else {
		test, err = f.correlationBetween(key, timed, func(i int) float64 {
			return when(int(m.starts[i] + series[i][0]))
		}, correlations)
	}
	return test, correlations, err
}

func (f *Fit) correlationWithin(
	ctx context.Context, key random.Key, draws int, series [][]int32, correlations []float64,
) (model.Test, error) {
	m := f.model
	pairs, informative := make([]float64, len(correlations)), 0
	for _, rows := range series {
		if len(rows) > 2 {
			informative++
			for lag := 1; lag <= len(pairs) && lag < len(rows); lag++ {
				pairs[lag-1] += float64(len(rows) - lag)
			}
		}
	}
	if informative == 0 {
		return model.Test{}, model.Unavailable(fmt.Sprintf(shortClusters, m.group.Name))
	}
	if reached := slices.Index(pairs, 0); reached >= 0 {
		pairs = pairs[:reached]
	}
	ref, err := f.simulateNull(ctx, key, draws,
		statistic{len(pairs), func(_ *cluster, p *posterior, first int, out []float64) {
			laggedProducts(p, series[m.group.Codes[m.frameRow(first)]], out)
		}})
	if err != nil {
		return model.Test{}, err
	}
	const fewestPairs = 10 // for a lag to enter the test
	tested, gaps := 1, slices.Clone(ref.observed)
	kernel.Axpy(-1, ref.mean, gaps)
	for k, count := range pairs {
		if correlations[k] = min(max(gaps[k]/count, -1), 1); count >= fewestPairs {
			tested = k + 1
		}
	}
	distance, df := mahalanobis(ref.covariance, pairs[:tested])
	if df == 0 {
		return model.Test{}, multilevel.ErrNoLagLeft
	}
	null := make([]float64, len(ref.totals))
	for d, total := range ref.totals {
		null[d] = distance(total)
	}
	test := model.Test{Statistic: distance(gaps), DF: df, Effect: largest(correlations[:tested]), SimulatedMoments: true}
	// The covariance is itself estimated, which inflates the distance as it does Hotelling's T².
	test.P = portmanteauTail(test.Statistic*max(1-(df+1)/float64(len(null)*informative), 0), df, null)
	if pairs[0] < fewestPairs {
		test.Invalid = multilevel.TooFewPairs
	}
	return test, nil
}

// laggedProducts is model.AddLaggedProducts for a cluster's conditional residuals.
func laggedProducts(p *posterior, rows []int32, out []float64) {
	if len(rows) < 3 {
		return
	}
	var buffer [32]float64
	residuals := buffer[:0]
	for _, j := range rows {
		weight := p.derivatives[j].weight
		if p.derivatives[j].weightSlope != 0 { // not Gaussian
			weight += model.LeastSpread
		}
		residuals = append(residuals, p.derivatives[j].slope/math.Sqrt(max(weight, 1e-300)))
	}
	model.AddLaggedProducts(residuals, out)
}

// mahalanobis gives the squared distance x′Σ⁺x over the first len(pairs) lags, and the rank of Σ. Σ can be
// singular: the sums over all lags are linearly dependent, and a random slope removes further dimensions.
func mahalanobis(covariance *mat.SymDense, pairs []float64) (distance func([]float64) float64, df float64) {
	scaled := mat.NewSymDense(len(pairs), nil)
	for a := range pairs {
		for b := range a + 1 {
			scaled.SetSym(b, a, covariance.At(a, b)/math.Sqrt(pairs[a]*pairs[b]))
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	var axes [][]float64
	if eigen.Factorize(scaled, true) {
		eigen.VectorsTo(&vectors)
		values := eigen.Values(nil)
		for k, value := range values {
			if value > max(0.02*values[len(values)-1], 1e-9) {
				axis := mat.Col(nil, k, &vectors)
				for a := range axis {
					axis[a] /= math.Sqrt(value * pairs[a])
				}
				axes = append(axes, axis)
			}
		}
	}
	return func(gaps []float64) (sum float64) {
		for _, axis := range axes {
			along := kernel.Dot(axis, gaps)
			sum += along * along
		}
		return sum
	}, float64(len(axes))
}

// portmanteauTail is the χ² p-value. Where 100 or more simulated null values have a heavier tail, it
// comes from a scaled χ² with their mean and variance instead.
func portmanteauTail(statistic, df float64, null []float64) float64 {
	p := dist.ChiSquareTail(statistic, df)
	if len(null) >= 100 {
		if mean, variance := stat.MeanVariance(null, nil); variance > 2*mean*mean/df {
			p = max(p, dist.ChiSquareTail(statistic*2*mean/variance, 2*mean*mean/variance))
		}
	}
	return p
}

// largest is the value farthest from 0.
func largest(values []float64) float64 {
	return slices.MaxFunc(values, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
}
