package model

import (
	"slices"

	"github.com/gofreport/gofreport/internal/model/family"
)

// Linear is a fit with a linear predictor.
type Linear interface {
	Fit
	// LinearPredictor includes the offset, and no random effect. Rows with equal covariates tie exactly.
	LinearPredictor() []float64
}

// Mean is a fit that predicts the mean of one response.
type Mean interface {
	Linear
	// Response gives y, a proportion for binomial data, and the prior weights or trials; nil means 1.
	Response() (y, weights []float64)
	// Fitted is the mean of y given the covariates: the marginal mean in a mixed model.
	Fitted() []float64
	// MeanAt is the mean at a linear predictor, with any random effect at 0.
	MeanAt(eta float64) float64
}

// Distributed is a fit whose response follows a family, given any random effects.
type Distributed interface {
	Mean
	Family() family.Family
	Link() family.Link
	Dispersion() float64
}

// HasDeviance is a fit with a deviance.
type HasDeviance interface {
	Deviance() float64
	// Pearson is Σ w(y − μ)²/V(μ).
	Pearson() float64
	// DF is the residual degrees of freedom.
	DF() int
	// Dispersion is what divides a difference in deviance.
	Dispersion() float64
}

// Likelihood is a fit that can be compared with another.
type Likelihood interface {
	// LogLik gives the maximum, NaN for a quasi-likelihood, and the number of parameters that AIC counts.
	LogLik() (value float64, parameters int)
}

// Restricted is a fit that may have been made by REML. Its LogLik and its Restrict then refit by maximum likelihood.
type Restricted interface {
	Likelihood
	// RestrictedLogLik gives the maximum of the restricted likelihood, and whether the fit used it.
	RestrictedLogLik() (value float64, used bool)
}

// Is reports whether a fit has the interface T. It looks only at the fit's type, so the fit may be a nil pointer.
func Is[T any](fit Fit) bool {
	_, ok := fit.(T)
	return ok
}

// Weight is a row's entry in the weights that Response gives, where nil means 1.
func Weight(weights []float64, row int) float64 {
	if weights == nil {
		return 1
	}
	return weights[row]
}

// WeightsMayCountRows reports whether a model of counts has whole responses and whole weights, some above 1. Prior
// weights make each response a mean of so many counts, which is seldom what such weights are meant to say.
func WeightsMayCountRows(fit Fit) bool {
	counts, ok := fit.(Distributed)
	if !ok || counts.Family().Support != family.Counts {
		return false
	}
	y, weights := counts.Response()
	fractional := func(x float64) bool { return !family.IsWhole(x) }
	return len(weights) > 0 && slices.Max(weights) > 1 && !slices.ContainsFunc(weights, fractional) &&
		!slices.ContainsFunc(y, fractional)
}
