package model

import (
	"context"

	"github.com/gofreport/gofreport/internal/numeric/cusum"
)

// Survival is a fit to times until an event.
type Survival interface {
	Linear
	// Concordance is Harrell's C of the linear predictor, with its standard error.
	Concordance() (c, se float64)
	// Slope is the coefficient of the linear predictor as the only covariate: 1 for a calibrated model.
	Slope(ctx context.Context) (slope, se float64, err error)
}

// ProportionalHazards is a fit whose hazard ratios can be tested for a change over time.
type ProportionalHazards interface {
	// ScoreProcesses sums the Schoenfeld residuals in at most so many bins of time.
	ScoreProcesses(points int) (ScoreProcesses, error)
}

// ScoreProcesses are each coefficient's Schoenfeld residuals, summed in the order of time. Effects are
// named by their index in ScorePaths.
type ScoreProcesses interface {
	Paths() ScorePaths
	// Schoenfeld gives Grambsch and Therneau's (1994) χ² statistics for a trend: each effect's, and all together.
	Schoenfeld() (each []float64, global float64)
	// Smooth estimates an effect as a smooth function of time.
	Smooth(effect int) EffectCurve
	// Split estimates an effect before and after a time, by one Newton step.
	Split(effect int, at float64) (before, after float64)
	// Refit is Split by a full fit.
	Refit(ctx context.Context, effect int, at float64) (before, after float64, err error)
}

// ScorePaths are the observed score processes, with their null distribution.
type ScorePaths struct {
	Effects   []HazardEffect
	Processes []cusum.Process // one for each effect
	Null      cusum.Null
}

// HazardEffect is a coefficient with a score process.
type HazardEffect struct {
	Name string
	// Term is the label of its term, and Changes the times at which the model lets that term's effect change.
	Term    string
	Changes []float64
	// Estimate is the coefficient; 0 where the model is another system's predictions.
	Estimate float64
	// RobustTrend is Schoenfeld's χ² with its variance taken from the events, summed within any clusters.
	RobustTrend float64
	// Events is the effective number of events that bear on it: (Σs²)²/Σs⁴ over its Schoenfeld residuals s.
	Events float64
}

// EffectCurve is a log hazard ratio as a function of time.
type EffectCurve struct {
	Times, Values, SE []float64
}

// Forecaster is a survival fit whose baseline hazard can be carried to other rows, to predict absolute risk.
type Forecaster interface {
	// Forecast takes the same model, frozen on other rows. With a horizon of 0 it follows each row over its
	// own interval, as far as this fit's rows were followed. Otherwise it follows each from 0 to the horizon.
	Forecast(scored Fit, horizon float64) (*Forecast, error)
}

// Forecast is what a survival model expects of other rows. Its slices are by row, without weights.
type Forecast struct {
	// Hazard is the cumulative hazard, or expected number of events. It is NaN where the model has none.
	Hazard []float64
	// Events counts the events in the time that Hazard covers. It is nil with a horizon.
	Events []float64
	// Variances gives, for each group below count, the variance that the training fit's error gives to
	// Σ multiplier·Hazard. Rows of other groups are left out.
	Variances func(groups []int32, count int, multipliers []float64) []float64
}

// DiscreteHazards is a fit whose proportional hazards can be tested where ties are too heavy for null paths.
type DiscreteHazards interface {
	// DiscreteTrends gives a standard normal deviate for a trend in each effect of ScorePaths, or NaN.
	// It gives nil where ties are not heavy, or where the events or clusters are too few.
	DiscreteTrends(ctx context.Context) ([]float64, error)
}
