package family

import (
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// Tweedie has the variance μ^Power. Between 1 and 2 it is the sum of a Poisson number of gamma
// amounts, and only there does it implement Distribution.
type Tweedie struct{ Power float64 }

// negligible is the log of a term's share of a sum below which the term does not change it.
const negligible = -36

func (d Tweedie) support() Support {
	if d.Power < 2 {
		return NonNegative
	}
	return Positive
}

// UsualLink is the log.
func (Tweedie) UsualLink() Link { return Log }

// Variance is μ^Power.
func (d Tweedie) Variance(mu, _ float64) float64 { return math.Pow(mu, d.Power) }

// VarianceRate implements Form.
func (d Tweedie) VarianceRate(mu, _ float64) float64 { return d.Power / mu }

// Deviance implements Form.
func (d Tweedie) Deviance(y, mu, _ float64) float64 {
	a, b := 1-d.Power, 2-d.Power
	if y == 0 {
		return 2 * math.Pow(mu, b) / b
	}
	logRatio := math.Log(y / mu)
	return 2 * math.Pow(mu, b) * max(y/mu*math.Expm1(a*logRatio)/a-math.Expm1(b*logRatio)/b, 0)
}

// compound gives the Poisson rate of the number of amounts, and each amount's gamma shape and scale.
func (d Tweedie) compound(mu, phi float64) (rate, shape, scale float64) {
	p := d.Power
	return math.Pow(mu, 2-p) / (phi * (2 - p)), (2 - p) / (p - 1), phi * (p - 1) * math.Pow(mu, p-1)
}

// Draw implements Distribution.
func (d Tweedie) Draw(rng *rand.Rand, at Row) float64 {
	rate, shape, scale := d.compound(at.Mu, at.Phi/at.W)
	return DrawGamma(rng, DrawPoisson(rng, rate)*shape) * scale
}

// LogDensity implements Distribution.
func (d Tweedie) LogDensity(y float64, at Row) float64 {
	return d.untabulated().At(y, at.Mu, at.Phi/at.W).LogDensity
}

// NormalScore sums over the number of amounts. Where that number is large it uses Barndorff-Nielsen's
// (1986) r*, whose error falls as the number to the power −3/2.
func (d Tweedie) NormalScore(y, u float64, at Row) float64 {
	const manyAmounts = 300
	mu, phi, p := at.Mu, at.Phi/at.W, d.Power
	rate, shape, scale := d.compound(mu, phi)
	if y == 0 {
		level := math.Log(u) - rate
		return dist.NormalScore(level, dist.LogRest(level))
	}
	likeliest, _, _ := d.compound(y, phi) // the number of amounts, given y
	if likeliest > manyAmounts {
		r := math.Copysign(math.Sqrt(d.Deviance(y, mu, 0)/phi), y-mu)
		if math.Abs(r) < 1e-3 {
			return r + p*math.Sqrt(phi*math.Pow(mu, p-2))/6
		}
		q := (math.Pow(y, 1-p) - math.Pow(mu, 1-p)) / (1 - p) * math.Sqrt(math.Pow(y, p)/phi)
		return r + math.Log(q/r)/r
	}
	below, above, mass := -rate, math.Inf(-1), -rate
	for j := 1.0; ; j++ {
		mass += math.Log(rate / j)
		lower, upper := dist.LogGammaTails(j*shape, y/scale)
		below, above = dist.LogAdd(below, mass+lower), dist.LogAdd(above, mass+upper)
		switch {
		case j <= likeliest:
		case below < -math.Ln2 && !(mass+lower > below+negligible):
			return dist.NormalScore(below, 0)
		case !(mass+upper > above+negligible):
			return dist.NormalScore(below, above)
		}
	}
}
