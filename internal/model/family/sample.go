package family

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// DrawGamma draws from the gamma with unit scale. A shape of 0 gives 0.
func DrawGamma(rng *rand.Rand, shape float64) float64 {
	if !(shape > 0) {
		return 0
	}
	return distuv.Gamma{Alpha: shape, Beta: 1, Src: rng}.Rand()
}

// DrawUnitGamma draws from the gamma with mean 1 and the given variance, which may be 0. It is never 0.
func DrawUnitGamma(rng *rand.Rand, variance float64) float64 {
	if variance == 0 {
		return 1
	}
	return max(DrawGamma(rng, 1/variance)*variance, 1e-300)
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
	mass := math.Exp(trials * math.Log1p(-p))
	for u > mass && count < trials && mass > 0 {
		u -= mass
		count++
		mass *= odds * (trials - count + 1) / count
	}
	return count
}
