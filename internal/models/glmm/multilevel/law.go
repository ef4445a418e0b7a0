package multilevel

import (
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

type kind uint8

const (
	gaussian kind = iota
	binomial
	poisson
	negativeBinomial
	negativeBinomialLinear
	gamma
	beta
)

var kinds = map[string]kind{
	"gaussian": gaussian, "binomial": binomial, "poisson": poisson, "negative_binomial": negativeBinomial,
	"negative_binomial_linear": negativeBinomialLinear, "gamma": gamma, "beta": beta,
}

type zeroKind uint8

const (
	noZeros zeroKind = iota
	inflated
	hurdle
)

// law is the distribution of a response given the random effects.
type law struct {
	kind   kind
	linked linkKind
	zeros  zeroKind
}

func (l law) counts() bool   { return l.kind >= poisson && l.kind <= negativeBinomialLinear }
func (l law) discrete() bool { return l.kind == binomial || l.counts() }
func (l law) hasPhi() bool   { return l.kind != binomial && l.kind != poisson }

// rowLaw is one row's distribution: a zero with the chance zero, and otherwise a draw from the family, which under
// a hurdle is not 0.
type rowLaw struct {
	family.Distribution
	family.Row
	zero, variance float64 // the latter is the family's
	truncated      bool
}

// rowAt gives a row's distribution at a linear predictor.
func (f *Fit) rowAt(row int, eta float64) rowLaw {
	mu, rest := f.settings.Link.Mean(eta)
	return f.rowWith(row, mu, rest, 1)
}

// rowWith gives a row's distribution at a mean, with its φ multiplied by a factor.
func (f *Fit) rowWith(row int, mu, rest, factor float64) rowLaw {
	r := rowLaw{Row: family.Row{Mu: mu, Rest: rest, W: f.size[row], Phi: 1}, truncated: f.zeros == hurdle && f.discrete()}
	if f.zeros != noZeros {
		r.zero, _ = family.Logit.Mean(f.predictors[laplace.Zero][row])
	}
	form, phi := family.Gaussian, factor*f.phis[row]
	switch f.kind {
	case gaussian:
		r.Phi = phi
	case binomial:
		form = family.Binomial
	case poisson:
		form = family.Poisson
	case negativeBinomial:
		form = family.NegativeBinomial{Phi: phi}
	case negativeBinomialLinear:
		form = family.NegativeBinomial{Phi: phi / r.Mu}
	case gamma:
		form, r.Phi = family.Gamma, phi
	case beta:
		r.Distribution, r.Phi, r.variance = family.Beta, phi, r.Mu*r.Rest*phi/(1+phi)
		return r
	}
	r.Distribution, r.variance = form.(family.Distribution), r.Phi*form.Variance(r.Mu, r.Rest)/r.W
	return r
}

// logNonzero is the log of the family's chance of a value that counts as its own: above 0 under a hurdle.
func (r rowLaw) logNonzero() float64 {
	if !r.truncated {
		return 0
	}
	return dist.LogRest(r.LogDensity(0, r.Row))
}

func (r rowLaw) moments() (mean, variance float64) {
	share := 1 - r.zero
	if r.truncated {
		share *= math.Exp(-r.logNonzero())
	}
	return share * r.Mu, max(share*(r.variance+(1-share)*r.Mu*r.Mu), 0)
}

func (r rowLaw) logDensity(y float64) float64 {
	_, count := r.Distribution.(family.Count)
	if y == 0 && r.zero > 0 && (r.truncated || !count) {
		return math.Log(r.zero)
	}
	own := math.Log1p(-r.zero) + r.LogDensity(y, r.Row) - r.logNonzero()
	if y == 0 && count {
		return dist.LogAdd(own, math.Log(r.zero))
	}
	return own
}

func (r rowLaw) normalScore(y, u float64) float64 {
	switch {
	case r.zero == 0 && !r.truncated:
		return r.NormalScore(y, u, r.Row)
	case y == 0:
		return dist.NormalQuantile(u * math.Exp(r.logDensity(0)))
	}
	above := min(math.Log1p(-r.zero)+dist.LogNormalTail(r.NormalScore(y, u, r.Row))-r.logNonzero(), 0)
	return dist.NormalScore(dist.LogRest(above), above)
}

func (r rowLaw) draw(rng *rand.Rand) float64 {
	if r.zero > 0 && rng.Float64() < r.zero {
		return 0
	}
	if !r.truncated {
		return r.Draw(rng, r.Row)
	}
	if nonzero := math.Exp(r.logNonzero()); nonzero < 0.2 { // rejecting zeros would take long, so invert the CDF
		a, b := r.Distribution.(family.Count).Recurrence(r.Row)
		k, mass, left := 1.0, (1-nonzero)*a, nonzero*rng.Float64()
		for ; left > mass && mass > 1e-300; k++ {
			left, mass = left-mass, mass*(a+b*k)/(k+1)
		}
		return k / r.W
	}
	for {
		if y := r.Draw(rng, r.Row); y != 0 {
			return y
		}
	}
}

// conditional is the rows' distributions at some linear predictors.
type conditional struct {
	fit    *Fit
	linear []float64
}

// distributionAt is nil where counts are not whole.
func (f *Fit) distributionAt(linear []float64) model.Distribution {
	for j, y := range f.y {
		if f.discrete() && !family.IsWhole(f.size[j]*y) || f.kind == binomial && !family.IsWhole(f.size[j]) {
			return nil
		}
	}
	if f.discrete() {
		return conditionalCounts{conditional{f, linear}}
	}
	return conditional{f, linear}
}

func (c conditional) at(row int) rowLaw                         { return c.fit.rowAt(row, c.linear[row]) }
func (c conditional) Observed() []float64                       { return c.fit.y }
func (c conditional) Has(row int) bool                          { return c.fit.power[row] > 0 }
func (c conditional) LogDensity(row int, y float64) float64     { return c.at(row).logDensity(y) }
func (c conditional) NormalScore(row int, y, u float64) float64 { return c.at(row).normalScore(y, u) }
func (c conditional) Draw(rng *rand.Rand, row int) float64      { return c.at(row).draw(rng) }

type conditionalCounts struct{ conditional }

func (c conditionalCounts) Count(row int) float64 { return math.Round(c.fit.size[row] * c.fit.y[row]) }

func (c conditionalCounts) Probabilities(row int, dst []float64) {
	r := c.at(row)
	for k := range dst {
		dst[k] = math.Exp(r.logDensity(float64(k) / r.W))
	}
}
