package aft

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Fit is a fitted or frozen parametric survival model.
type Fit struct {
	*likelihood.Fit
	model *Model
}

// Parameters implements model.Fit. A single σ is given as itself, and not as its logarithm.
func (f *Fit) Parameters() model.Parameters {
	if !f.model.hasOneScale() {
		return f.Fit.Parameters()
	}
	return append(f.Estimates().Parameters(f.Frame().Names),
		model.Parameter{Part: model.ScalePart, Name: "scale", Value: f.scale(0)})
}

func (f *Fit) scale(row int) float64 { return math.Exp(f.Predictor(likelihood.LogScale)[row]) }

// Limits implements model.Lifetime.
func (f *Fit) Limits() (lower, upper []float64) { return f.model.lower, f.model.upper }

// Distribution implements model.Lifetime.
func (f *Fit) Distribution() (name string, z dist.Standard) { return f.model.name, f.model.z }

// Standardize implements model.Lifetime.
func (f *Fit) Standardize(row int, t float64) float64 { return f.standardizeLog(row, math.Log(t)) }

func (f *Fit) standardizeLog(row int, logTime float64) float64 {
	return (logTime - f.LinearPredictor()[row]) / f.scale(row)
}

// between gives a row's standardized limits.
func (f *Fit) between(row int) (lo, hi float64) {
	eta, scale := f.LinearPredictor()[row], f.scale(row)
	return (f.model.logLower[row] - eta) / scale, (f.model.logUpper[row] - eta) / scale
}

// quantile is the time by which a row has had its event with probability p.
func (f *Fit) quantile(row int, p float64) float64 {
	return math.Exp(f.LinearPredictor()[row] + f.scale(row)*f.model.z.Quantile(p))
}

// SpecialCaseOf implements model.Nestable.
func (f *Fit) SpecialCaseOf(larger model.Fit) bool {
	other, ok := larger.(*Fit)
	return ok && (other.model.name == f.model.name || other.model.name == weibull && f.model.name == exponential)
}

// Predictive implements model.Predictive. A censored row's observed value is one of its limits, and stands for its
// whole interval. Draws are not censored.
func (f *Fit) Predictive() (model.Distribution, error) { return f.newLifetimes(), nil }

type lifetimes struct {
	fit      *Fit
	observed []float64
}

func (f *Fit) newLifetimes() lifetimes {
	observed := slices.Clone(f.model.lower)
	for row, upper := range f.model.upper {
		if f.model.hasEvent(row) {
			observed[row] = upper
		}
	}
	return lifetimes{f, observed}
}

func (lifetimes) Has(int) bool          { return true }
func (l lifetimes) Observed() []float64 { return l.observed }

// between gives the standardized limits for which a value stands.
func (l lifetimes) between(row int, y float64) (lo, hi float64) {
	if y == l.observed[row] {
		return l.fit.between(row)
	}
	z := l.fit.Standardize(row, y)
	return z, z
}

func (l lifetimes) LogDensity(row int, y float64) float64 {
	lo, hi := l.between(row, y)
	if lo < hi {
		return dist.LogBetween(l.fit.model.z, lo, hi)
	}
	value, _, _ := l.fit.model.z.LogDensity(lo)
	return value - math.Log(y*l.fit.scale(row))
}

func (l lifetimes) NormalScore(row int, y, u float64) float64 {
	lo, hi := l.between(row, y)
	if lo == hi {
		return dist.NormalScore(l.fit.model.z.LogTails(lo))
	}
	return dist.NormalScoreBetween(l.fit.model.z, lo, hi, u)
}

func (l lifetimes) Draw(rng *rand.Rand, row int) float64 { return l.fit.quantile(row, rng.Float64()) }

// Residuals implements model.Residual.
func (f *Fit) Residuals(key random.Key) model.Residuals {
	n := f.Frame().Len
	median, standardized, martingale := make([]float64, n), make([]float64, n), make([]float64, n)
	parallel.Spans(n, func(lo, hi int) {
		for row := lo; row < hi; row++ {
			median[row], martingale[row] = f.quantile(row, 0.5), f.martingale(row)
			if standardized[row] = f.standardizeLog(row, f.model.logTime(row)); math.IsInf(standardized[row], 0) {
				standardized[row] = math.NaN()
			}
		}
	})
	quantile := model.Figure{Key: "quantile", Label: "Quantile residual"}
	quantile.Values = model.QuantileResiduals(f.newLifetimes(), key)
	return model.Residuals{Spread: quantile, Normal: quantile, All: []model.Figure{
		{Key: "fitted", Label: "Median time", Values: median},
		{Key: "linear_predictor", Label: "Linear predictor", Values: f.LinearPredictor()},
		{Key: "standardized", Label: "Standardized residual", Values: standardized},
		{Key: "martingale", Label: "Martingale residual", Values: martingale},
		quantile,
	}}
}

// martingale is a row's event less its expected number of events.
func (f *Fit) martingale(row int) float64 {
	lo, hi := f.between(row)
	if f.model.hasEvent(row) {
		return 1 - f.exposure(lo, hi)
	}
	return -f.exposure(lo, lo)
}

// exposure is the cumulative hazard at a standardized time. For a time within an interval it is its expected value
// there (Farrington 2000).
func (f *Fit) exposure(lo, hi float64) float64 {
	_, atStart := f.model.z.LogTails(lo)
	if lo == hi {
		return -atStart
	}
	_, atEnd := f.model.z.LogTails(hi)
	within := min(max(atStart-atEnd, 1e-300), 700) // the hazard over the interval
	return 1 - within/math.Expm1(within) - atStart
}
