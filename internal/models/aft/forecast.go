package aft

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Forecast implements model.Forecaster. The hazard is the model's at any time, also beyond this fit's follow-up.
func (f *Fit) Forecast(scored model.Fit, horizon float64) (*model.Forecast, error) {
	const h = 1e-5 // of a forward difference
	other, n := scored.(*Fit), scored.Frame().Len
	forecast := &model.Forecast{Hazard: make([]float64, n)}
	if horizon == 0 {
		forecast.Events = make([]float64, n)
	}
	location, logScale := make([]float64, n), make([]float64, n)
	parallel.Spans(n, func(first, last int) {
		for row := first; row < last; row++ {
			lo, hi := other.between(row)
			switch {
			case horizon > 0:
				lo = other.Standardize(row, horizon)
				hi = lo
			case other.model.hasEvent(row):
				forecast.Events[row] = 1
			default:
				hi = lo
			}
			hazard, shift, shrink := f.exposure(lo, hi), h/other.scale(row), math.Exp(-h)
			forecast.Hazard[row] = hazard
			location[row] = (f.exposure(lo-shift, hi-shift) - hazard) / h
			logScale[row] = (f.exposure(lo*shrink, hi*shrink) - hazard) / h
		}
	})
	forecast.Variances = f.ForecastVariances(other.Fit, location, logScale, likelihood.NoColumns(n))
	return forecast, nil
}

// Recalibration implements model.Recalibrator.
func (f *Fit) Recalibration(ctx context.Context) (slope, logScale model.Correction, err error) {
	const leastEvents = 20 // for Wald's tests to hold
	if f.model.events < leastEvents {
		return slope, logScale, errFewToRecalibrate
	}
	return f.model.likelihood().Recalibrate(ctx, f.Fit, f.model.name != exponential)
}
