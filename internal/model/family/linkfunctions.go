package family

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

type identity struct{}

func (identity) Eta(mu float64) float64                                 { return mu }
func (identity) Mean(eta float64) (mu, rest float64)                    { return eta, 1 - eta }
func (identity) Derivatives(_, _, _ float64) (slope, curvature float64) { return 1, 0 }

type logarithm struct{}

func (logarithm) Eta(mu float64) float64                                  { return math.Log(mu) }
func (logarithm) Derivatives(_, mu, _ float64) (slope, curvature float64) { return mu, mu }

func (logarithm) Mean(eta float64) (mu, rest float64) {
	if mu = math.Exp(eta); mu > 0.9 && mu < 1.1 {
		return mu, -math.Expm1(eta)
	}
	return mu, 1 - mu
}

// power is the λ of η = μ^λ.
type power float64

func (l power) Eta(mu float64) float64 { return math.Pow(mu, float64(l)) }

func (l power) Mean(eta float64) (mu, rest float64) {
	switch {
	case l == -1:
		mu = 1 / eta
	case eta < 0:
		mu = math.NaN()
	case l == 0.5:
		mu = eta * eta
	case l == -2:
		mu = 1 / math.Sqrt(eta)
	default:
		mu = math.Pow(eta, 1/float64(l))
	}
	return mu, 1 - mu
}

func (l power) Derivatives(eta, mu, _ float64) (slope, curvature float64) {
	if l == 0.5 {
		return 2 * eta, 2
	}
	slope = mu / (float64(l) * eta)
	return slope, slope * (1/float64(l) - 1) / eta
}

type logit struct{}

func (logit) Eta(mu float64) float64 { return math.Log(mu / (1 - mu)) }

func (logit) Mean(eta float64) (mu, rest float64) {
	odds := math.Exp(-math.Abs(eta))
	if eta < 0 {
		return odds / (1 + odds), 1 / (1 + odds)
	}
	return 1 / (1 + odds), odds / (1 + odds)
}

func (logit) Derivatives(_, mu, rest float64) (slope, curvature float64) {
	return mu * rest, mu * rest * (rest - mu)
}

type probit struct{}

func (probit) Eta(mu float64) float64 { return dist.NormalQuantile(mu) }

func (probit) Mean(eta float64) (mu, rest float64) {
	tail := dist.NormalTail(math.Abs(eta))
	if eta < 0 {
		return tail, 1 - tail
	}
	return 1 - tail, tail
}

func (probit) Derivatives(eta, _, _ float64) (slope, curvature float64) {
	slope = math.Exp(-eta*eta/2) / (math.Sqrt2 * math.SqrtPi)
	return slope, -eta * slope
}

type cauchit struct{}

func (cauchit) Eta(mu float64) float64 {
	if mu > 0.5 {
		return 1 / math.Tan(math.Pi*(1-mu))
	}
	return -1 / math.Tan(math.Pi*mu)
}

func (cauchit) Mean(eta float64) (mu, rest float64) {
	return math.Atan2(1, -eta) / math.Pi, math.Atan2(1, eta) / math.Pi
}

func (cauchit) Derivatives(eta, _, _ float64) (slope, curvature float64) {
	slope = 1 / (math.Pi * (1 + eta*eta))
	return slope, -2 * eta * slope / (1 + eta*eta)
}

// arandaOrdaz is the λ of OddsLink.
type arandaOrdaz float64

func (l arandaOrdaz) Eta(mu float64) float64 {
	if lambda := float64(l); lambda != 0 {
		return math.Log(math.Expm1(-lambda*math.Log1p(-mu)) / lambda)
	}
	return math.Log(-math.Log1p(-mu))
}

func (l arandaOrdaz) Mean(eta float64) (mu, rest float64) {
	hazard := math.Exp(eta) // −log(1 − μ)
	if lambda := float64(l); lambda != 0 {
		hazard = math.Log1p(lambda*hazard) / lambda
	}
	return -math.Expm1(-hazard), math.Exp(-hazard)
}

func (l arandaOrdaz) Derivatives(eta, _, rest float64) (slope, curvature float64) {
	rate := 1 / (math.Exp(-min(eta, 700)) + float64(l)) // the derivative of −log(1 − μ)
	return rest * rate, rest * rate * (1 - (1+float64(l))*rate)
}
