package calibration

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// survival checks a model of times until an event: its ranking and slope, and where it has a baseline hazard,
// its absolute risk.
func (r *run) survival(ctx context.Context, fit model.Survival) error {
	r.finding.Value(content.Count("events", "Events"), float64(fit.Describe().Values["events"]))
	if err := r.rankingAndSlope(ctx, fit); err != nil {
		return err
	}
	if !r.pass.VotesOnly {
		r.finding.Chart(riskGroups(fit.Frame(), fit.LinearPredictor())...)
	}
	forecaster, _ := r.pass.Fit.(model.Forecaster)
	if r.frozen() {
		forecaster = nil
	}
	if forecaster != nil {
		if err := r.expectedEvents(forecaster, fit, fit.LinearPredictor(), timesAtRisk(fit.Frame())); err != nil {
			return err
		}
	}
	if r.Horizon > 0 {
		if err := r.atHorizon(forecaster, fit); err != nil {
			return err
		}
	}
	if len(r.finding.Votes) == 0 {
		r.finding.Verdict, r.finding.Summary = result.Skipped, "These rows allow no estimate of the calibration slope."
	}
	if r.frozen() && r.BaselineSurvival == 0 {
		r.finding.Summary += noBaselineNote
	}
	return nil
}

func (r *run) rankingAndSlope(ctx context.Context, fit model.Survival) error {
	concordance, concordanceSE := fit.Concordance()
	slope, se, err := fit.Slope(ctx)
	_, failed := errors.AsType[*model.Failure](err)
	if _, unavailable := errors.AsType[model.Unavailable](err); failed || unavailable {
		slope, se = math.NaN(), math.NaN()
	} else if err != nil {
		return err
	}
	r.finding.Value(content.Real("concordance", "Concordance"), concordance)
	r.finding.Value(content.Real("slope", "Calibration slope"), slope)
	z := dist.NormalQuantile(0.975)
	figures := r.finding.Table("recalibration", "Ranking and slope", "", content.Real("estimate", "Estimate"),
		content.Real("se", "Standard error"), content.Real("low", "95% from"), content.Real("high", "to"))
	figures.Add("concordance", concordance, concordanceSE, concordance-z*concordanceSE, concordance+z*concordanceSE)
	figures.Add("slope", slope, se, slope-z*se, slope+z*se)
	trained := r.pass.Fit.Estimates()
	statistic := (slope - 1) / math.Sqrt(se*se+slopeEstimation(trained))
	if !math.IsNaN(statistic) && trained.Infinite == nil {
		r.vote(r.slopeVote(slope, dist.NormalTwoSided(statistic)), statistic, "")
	}
	r.finding.Summary = fmt.Sprintf("The tests show no miscalibration: the slope is %s, and the concordance %s.",
		content.Figure(slope), content.Figure(concordance))
	return nil
}

// slopeEstimation is the variance that the training fit's error gives the slope: one over its Wald χ²,
// where both data sets have similar covariates.
func slopeEstimation(trained *model.Estimates) float64 {
	return finiteOrZero(1 / trained.Wald(table.Sequence[int](len(trained.Names)), nil))
}

// expectedEvents compares the events with those that the training fit's hazard gives over each row's follow-up.
// Their difference is a martingale whose variance is the expected count, so they are tested as Poisson counts.
// risk ranks the rows, and times are those for which they were at risk.
func (r *run) expectedEvents(training model.Forecaster, fit model.Fit, risk, times []float64) error {
	forecast, err := training.Forecast(fit, 0)
	if err != nil {
		return err
	}
	rows := fit.Frame()
	r.countUntested(forecast.Hazard)
	poisson, _ := family.Named("poisson")
	column := func() []float64 { return make([]float64, rows.Len) }
	c := &comparison{
		Totals: exposure.Totals{Actual: column(), Expected: column(), Exposure: column(), Rate: risk},
		rows:   rows, family: poisson, weight: column(), variance: column(), cluster: clustersOf(rows),
		exact: rows.Weights == nil, binary: true, dispersionDF: math.Inf(1),
	}
	for row, hazard := range forecast.Hazard {
		w := model.Weight(rows.Weights, row)
		if c.weight[row] = w; !math.IsNaN(hazard) {
			c.Actual[row], c.Expected[row], c.variance[row] = w*forecast.Events[row], w*hazard, w*w*hazard
			c.Exposure[row] = w * times[row]
		}
	}
	if !(kernel.Sum(c.Expected) > 0 && kernel.Sum(c.Exposure) > 0) {
		return nil
	}
	c.setEstimation(forecast.Variances, c.weight)
	all, splits, err := r.compare(c)
	if err != nil {
		return err
	}
	if r.voteOnSplits(c, splits); !r.pass.VotesOnly {
		c.tabulate(r.finding, all, splits)
		for _, by := range splits {
			r.finding.Chart(c.factorChart(by, "event rate"))
		}
	}
	return nil
}

func timesAtRisk(rows *frame.Frame) []float64 {
	start, stop, _ := rows.Surv()
	times := slices.Clone(stop.Values)
	if start != nil {
		kernel.Axpy(-1, start.Values, times)
	}
	return times
}

// setEstimation takes the training fit's error from a forecast's variances, which are nil for a frozen model.
func (c *comparison) setEstimation(variances func([]int32, int, []float64) []float64, weights []float64) {
	if variances != nil {
		c.estimation = func(groups []int32, count int, _ []float64) []float64 { return variances(groups, count, weights) }
	}
}

// countUntested counts the rows for which a forecast has no hazard.
func (r *run) countUntested(hazards []float64) {
	lacking := len(slices.DeleteFunc(slices.Clone(hazards), func(h float64) bool { return !math.IsNaN(h) }))
	r.untested = max(r.untested, float64(lacking)/float64(len(hazards)))
}
