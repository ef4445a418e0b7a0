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

// testSlope is the score test of a slope of 1, given the intercept: Σ m·(w·y − w·μ) with m = (η − η̄)·μ′/V.
// Its variance is the model's, at the overall level of these rows if that is higher. It is raised where the rows
// scatter more than that about the recalibrated line, and the p-value allows for skewness.
func (s *scored) testSlope(eta []float64, all total) (z, p float64) {
	multipliers, centred := make([]float64, len(eta)), make([]float64, len(eta))
	var mean, levelInformation, level float64
	for row := range eta {
		m := finiteOrZero(s.gradient[row] / s.variance[row])
		multipliers[row], level = m, level+m*(s.Actual[row]-s.Expected[row])
		mean, levelInformation = mean+m*s.gradient[row]*finiteOrZero(eta[row]), levelInformation+m*s.gradient[row]
	}
	var score, information, third float64
	for row := range eta {
		centred[row] = finiteOrZero(eta[row] - mean/levelInformation)
		m, v, mu := multipliers[row]*centred[row], s.variance[row], s.Expected[row]/s.weight[row]
		multipliers[row], score, information = m, score+m*(s.Actual[row]-s.Expected[row]), information+m*m*v
		third += finiteOrZero(m * m * m * v * v / s.weight[row] * s.family.VarianceRate(mu, 1-mu))
	}
	everyRow := make([]int32, len(eta))
	scatter := s.scatters(everyRow, 1, func(row, _ int) unit {
		m, fitted := multipliers[row], s.gradient[row]*(level/levelInformation+centred[row]*score/information)
		return unit{
			residual: m * (s.Actual[row] - s.Expected[row] - fitted), share: m * m * s.variance[row] / information,
			variance: m * m * max(s.variance[row], s.recentred(row, &all).variance),
		}
	})[0]
	observed, floor := scatter.dispersion(), dispersion{1, s.dispersionDF}
	if s.ownDispersion && observed.df >= 1 {
		floor = dispersion{min(all.dispersion, 1), all.df}
	}
	d, variance := observed.atLeast(floor), scatter.variance
	if s.cluster != nil || all.dispersion > 1 && !s.family.FreeDispersion() {
		d.df = min(d.df, observed.df)
	}
	if s.dependent != nil {
		variances, df := s.dependent(everyRow, 1, multipliers)
		d = dispersion{variances[0] / variance, df[0]}
	}
	if variance *= d.ratio; s.estimation != nil {
		variance += s.estimation(everyRow, 1, multipliers)[0]
	}
	if z = score / math.Sqrt(variance); d.df < 1 || math.IsNaN(z) {
		return math.NaN(), math.NaN()
	}
	below, above := dist.SkewedTails(z, third/math.Pow(information, 1.5))
	return z, min(max(dist.TTwoSided(z, d.df), 2*min(below, above)), 1)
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
		rows := &frame.Frame{Data: s.rows.Data, Rows: s.rows.Rows, Len: s.rows.Len, Cluster: s.rows.Grouping()}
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
		if s.dependent != nil { // it would need independent clusters
			se = math.NaN()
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
