// Package family holds the links and response distributions of generalized linear models.
//
// A response y with mean μ, prior weight w and dispersion φ has variance φ·V(μ)/w, so its count is w·y
// and its number of trials is w. The argument rest is 1 − μ, computed without cancellation. It matters
// only for proportions.
//
// To add a family, write a type that implements Form, and usually Distribution, and list it in families.
package family

import "math"

// Support is the set of values that a response can take.
type Support uint8

// The supports.
const (
	Reals       Support = iota
	Positive            // above 0
	NonNegative         // above 0, or exactly 0 with a positive probability
	Counts              // 0, 1, 2, … events in an exposure of w
	Proportions         // successes out of w trials
)

// Form is a variance function, with what follows from it. Forms can be compared with ==.
type Form interface {
	// Variance is V(μ).
	Variance(mu, rest float64) float64
	// VarianceRate is V′(μ)/V(μ).
	VarianceRate(mu, rest float64) float64
	// Deviance is the unit deviance, 2∫(y − u)/V(u) du from μ to y.
	Deviance(y, mu, rest float64) float64
	// UsualLink is R's default link, and the log where R has none.
	UsualLink() Link
	support() Support
}

// The forms that have no parameter. The others are NegativeBinomial and Tweedie.
var (
	Gaussian        Form = gaussian{}
	Binomial        Form = binomial{}
	Poisson         Form = poisson{}
	Gamma           Form = gamma{}
	InverseGaussian Form = inverseGaussian{}
)

// Family is a variance function and, unless Quasi, the distribution that goes with it. Make one with
// Named or With.
type Family struct {
	Form
	Name    string // in a spec
	Support Support
	Quasi   bool
}

var families = []Family{
	{Name: "gaussian", Form: Gaussian},
	{Name: "binomial", Form: Binomial},
	{Name: "poisson", Form: Poisson},
	{Name: "gamma", Form: Gamma},
	{Name: "inverse_gaussian", Form: InverseGaussian},
	{Name: "quasipoisson", Form: Poisson, Quasi: true},
	{Name: "quasibinomial", Form: Binomial, Quasi: true},
	{Name: "quasi", Form: Gaussian, Quasi: true},
	{Name: "negative_binomial", Form: NegativeBinomial{}},
	{Name: "tweedie", Form: Tweedie{}},
}

// Named finds a family by its name in a spec. The caller sets the variance of "quasi" and "tweedie".
func Named(name string) (f Family, ok bool) {
	for _, f := range families {
		if f.Name == name {
			return f.With(f.Form), true
		}
	}
	return Family{}, false
}

// With gives the family another variance function.
func (f Family) With(form Form) Family {
	f.Form, f.Support = form, form.support()
	return f
}

// WithPower gives the family the variance μ^power.
func (f Family) WithPower(power float64) Family {
	switch power {
	case 0:
		return f.With(Gaussian)
	case 1:
		f.Quasi = true
		return f.With(Poisson)
	case 2:
		return f.With(Gamma)
	case 3:
		return f.With(InverseGaussian)
	}
	return f.With(Tweedie{power})
}

// IsNegativeBinomial reports whether the variance is μ + φμ², for any φ.
func (f Family) IsNegativeBinomial() bool {
	_, ok := f.Form.(NegativeBinomial)
	return ok
}

// Phi is the φ of a negative binomial, and 0 for any other family.
func (f Family) Phi() float64 {
	form, _ := f.Form.(NegativeBinomial)
	return form.Phi
}

// SameAs reports whether two families differ at most in their names and in estimated parameters.
func (f Family) SameAs(other Family) bool {
	return f.Quasi == other.Quasi && (f.Form == other.Form || f.IsNegativeBinomial() && other.IsNegativeBinomial())
}

// DefaultLink is the link of a spec that names none.
func (f Family) DefaultLink() Link {
	switch f.Name {
	case "quasi":
		return Identity
	case "tweedie":
		return Log
	}
	return f.UsualLink()
}

// FreeDispersion reports whether φ is estimated. Otherwise it is 1.
func (f Family) FreeDispersion() bool { return !f.Discrete() }

// Discrete reports whether the response is a count with a distribution.
func (f Family) Discrete() bool { return !f.Quasi && (f.Support == Counts || f.Support == Proportions) }

// AllowsZero reports whether 0 is the least possible response.
func (f Family) AllowsZero() bool { return f.Support != Reals && f.Support != Positive }

// Allows reports whether a mean lies strictly inside the family's range.
func (f Family) Allows(mu, rest float64) bool {
	switch f.Support {
	case Reals:
		return math.Abs(mu) <= math.MaxFloat64
	case Proportions:
		return mu > 0 && rest > 0
	default:
		return mu > 0 && mu <= math.MaxFloat64
	}
}

// divergence is y·log(y/μ) − (y − μ), half the Poisson deviance. It is never negative.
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
