package glmm

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// correlationBetween is Ljung and Box's test on the clusters' standardized scores for their first
// effect. They equal the standardized predicted effects, but are defined also where the variance is 0.
func (f *Fit) correlationBetween(
	key random.Key, clusters []int, when func(i int) float64, correlations []float64,
) (model.Test, error) {
	scores := make([]float64, f.state.clusters())
	visit := func(i int, c *cluster, p *posterior) {
		var score, information float64
		var shared vec
		for j, z := range c.z {
			score += z[0] * p.derivatives[j].slope
			information += z[0] * z[0] * p.derivatives[j].weight
			shared.add(z[0]*p.derivatives[j].weight, &p.loading[j])
		}
		if shared = p.whitener.apply(&shared); information > shared.dot(&shared) {
			scores[i] = score / math.Sqrt(information-shared.dot(&shared))
		}
	}
	f.state.eachPosterior(f.modes(), func(int) func(int, *cluster, *posterior) { return visit })
	slices.SortStableFunc(clusters, func(a, b int) int { return cmp.Compare(when(a), when(b)) })
	series, ties := make([]float64, len(clusters)), 0
	for k, i := range clusters {
		if series[k] = scores[i]; k > 0 && when(i) == when(clusters[k-1]) {
			ties++
		}
	}
	if len(series) < 4 || slices.Min(series) == slices.Max(series) {
		return model.Test{}, errShortSeries
	}
	mean := stat.Mean(series, nil)
	for k := range series {
		series[k] -= mean
	}
	correlations = correlations[:min(len(correlations), len(series)/2)]
	test := model.Test{Statistic: model.LjungBox(series, correlations), Subject: "The predicted random effects"}
	test.DF, test.Effect = float64(len(correlations)), largest(correlations)
	var null []float64
	if len(series) <= 5000 { // beyond, χ² holds however skewed the scores
		rng, unused := key.Rand(), make([]float64, len(correlations))
		for range 400 {
			rng.Shuffle(len(series), func(a, b int) { series[a], series[b] = series[b], series[a] })
			null = append(null, model.LjungBox(series, unused))
		}
	}
	test.P, test.SimulatedMoments = portmanteauTail(test.Statistic, test.DF, null), null != nil
	if 10*ties > len(series) {
		test.Invalid = fmt.Sprintf(tiedTimes, f.model.group.Name)
	}
	return test, nil
}
