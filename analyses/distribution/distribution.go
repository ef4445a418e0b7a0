// Package distribution checks that the errors have the shape that the model gives them.
package distribution

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "distribution".
var Check = &check.Check{
	Name: "distribution", Title: "Distribution of the errors", Help: help,
	Requires: standardized.Serves,
	Default: func(fit model.Fit) bool {
		f, ok := fit.(model.Distributed)
		return !ok || !f.Family().Quasi && !standardized.Binary(fit) && !standardized.ClusteredCounts(fit)
	},
	New: func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Tolerance float64 `key:"tolerance" min:"0" max:"1" default:"1" doc:"How far a tail's share may be from 0.025 while a significant test only warns. At 1 it never fails."`
}

const (
	mostQuantile = 20_000 // rows with quantile residuals
	nominalTail  = 0.025

	fewestShapiro, mostShapiro = 12, 5000
	fewestMoments              = 20
	// Up to this design effect, Shapiro and Wilk's test of residuals keeps its level.
	nearlyIndependent = 1.3
)

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	if standardized.Binary(pass.Fit) {
		return check.Skip("The mean of a binary response fixes its distribution."), nil
	}
	residuals, err := standardized.Of(pass.Fit)
	if err != nil {
		return nil, err
	}
	if residuals.Distribution == nil {
		return nil, standardized.NoDistribution
	}
	sample, err := residuals.Normal(pass.Key, mostQuantile)
	if err != nil {
		return nil, err
	}
	s, n, cluster := shapeOf(sample.Values), len(sample.Values), pass.Fit.Frame().Cluster
	deff := leverageEffect(sample) * clusterEffect(sample, s, cluster)
	name := "moments"
	var statistic, p float64
	switch effective := float64(n) / deff; {
	case !(s.variance > 1e-16):
		return nil, tooFewRows
	case cluster == nil && deff <= nearlyIndependent && fewestShapiro <= n && n <= mostShapiro:
		name = "shapiro_wilk"
		statistic, p = shapiroWilk(sample.Values)
	case effective >= fewestMoments:
		statistic, p = max(math.Abs(s.skewnessScore(effective)), math.Abs(s.kurtosisScore(effective))), s.momentsP(effective)
	default:
		return nil, tooFewRows
	}
	below, above := tails(sample.Values)
	effect := max(math.Abs(below-nominalTail), math.Abs(above-nominalTail))
	finding := &check.Finding{Summary: "The errors are not seen to have another shape than the model's. " +
		coverage(below, above)}
	finding.Value(content.Real("skewness", "Skewness"), s.skewness)
	finding.Value(content.Real("kurtosis", "Excess kurtosis"), s.kurtosis-3)
	finding.Value(content.Percent("below", "Below the 95% prediction interval"), below)
	finding.Value(content.Percent("above", "Above it"), above)
	tests := finding.Table("tests", "Test of normal residuals", "Test", content.Real("statistic", "Statistic"),
		content.P("p", "p"), content.Percent("effect", "A tail's distance from 2.5%"))
	tests.Add(name, statistic, p, effect)
	tests.Note(tableNote(name, sample, deff))
	finding.Votes = []check.Vote{{
		Name: name, P: p, Effect: effect, Tolerance: o.Tolerance, Summary: s.describe(n) + " " + coverage(below, above),
		Advice: s.advice(residuals.Gaussian), Causes: []check.Cause{{Kind: result.CauseDistribution}},
	}}
	if !pass.VotesOnly {
		finding.Chart(chart(pass.Fit, sample))
	}
	return finding, nil
}

// tails gives the shares of rows below and above their 95% prediction intervals.
func tails(z []float64) (below, above float64) {
	limit := dist.NormalQuantile(1 - nominalTail)
	for _, value := range z {
		if value < -limit {
			below++
		} else if value > limit {
			above++
		}
	}
	return below / float64(len(z)), above / float64(len(z))
}

// leverageEffect bounds the design effect of the residuals' own correlations. A row's squared correlations with
// the others sum to about q = h/(1 − h), and their fourth powers, which widen the kurtosis, to at most q².
func leverageEffect(sample *standardized.Sample) float64 {
	sum := 0.0
	for _, w := range sample.Weights {
		q := min((1-w)/w, 1)
		sum += q * q
	}
	return 1 + sum/float64(len(sample.Weights))
}

// clusterEffect is the design effect of clusters on the skewness and the kurtosis. Normal values with the
// correlation ρ have ρ³ and ρ⁴ there; the estimate from ρ is steady, and the direct ones allow for other dependence.
func clusterEffect(sample *standardized.Sample, s shape, cluster *table.Column) float64 {
	if cluster == nil {
		return 1
	}
	of, count, sd := table.Take(cluster.Codes, sample.Rows), len(cluster.Levels), math.Sqrt(s.variance)
	effectOf := func(term func(z float64) float64) float64 {
		return model.DesignEffect(of, count, func(i int) float64 { return term((sample.Values[i] - s.mean) / sd) })
	}
	others := effectOf(func(float64) float64 { return 1 }) - 1 // the rows that share a row's cluster, on average
	ofMean := effectOf(func(z float64) float64 { return z }) - 1
	return max(1+ofMean*ofMean/max(others, ofMean, 1e-9),
		effectOf(func(z float64) float64 { return z*(z*z-3) - s.skewness }),
		effectOf(func(z float64) float64 { return z*z*(z*z-6) + 6 - s.kurtosis }))
}

func chart(fit model.Fit, sample *standardized.Sample) result.Chart {
	const labelled = 3
	c := plot.NormalPlot(sample.Label, sample.Values, sample.Name(fit))
	plot.Label(&c.Series[1], labelled)
	c.Reading = "Under the model, most points stay in the grey envelope. A bow is skewness, and an S is tails that are " +
		"heavy or light."
	return c
}
