package glmm

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// density is a response's distribution given its linear predictor η. A row has a size, its weight
// or trials, and a count, which is size·y. Every density here is log-concave in η.
type density uint8

const (
	gaussian density = iota // with unit variance: callers divide count and size by σ²
	poisson
	logit
	probit
	cloglog
)

// largestEta keeps exp(η) and its square finite.
const largestEta = 300

// rowDerivatives holds the derivatives of a row's log-density l with respect to η.
type rowDerivatives struct {
	slope, weight, weightSlope float64 // l′, −l″ and −l‴
	mean, rest                 float64 // μ and 1 − μ, for the Poisson and the logit
}

// at gives the derivatives at eta. The search for a mode does not need the value itself.
func (d density) at(count, size, eta float64) rowDerivatives {
	switch d {
	case gaussian:
		return rowDerivatives{slope: count - size*eta, weight: size}
	case poisson:
		mean := math.Exp(min(eta, largestEta))
		return rowDerivatives{slope: count - size*mean, weight: size * mean, weightSlope: size * mean, mean: mean}
	case logit:
		odds := math.Exp(-min(math.Abs(eta), largestEta))
		rest := 1 / (1 + odds)
		mean := odds * rest
		if eta > 0 {
			mean, rest = rest, mean
		}
		weight := size * mean * rest
		return rowDerivatives{count*rest - (size-count)*mean, weight, weight * (rest - mean), mean, rest}
	default:
		_, derivatives := d.binomialTerms(count, size, eta)
		return derivatives
	}
}

// value is l, without the terms that are free of η.
func (d density) value(count, size, eta float64) float64 {
	switch d {
	case gaussian:
		return eta * (count - size*eta/2)
	case poisson:
		return count*eta - size*math.Exp(eta)
	case logit:
		return count*min(eta, 0) - (size-count)*max(eta, 0) - size*math.Log1p(math.Exp(-math.Abs(eta)))
	default:
		value, _ := d.binomialTerms(count, size, eta)
		return value
	}
}

// binomialTerms gives l = count·log μ + (size − count)·log(1 − μ) and its derivatives, for probit and cloglog.
func (d density) binomialTerms(count, size, eta float64) (value float64, derivatives rowDerivatives) {
	add := func(times, sign, logProbability float64, one rowDerivatives) {
		value += times * logProbability
		derivatives.slope += times * sign * one.slope
		derivatives.weight += times * one.weight
		derivatives.weightSlope += times * sign * one.weightSlope
	}
	if d == probit {
		if count > 0 {
			logProbability, one := probitEvent(eta)
			add(count, 1, logProbability, one)
		}
		if count < size {
			logProbability, one := probitEvent(-eta)
			add(size-count, -1, logProbability, one)
		}
		return value, derivatives
	}
	hazard := math.Exp(max(min(eta, largestEta), -largestEta))
	if count > 0 && hazard < 700 {
		probability := -math.Expm1(-hazard)
		slope := hazard * (1 - probability) / probability
		excess := max(hazard+slope-1, 0)
		weight := slope * excess
		add(count, 1, math.Log(probability), rowDerivatives{
			slope: slope, weight: weight, weightSlope: slope*(hazard-weight) - weight*excess,
		})
	}
	if count < size {
		add(size-count, 1, -hazard, rowDerivatives{slope: -hazard, weight: hazard, weightSlope: hazard})
	}
	return value, derivatives
}

// probitEvent is log Φ(η) and its derivatives.
func probitEvent(eta float64) (value float64, d rowDerivatives) {
	value, d.slope, d.weight, d.weightSlope = dist.LogNormalDerivatives(eta)
	return value, d
}
