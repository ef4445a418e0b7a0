package family

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// CanSample reports whether Sample serves the family.
func (f Family) CanSample() bool { return !f.Quasi && (f.Kind != Tweedie || f.Power < 2) }

// Sample draws a response with mean μ and variance φ·V(μ)/w. A binomial's w is rounded to whole trials.
func (f Family) Sample(rng *rand.Rand, mu, w, phi float64) float64 {
	if w == 0 {
		return 0
	}
	switch f.Kind {
	case Gaussian:
		return mu + math.Sqrt(phi/w)*rng.NormFloat64()
	case Binomial:
		trials := max(math.Round(w), 1)
		return DrawBinomial(rng, trials, mu) / trials
	case Poisson:
		return DrawPoisson(rng, w*mu) / w
	case NegativeBinomial:
		if f.Phi > 0 {
			mu *= DrawGamma(rng, w/f.Phi) * f.Phi / w
		}
		return DrawPoisson(rng, w*mu) / w
	case Gamma:
		return max(DrawGamma(rng, w/phi)*mu*phi/w, 1e-300*mu)
	case InverseGaussian: // Michael, Schucany and Haas (1976)
		z := rng.NormFloat64()
		t := mu * z * z * phi / (2 * w)
		ratio := 1 + t + math.Sqrt(t*(2+t))
		if rng.Float64()*(1+ratio) <= ratio {
			return mu / ratio
		}
		return mu * ratio
	default:
		rate, shape, scale := f.compound(mu, phi/w)
		return DrawGamma(rng, DrawPoisson(rng, rate)*shape) * scale
	}
}

// compound writes a Tweedie with a power between 1 and 2 as a Poisson number of gamma amounts.
func (f Family) compound(mu, phi float64) (rate, shape, scale float64) {
	p := f.Power
	return math.Pow(mu, 2-p) / (phi * (2 - p)), (2 - p) / (p - 1), phi * (p - 1) * math.Pow(mu, p-1)
}

// DrawGamma draws from the gamma with unit scale. A shape of 0 gives 0.
func DrawGamma(rng *rand.Rand, shape float64) float64 {
	if !(shape > 0) {
		return 0
	}
	return distuv.Gamma{Alpha: shape, Beta: 1, Src: rng}.Rand()
}

// inversionMean is the mean up to which a count is drawn by summing its probabilities.
const inversionMean = 25

// DrawPoisson draws a count.
func DrawPoisson(rng *rand.Rand, mean float64) float64 {
	switch {
	case !(mean > 0):
		return 0
	case mean > 1e12:
		return math.Round(mean + math.Sqrt(mean)*rng.NormFloat64())
	case mean > inversionMean:
		return distuv.Poisson{Lambda: mean, Src: rng}.Rand()
	}
	count, u := 0.0, rng.Float64()
	if u < 1-mean { // below e^−mean, which is then not needed
		return 0
	}
	for p := math.Exp(-mean); u > p && p > 0; p *= mean / count {
		u -= p
		count++
	}
	return count
}

// DrawBinomial draws the successes in a whole number of trials.
func DrawBinomial(rng *rand.Rand, trials, p float64) float64 {
	switch {
	case trials == 1:
		if rng.Float64() < p {
			return 1
		}
		return 0
	case !(p > 0):
		return 0
	case p > 0.5:
		return trials - DrawBinomial(rng, trials, 1-p)
	case trials*p > inversionMean:
		// The k-th smallest of the trials' uniforms is a beta variable, which halves the problem.
		k := math.Floor((trials + 1) / 2)
		lower := DrawGamma(rng, k)
		split := lower / (lower + DrawGamma(rng, trials+1-k))
		if split >= p {
			return DrawBinomial(rng, k-1, p/split)
		}
		return k + DrawBinomial(rng, trials-k, (p-split)/(1-split))
	}
	count, u, odds := 0.0, rng.Float64(), p/(1-p)
	for mass := math.Exp(trials * math.Log1p(-p)); u > mass && count < trials &&
		mass > 0; mass *= odds * (trials - count + 1) / count {
		u -= mass
		count++
	}
	return count
}
