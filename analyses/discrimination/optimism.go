package discrimination

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/analyses/internal/resample"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// refittable is a binomial fit that the bootstrap can refit.
type refittable interface {
	model.Distributed
	model.Resampler
	model.Simulator
}

// optimism is Efron's bootstrap estimate (Harrell 2015, §5.3): each refit is judged on its own resample and on the
// original rows, and the mean difference is taken from the apparent figure. The apparent slope is 1.
func (o *options) optimism(ctx context.Context, pass *check.Pass, finding *check.Finding, apparent *roc) error {
	const usual, mostRows = 200, 50_000
	draws := o.Bootstrap.Value
	if !o.Bootstrap.Given() && pass.Fit.Frame().Len <= mostRows {
		draws = usual
	}
	fit, ok := pass.Fit.(refittable)
	if !ok || draws == 0 || len(fit.Frame().Random) > 0 {
		finding.Summary += ownRows
		return nil
	}
	replicates, err := resample.Each(ctx, draws, func(ctx context.Context, i int) ([]float64, error) {
		drawn, estimates, err := refit(ctx, fit, apparent.sample, pass.Key.At(i).Rand())
		if err != nil || kernel.CountFinite(estimates.Values) < len(estimates.Values) {
			return nil, err
		}
		original := apparent.sample
		original.score = grid.Predictor(fit.Frame(), estimates, estimates.Values)
		drawn.score = original.score
		slope, err := calibrationSlope(ctx, pass, fit, original.score)
		return []float64{newROC(drawn).auc - newROC(original).auc, slope}, err
	})
	if err != nil {
		return err
	}
	var optimism, slope, used float64
	for _, figures := range replicates {
		if figures != nil && kernel.Finite(figures[0]) {
			optimism, slope, used = optimism+figures[0], slope+figures[1], used+1
		}
	}
	if used < 0.9*float64(draws) {
		finding.Warn("failed_resamples", "Only %s of %s could be fitted, so the optimism may be understated.",
			content.Whole(int(used)), content.Plural(draws, "resample"))
	}
	finding.Value(content.Real("auc_optimism", "Optimism of the AUC"), optimism/used)
	finding.Value(content.Real("auc_corrected", "AUC less its optimism"), apparent.auc-optimism/used)
	finding.Value(content.Real("slope_corrected", "Calibration slope to expect"), slope/used)
	finding.Value(content.Count("bootstrap", "Bootstrap refits"), used)
	finding.Summary += optimismSentence(apparent.auc-optimism/used, slope/used)
	return nil
}

// refit fits the model to a resample of its rows or clusters. Where rows hold several trials, it resamples the trials
// within each row.
func refit(ctx context.Context, fit refittable, s sample, rng *rand.Rand) (sample, *model.Estimates, error) {
	drawn := sample{events: slices.Clone(s.events), others: slices.Clone(s.others)}
	y, weights := fit.Response()
	if grouped := slices.ContainsFunc(y, func(y float64) bool { return 0 < y && y < 1 }); grouped && s.cluster == nil &&
		!s.weighted && fit.Family().CanSample() {
		shares := slices.Clone(y)
		for row, share := range y {
			if w := model.Weight(weights, row); 0 < share && share < 1 {
				shares[row] = fit.Family().Sample(rng, share, w, 1)
				drawn.events[row], drawn.others[row] = w*shares[row], w*(1-shares[row])
			}
		}
		again, err := fit.Refit(ctx, shares)
		if err != nil {
			return drawn, nil, err
		}
		return drawn, again.Estimates(), nil
	}
	of, units := model.Units(fit)
	times := resample.Counts(rng, units)
	if of != nil {
		times = table.Take(times, of)
	}
	kernel.Mul(drawn.events, drawn.events, times)
	kernel.Mul(drawn.others, drawn.others, times)
	estimates, err := fit.Resample(ctx, times)
	return drawn, estimates, err
}

// calibrationSlope regresses the fit's response on a linear predictor (Cox 1958). It is NaN where that is constant.
func calibrationSlope(ctx context.Context, pass *check.Pass, fit model.Distributed, eta []float64) (float64, error) {
	own := fit.Frame()
	regression, err := pass.Regress(ctx, &frame.Frame{
		Data: own.Data, Rows: own.Rows, Len: own.Len,
		Design: frame.Design{X: design.Dense(own.Len, nil, eta), Names: []string{"intercept", "slope"}, Intercept: true},
	}, fit)
	if err != nil || len(regression.Estimates().Values) < 2 {
		return math.NaN(), err
	}
	return regression.Estimates().Values[1], nil
}
