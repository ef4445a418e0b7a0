package calibration

import (
	"context"
	"errors"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// predictor is the link of the predicted mean, and its part that is not exposure.
func (s *scored) predictor() (whole, own []float64) {
	whole = s.fit.LinearPredictor()
	if len(s.rows.Random) > 0 {
		whole = make([]float64, s.rows.Len)
		for row, mu := range s.fit.Fitted() {
			whole[row] = s.fit.Link().Eta(mu)
		}
	}
	if !s.offsetIsExposure() {
		return whole, whole
	}
	own = make([]float64, len(whole))
	for row := range own {
		own[row] = whole[row] - s.rows.Offset[row]
	}
	return whole, own
}

// slopeMultipliers make a total the score of the slope given the intercept: (η − η̄)·μ′/V.
func (s *scored) slopeMultipliers(eta []float64) []float64 {
	var sum, weight float64
	multipliers := make([]float64, len(eta))
	for row := range eta {
		multipliers[row] = finiteOrZero(s.gradient[row] / s.variance[row])
		sum, weight = sum+multipliers[row]*s.gradient[row]*finiteOrZero(eta[row]), weight+multipliers[row]*s.gradient[row]
	}
	for row := range eta {
		multipliers[row] *= finiteOrZero(eta[row] - sum/weight)
	}
	return multipliers
}

// recalibrate regresses the response on the linear predictor (Cox 1958): with a slope of 1 for the
// intercept, and freely for the slope, which is NaN where it cannot be estimated.
func (s *scored) recalibrate(
	ctx context.Context, audit check.Audit, finding *check.Finding, whole, own []float64,
) (slope float64, err error) {
	finite := kernel.CountFinite(whole) == len(whole)
	var exposure []float64
	if s.offsetIsExposure() {
		exposure = s.rows.Offset
	}
	table := finding.Table("recalibration", "Recalibration", "", content.Real("estimate", "Estimate"),
		content.Real("se", "Standard error"),
		content.Real("low", "95% from"), content.Real("high", "to"), content.Real("ideal", "Ideal"))
	for k, name := range []string{"intercept", "slope"} {
		rows := &frame.Frame{Data: s.rows.Data, Rows: s.rows.Rows, Len: s.rows.Len, Cluster: s.cluster}
		rows.X, rows.Names, rows.Intercept, rows.Offset = design.Dense(s.rows.Len, nil), []string{"intercept"}, true, whole
		if name == "slope" {
			rows.X, rows.Names, rows.Offset = design.Dense(s.rows.Len, nil, own), []string{"intercept", "slope"}, exposure
		}
		estimate, se := math.NaN(), math.NaN()
		if finite {
			if estimate, se, err = s.lastCoefficient(ctx, audit, rows); err != nil {
				return 0, err
			}
		}
		halfWidth := dist.NormalQuantile(0.975) * se
		finding.Value(content.Real(name, "Calibration "+name), estimate)
		table.Add(name, estimate, se, estimate-halfWidth, estimate+halfWidth, float64(k))
		slope = estimate
	}
	return slope, nil
}

// lastCoefficient gives the larger of the model's and the robust standard error.
func (s *scored) lastCoefficient(
	ctx context.Context, audit check.Audit, rows *frame.Frame,
) (estimate, se float64, err error) {
	none := math.NaN()
	fit, err := audit.Regress(ctx, rows, s.fit)
	if _, failed := errors.AsType[*model.Failure](err); failed {
		return none, none, nil
	} else if err != nil {
		return none, none, err
	}
	e, last := fit.Estimates(), len(rows.Names)-1
	if len(e.Values) <= last || e.IsInfinite(last) {
		return none, none, nil
	}
	return e.Values[last], max(e.SE(last), math.Sqrt(fit.Sandwich().At(last, last))), nil
}
