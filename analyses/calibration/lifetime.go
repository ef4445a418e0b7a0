package calibration

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// lifetime checks a parametric survival model: its events against those expected, its slope and its scale.
func (r *run) lifetime(ctx context.Context, fit model.Lifetime) error {
	r.finding.Value(content.Count("events", "Events"), float64(fit.Describe().Values["events"]))
	risk, training := slices.Clone(fit.LinearPredictor()), r.pass.Fit.(model.Forecaster)
	floats.Scale(-1, risk) // a high linear predictor is a long time
	lower, upper := fit.Limits()
	times := slices.Clone(lower)
	for row, limit := range upper {
		if !math.IsInf(limit, 1) {
			times[row] = (lower[row] + limit) / 2
		}
	}
	if !r.pass.VotesOnly && fit.Frame().Censoring == formula.RightCensored {
		r.finding.Chart(riskGroups(fit.Frame(), risk)...)
	}
	if err := r.expectedEvents(training, fit, risk, times); err != nil {
		return err
	}
	rewordForTimes(r.finding.Votes)
	if err := r.slopeAndScale(ctx, fit); err != nil || r.Horizon == 0 {
		return err
	}
	return r.atHorizon(training, fit)
}

// slopeAndScale tests that the linear predictor needs no slope, and the scale no factor. The same estimates on the
// training rows give the variance that the training fit's error adds.
func (r *run) slopeAndScale(ctx context.Context, fit model.Recalibrator) error {
	slope, logScale, err := fit.Recalibration(ctx)
	var trainedSlope, trainedScale model.Correction
	if err == nil && !r.frozen() {
		trainedSlope, trainedScale, err = r.pass.Fit.(model.Recalibrator).Recalibration(ctx)
	}
	_, failed := errors.AsType[*model.Failure](err)
	if _, unavailable := errors.AsType[model.Unavailable](err); failed || unavailable {
		return nil
	} else if err != nil {
		return err
	}
	r.finding.Value(content.Real("slope", "Calibration slope"), slope.Value)
	table := r.finding.Table("recalibration", "Recalibration", "", content.Real("estimate", "Estimate"),
		content.Real("se", "Standard error"), content.Real("low", "95% from"), content.Real("high", "to"),
		content.Real("ideal", "Ideal"))
	q := dist.NormalQuantile(0.975)
	if z := (slope.Value - 1) / math.Hypot(slope.SE, trainedSlope.SE); !math.IsNaN(z) {
		table.Add("slope", slope.Value, slope.SE, slope.Value-q*slope.SE, slope.Value+q*slope.SE, 1)
		r.vote(r.slopeVote(slope.Value, dist.NormalTwoSided(z)), z, "")
	}
	if z := logScale.Value / math.Hypot(logScale.SE, trainedScale.SE); !math.IsNaN(z) {
		factor, reach := math.Exp(logScale.Value), math.Exp(q*logScale.SE)
		table.Add("scale", factor, factor*logScale.SE, factor/reach, factor*reach, 1)
		r.vote(r.scaleVote(factor, dist.NormalTwoSided(z)), z, "")
	}
	return nil
}
