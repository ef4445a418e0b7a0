package randomeffects

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
	"github.com/gofreport/gofreport/result"
)

// caterpillar plots the predictions in their order, with intervals.
func caterpillar(effect model.PredictedEffect) result.Chart {
	const most, ends = 200, 20
	order := ranked(effect)
	stride := (len(order) + most - 1) / most
	series := result.Series{Name: "Prediction and 95% interval", Mark: result.MarkIntervals, Unit: effect.Group.Name}
	for rank, i := range order {
		if rank%stride == 0 || rank < ends || rank >= len(order)-ends {
			mode, half := effect.Mode[i], z95*effect.SE[i]
			series.X, series.Rows = append(series.X, float64(rank+1)), append(series.Rows, effect.Group.Levels[i])
			series.Y, series.Low, series.High = append(series.Y, mode), append(series.Low, mode-half),
				append(series.High, mode+half)
		}
	}
	series.Y, series.Low, series.High = plot.Round(series.Y), plot.Round(series.Low), plot.Round(series.High)
	chart := result.Chart{
		Name: "effects:" + key(effect), Title: fmt.Sprintf("Predicted %s by %s", inWords(effect), effect.Group.Name),
		Reading: "Each point is one cluster's predicted effect, with its 95% interval. An interval clear of 0 marks a " +
			"cluster that differs from the typical one.",
		X: result.Axis{Title: "Rank of " + effect.Group.Name}, Y: result.Axis{Title: "Predicted effect"},
		Series: []result.Series{series}, Guides: []result.Guide{{At: 0}},
	}
	if len(series.X) < len(order) {
		chart.Note = fmt.Sprintf("%d of %s clusters are shown: both ends, and evenly spaced ranks between.", len(series.X),
			content.Whole(len(order)))
	}
	return chart
}

// quantilePlot holds one effect's standardized predictions on simulated responses.
type quantilePlot struct {
	scores    plot.Scores
	count     int
	mean, sd  float64     // of the observed ones
	simulated [][]float64 // by draw: the order statistics, or nil for a draw without spread
}

func withoutNaN(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

// simulateQuantiles gives nil for an effect with too few distinct predictions to plot. Each simulated
// sample gets the observed mean and spread, which stands in for estimating the parameters again.
func simulateQuantiles(
	ctx context.Context, key random.Key, fit model.HasRandomEffects, effects []model.PredictedEffect, draws int,
) ([]*quantilePlot, error) {
	plots := make([]*quantilePlot, len(effects))
	for d, effect := range effects {
		values := withoutNaN(effect.Standardized)
		if mean, sd := stat.MeanStdDev(values, nil); len(values) > 2 && sd > 0 {
			plots[d] = &quantilePlot{plot.NormalScores(len(values)), len(values), mean, sd, make([][]float64, draws)}
		}
	}
	advance := progress.Start(ctx, draws)
	return plots, parallel.Each(ctx, draws, func(draw int) error {
		defer advance(1)
		for d, effect := range fit.SimulateEffects(key.At(draw).Rand()) {
			values, p := withoutNaN(effect.Standardized), plots[d]
			if mean, sd := stat.MeanStdDev(values, nil); p != nil && len(values) == p.count && sd > 0 {
				p.simulated[draw] = p.scores.Ordered(values)
				for k, value := range p.simulated[draw] {
					p.simulated[draw][k] = p.mean + (value-mean)*p.sd/sd
				}
			}
		}
		return nil
	})
}

func (p *quantilePlot) chart(effect model.PredictedEffect) result.Chart {
	points, note := p.scores.Series("Clusters", effect.Standardized, func(i int) string { return effect.Group.Levels[i] })
	points.Unit = effect.Group.Name
	plot.Label(&points, 3)
	chart := result.Chart{
		Name: "quantiles:" + key(effect), Title: "Normal quantile plot of the " + inFull(effect), Note: note,
		Reading: "With normal random effects, each point falls in the grey envelope 19 times in 20. A bend out of it " +
			"suggests skewness, a step two kinds of cluster, and a lone point an outlier.",
		X: result.Axis{Title: "Normal quantile"}, Y: result.Axis{Title: "Standardized prediction"},
	}
	if low, high, _ := plot.Envelope(p.simulated, 0, len(p.scores.Ranks), 1); low != nil {
		chart.Series = append(chart.Series, plot.NullBand("95% envelope", p.scores.Quantiles, low, high))
	}
	chart.Series = append(chart.Series, points)
	return chart
}

// outlier finds a cluster beyond both Bonferroni's bound and the simulated extremes; -1 if there is none.
func (p *quantilePlot) outlier(effect model.PredictedEffect, alpha float64) (level int, z float64) {
	level = -1
	lowest, highest := plot.SortedAt(p.simulated, 0), plot.SortedAt(p.simulated, len(p.scores.Ranks)-1)
	if len(lowest) == 0 {
		return level, 0
	}
	cut := int(alpha / 2 * float64(len(lowest)))
	bound := -dist.NormalQuantile(alpha / float64(2*p.count))
	for i, value := range effect.Standardized {
		if math.Abs(value) > max(bound, math.Abs(z)) && (value < lowest[cut] || value > highest[len(highest)-1-cut]) {
			level, z = i, value
		}
	}
	return level, z
}
