package glm

import (
	"math"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

func (f *Fit) rowDerivatives() derivatives {
	return f.derivatives.get(func() derivatives { return f.derivativesAt(f.means) })
}

// WorkingWeights are W = w·μ′²/V(μ), with μ′ = dμ/dη.
func (f *Fit) WorkingWeights() []float64 { return f.rowDerivatives().weights }

// Scores are w(y − μ)·μ′/V(μ): a row's score vector is this times its row of the design.
func (f *Fit) Scores() []float64 { return f.rowDerivatives().scores }

// Slope is a row's μ′ = dμ/dη.
func (f *Fit) Slope(row int) float64 {
	if f.link == family.Log {
		return f.mu[row]
	}
	mu, rest := f.at(row)
	slope, _ := f.link.Derivatives(f.eta[row], mu, rest)
	return slope
}

// Residual is a row's y − μ.
func (f *Fit) Residual(row int) float64 {
	mu, rest := f.at(row)
	return f.residual(f.y[row], mu, rest)
}

// WorkingResiduals are (y − μ)/μ′, in a new slice.
func (f *Fit) WorkingResiduals() []float64 {
	return f.byRow(func(row int) float64 { return f.Residual(row) / f.Slope(row) })
}

// PearsonResiduals are (y − μ)·√(w/V(μ)), in a new slice.
func (f *Fit) PearsonResiduals() []float64 {
	return f.byRow(func(row int) float64 { return f.pearsonOf(row, f.Residual(row)) })
}

func (f *Fit) pearsonOf(row int, residual float64) float64 {
	if f.Weight(row) == 0 {
		return 0
	}
	return residual * math.Sqrt(f.Weight(row)/f.family.Variance(f.at(row)))
}

// DevianceResiduals are the signed roots of the rows' deviances, in a new slice.
func (f *Fit) DevianceResiduals() []float64 {
	values := make([]float64, len(f.y))
	parallel.Spans(len(values), func(lo, hi int) {
		f.unitDeviances(values[lo:hi], f.y[lo:hi], f.slice(lo, hi))
		for row := lo; row < hi; row++ {
			values[row] = math.Copysign(math.Sqrt(f.Weight(row)*values[row]), f.Residual(row))
		}
	})
	return values
}

// PlottedResiduals implements model.QuickResidual.
func (f *Fit) PlottedResiduals() model.Residuals {
	column := func(key, label string) model.Figure {
		return model.Figure{Key: key, Label: label, Values: make([]float64, len(f.y))}
	}
	working, spread := column("working", "Working residual"), column("std_pearson", "Standardized Pearson residual")
	jackknife := column("jackknife", "Jackknife residual")
	leverage, phi, without := f.Leverage(), f.Dispersion(), f.dispersionWithout()
	parallel.Spans(len(f.y), func(lo, hi int) {
		deviances := jackknife.Values // each is read before it is overwritten
		f.unitDeviances(deviances[lo:hi], f.y[lo:hi], f.slice(lo, hi))
		for row := lo; row < hi; row++ {
			e, h := f.Residual(row), leverage[row]
			p, drop := f.standardized(row, f.pearsonOf(row, e), h, phi), f.Weight(row)*deviances[row]
			working.Values[row], spread.Values[row] = e/f.Slope(row), p
			jackknife.Values[row] = math.Copysign(math.Sqrt((drop+h*p*p*phi)/without(drop/(1-h))), p)
		}
	})
	return model.Residuals{Spread: spread, All: []model.Figure{working, spread, jackknife}}
}

// standardized is NaN at a leverage of 1, and for a row that does not count.
func (f *Fit) standardized(row int, residual, leverage, phi float64) float64 {
	if leverage == 1 || f.Weight(row) == 0 {
		return math.NaN()
	}
	return residual / math.Sqrt(phi*(1-leverage))
}

// Residuals gives every kind, in new slices but for the first two figures, "fitted" and "linear_predictor".
func (f *Fit) Residuals(key random.Key) model.Residuals {
	plotted, deviance, leverage, phi := f.PlottedResiduals(), f.DevianceResiduals(), f.Leverage(), f.Dispersion()
	working, jackknife := plotted.All[0], plotted.All[2]
	residuals := model.Residuals{Spread: plotted.Spread, All: []model.Figure{
		{Key: "fitted", Label: "Fitted mean", Values: f.mu},
		{Key: "linear_predictor", Label: "Linear predictor", Values: f.eta},
		{Key: "response", Label: "Response residual", Values: f.byRow(f.Residual)},
		working,
		{Key: "pearson", Label: "Pearson residual", Values: f.PearsonResiduals()},
		{Key: "deviance", Label: "Deviance residual", Values: deviance},
		plotted.Spread,
		{Key: "std_deviance", Label: "Standardized deviance residual", Values: f.byRow(func(row int) float64 {
			return f.standardized(row, deviance[row], leverage[row], phi)
		})},
		jackknife,
	}}
	if d, err := f.Predictive(); err == nil {
		residuals.Normal = model.Figure{Key: "quantile", Label: "Quantile residual", Values: model.QuantileResiduals(d, key)}
		residuals.All = append(residuals.All, residuals.Normal)
	}
	return residuals
}

// dispersionWithout gives the dispersion once a row is left out whose deletion lowers the deviance by drop. As in R's
// rstudent it comes from the deviance. A dispersion that was not estimated from these rows stays as it is.
func (f *Fit) dispersionWithout() func(drop float64) float64 {
	if f.frozen || !f.family.FreeDispersion() {
		phi := f.Dispersion()
		return func(float64) float64 { return phi }
	}
	deviance, df := f.Deviance(), float64(f.DF()-1)
	return func(drop float64) float64 { return (deviance - drop) / df }
}

// Cumulative gives the residuals w(y − μ) with their null distribution, and the linear predictor.
func (f *Fit) Cumulative() (residuals cusum.Source, predicted []float64) {
	return f.cumulative.get(func() cusum.Source {
		l := &cusum.Linearized{}
		if f.countsOnLog() || f.binomial() && f.link == family.Logit {
			l.E = f.Scores()
		} else {
			l.E = f.byRow(func(row int) float64 { return f.Weight(row) * f.Residual(row) })
		}
		l.Unit, l.UnitCount = model.Units(f)
		if f.Rank() > 0 {
			l.Derivative, l.DerivativeScale = f.Design(), f.byRow(func(row int) float64 { return -f.Weight(row) * f.Slope(row) })
			l.Score, l.ScoreScale, l.Inverse = f.Design(), f.Scores(), f.Inverse()
		}
		return l
	}), f.eta
}
