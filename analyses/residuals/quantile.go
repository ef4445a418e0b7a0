package residuals

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/analyses/internal/resample"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// quantilePlot is one kind of residual, in order.
type quantilePlot struct {
	kind   model.Figure
	half   bool
	n      int // residuals that exist
	scores plot.Scores
	sample []int32 // the rows that the kind has, unless it has all
}

func newQuantilePlot(kind model.Figure, half bool) quantilePlot {
	q := quantilePlot{kind: kind, half: half, n: kernel.CountFinite(kind.Values)}
	if half {
		q.scores = plot.HalfNormalScores(q.n)
	} else {
		q.scores = plot.NormalScores(q.n)
	}
	return q
}

func (o *options) quantilePlots(
	ctx context.Context, pass *check.Pass, all model.Residuals, normal []model.Figure, outlying model.Figure,
	sample []int32,
) (charts []result.Chart, err error) {
	var plots []quantilePlot
	for _, kind := range normal {
		q := newQuantilePlot(kind, false)
		if kind.Key == all.Normal.Key {
			q.sample = sample
		}
		plots = append(plots, q)
	}
	plots = append(plots, newQuantilePlot(outlying, true))
	samples, err := o.simulate(ctx, pass, plots)
	if err != nil {
		return nil, err
	}
	const leastDraws = 10
	first := 0
	for _, q := range plots {
		low, high, drawn := plot.Envelope(samples, first, len(q.scores.Ranks), leastDraws)
		first += len(q.scores.Ranks)
		source := fmt.Sprintf("The envelope is from %d simulated data sets.", drawn)
		if low == nil {
			if source = "There is no envelope, as the model was not simulated."; q.kind.Key == all.Normal.Key && !q.half {
				source = "The envelope is that of a normal sample."
				low, high = q.scores.NormalEnvelope()
			}
		}
		charts = append(charts, q.chart(pass.Fit, low, high, source))
	}
	return charts, nil
}

// simulate gives, for each simulated data set, the ordered residuals of all plots end to end.
func (o *options) simulate(ctx context.Context, pass *check.Pass, plots []quantilePlot) ([][]float64, error) {
	const quickCells, quickDraws = 20_000, 39
	simulator, ok := pass.Fit.(model.Simulator)
	draws := o.Simulations
	if draws == automatic && pass.Fit.Frame().Len*len(pass.Fit.Estimates().Names) <= quickCells {
		draws = quickDraws
	}
	if !ok || draws <= 0 {
		return nil, nil
	}
	samples, err := resample.Each(ctx, draws, func(ctx context.Context, i int) (ordered []float64, err error) {
		key := pass.Key.At(i)
		refit, err := model.SimulateFit(ctx, simulator, key.Rand())
		if err != nil {
			return nil, err
		}
		all := refit.(model.Residual).Residuals(key.Named("ties")).All
		for _, q := range plots {
			if kind, _ := find(all, q.kind.Key); kernel.CountFinite(kind.Values) == q.n {
				ordered = append(ordered, q.scores.Ordered(kind.Values)...)
			} else {
				ordered = append(ordered, slices.Repeat([]float64{math.NaN()}, len(q.scores.Ranks))...)
			}
		}
		return ordered, nil
	})
	if _, unavailable := errors.AsType[model.Unavailable](err); unavailable {
		return nil, nil
	}
	return samples, err
}

func (q quantilePlot) chart(fit model.Fit, low, high []float64, source string) result.Chart {
	id := fit.Frame().ID
	if q.sample != nil {
		id = func(i int) string { return fit.Frame().ID(int(q.sample[i])) }
		source += " The plot is of an even sample of " + content.Plural(len(q.sample), "row") + "."
	}
	points, note := q.scores.Series("Rows", q.kind.Values, id)
	plot.Label(&points, labelled)
	chart := result.Chart{
		Name: "normal:" + q.kind.Key, Title: q.kind.Label + ", normal plot", X: result.Axis{Title: "Normal quantile"},
		Y:    result.Axis{Title: q.kind.Label},
		Note: strings.TrimSpace(source + " " + note), Series: []result.Series{points},
		Reading: "Under the model, most points stay in the grey envelope. A steeper line is overdispersion; ends that bend " +
			"away are heavy tails or skewness.",
	}
	if q.half {
		chart.Name, chart.Title, chart.X.Title, chart.Y.Title = "half_normal:"+q.kind.Key, q.kind.Label+", half-normal plot",
			"Half-normal quantile", "Size of the residual"
		chart.Reading = "An outlier breaks away from the trend at the top right. If most points lie above the envelope, " +
			"the data vary more than the model allows."
	}
	switch {
	case low == nil && q.half:
		chart.Reading = "An outlier breaks away from the trend at the top right. The points need not follow a straight line."
	case low == nil:
		chart.Reading = "Ends that bend away from a straight line are heavy tails or skewness. Residuals of small counts " +
			"bend even under a correct model."
	default:
		band := plot.NullBand("95% envelope", q.scores.Quantiles, low, high)
		chart.Series = []result.Series{band, points}
	}
	return chart
}
