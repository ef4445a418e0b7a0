// Package family holds the links and response distributions of generalized linear models. A
// response y with mean μ, prior weight w and dispersion φ has variance φ·V(μ)/w. Counts and trials
// are therefore w·y and w. The argument rest is 1 − μ, and matters only to a binomial variance.
package family

import "math"

// Kind is a form of variance function.
type Kind uint8

// The variance functions.
const (
	Gaussian         Kind = iota // 1
	Binomial                     // μ(1−μ)
	Poisson                      // μ
	Gamma                        // μ²
	InverseGaussian              // μ³
	NegativeBinomial             // μ + Phi·μ²
	Tweedie                      // μ^Power
)

// Family is a variance function and, unless Quasi, the distribution that goes with it.
type Family struct {
	Name  string // in a spec
	Kind  Kind
	Quasi bool
	Power float64 // of a Tweedie
	Phi   float64 // of a negative binomial; at 0 it is the Poisson
}

var families = []Family{
	{Name: "gaussian", Kind: Gaussian},
	{Name: "binomial", Kind: Binomial},
	{Name: "poisson", Kind: Poisson},
	{Name: "gamma", Kind: Gamma},
	{Name: "inverse_gaussian", Kind: InverseGaussian},
	{Name: "quasipoisson", Kind: Poisson, Quasi: true},
	{Name: "quasibinomial", Kind: Binomial, Quasi: true},
	{Name: "quasi", Kind: Gaussian, Quasi: true},
	{Name: "negative_binomial", Kind: NegativeBinomial},
	{Name: "tweedie", Kind: Tweedie},
}

// Named finds a family by its name in a spec. The caller sets the variance of "quasi" and "tweedie".
func Named(name string) (f Family, ok bool) {
	for _, f := range families {
		if f.Name == name {
			return f, true
		}
	}
	return Family{}, false
}

// WithPower gives the family the variance μ^power.
func (f Family) WithPower(power float64) Family {
	f.Kind, f.Power = Tweedie, power
	switch power {
	case 0:
		f.Kind = Gaussian
	case 1:
		f.Kind, f.Quasi = Poisson, true
	case 2:
		f.Kind = Gamma
	case 3:
		f.Kind = InverseGaussian
	}
	return f
}

// DefaultLink is R's, and the log for the Tweedie and the negative binomial.
func (f Family) DefaultLink() Link {
	switch f.Name {
	case "quasi":
		return Identity
	case "tweedie":
		return Log
	}
	return [...]Link{Identity, Logit, Log, Inverse, InverseSquare, Log, Log}[f.Kind]
}

// FreeDispersion reports whether φ is estimated. Otherwise it is 1.
func (f Family) FreeDispersion() bool { return !f.Discrete() }

// Discrete reports whether the response is a count with a distribution.
func (f Family) Discrete() bool {
	return !f.Quasi && (f.Kind == Binomial || f.Kind == Poisson || f.Kind == NegativeBinomial)
}

// AllowsZero reports whether a response of 0 is possible, where a negative one is not.
func (f Family) AllowsZero() bool {
	return f.Kind == Binomial || f.Kind == Poisson || f.Kind == NegativeBinomial || f.Kind == Tweedie && f.Power < 2
}

// Allows reports whether a mean lies strictly inside the family's range.
func (f Family) Allows(mu, rest float64) bool {
	switch f.Kind {
	case Gaussian:
		return math.Abs(mu) <= math.MaxFloat64
	case Binomial:
		return mu > 0 && rest > 0
	default:
		return mu > 0 && mu <= math.MaxFloat64
	}
}

// Variance is V(μ).
func (f Family) Variance(mu, rest float64) float64 {
	switch f.Kind {
	case Gaussian:
		return 1
	case Binomial:
		return mu * rest
	case Poisson:
		return mu
	case Gamma:
		return mu * mu
	case InverseGaussian:
		return mu * mu * mu
	case NegativeBinomial:
		return mu * (1 + f.Phi*mu)
	default:
		return math.Pow(mu, f.Power)
	}
}

// VarianceRate is V′(μ)/V(μ).
func (f Family) VarianceRate(mu, rest float64) float64 {
	switch f.Kind {
	case Gaussian:
		return 0
	case Binomial:
		return 1/mu - 1/rest
	case Poisson:
		return 1 / mu
	case Gamma:
		return 2 / mu
	case InverseGaussian:
		return 3 / mu
	case NegativeBinomial:
		return 1/mu + f.Phi/(1+f.Phi*mu)
	default:
		return f.Power / mu
	}
}

// Deviance is the unit deviance 2∫(y − u)/V(u) du from μ to y.
func (f Family) Deviance(y, mu, rest float64) float64 {
	switch f.Kind {
	case Gaussian:
		return (y - mu) * (y - mu)
	case Binomial:
		return 2 * (divergence(y, mu) + divergence(1-y, rest))
	case Poisson:
		return 2 * divergence(y, mu)
	case Gamma:
		if y == 0 { // only a quasi family gets here; the integral is infinite, and this is R's stand-in
			return max(2*(math.Log(mu)-1), 0)
		}
		return 2 * divergence(mu, y) / mu
	case InverseGaussian:
		return (y - mu) * (y - mu) / (y * mu * mu)
	case NegativeBinomial:
		if f.Phi == 0 {
			return 2 * divergence(y, mu)
		}
		excess := f.Phi * (y - mu) / (1 + f.Phi*mu)
		return 2 * max(divergence(y, mu)+y-mu-(y+1/f.Phi)*math.Log1p(excess), 0)
	default:
		a, b := 1-f.Power, 2-f.Power
		if y == 0 {
			return 2 * math.Pow(mu, b) / b
		}
		logRatio := math.Log(y / mu)
		return 2 * math.Pow(mu, b) * max(y/mu*math.Expm1(a*logRatio)/a-math.Expm1(b*logRatio)/b, 0)
	}
}

// divergence is y·log(y/μ) − (y − μ), which is never negative.
func divergence(y, mu float64) float64 {
	switch gap := y - mu; {
	case y == 0:
		return mu
	case math.Abs(gap) < 0.1*mu:
		return max(y*math.Log1p(gap/mu)-gap, 0)
	default:
		return y*math.Log(y/mu) - gap
	}
}
