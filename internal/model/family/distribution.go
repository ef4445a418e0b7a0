package family

import (
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// Row holds the parameters of one response: μ, 1 − μ, the prior weight w > 0 and the dispersion φ.
type Row struct{ Mu, Rest, W, Phi float64 }

// Distribution is the distribution that goes with a Form.
type Distribution interface {
	// LogDensity is the log of the density at y, or of the probability where y has one.
	LogDensity(y float64, at Row) float64
	// NormalScore is Φ⁻¹(P(Y < y) + u·P(Y = y)) for u from 0 to 1. It is accurate in both tails.
	NormalScore(y, u float64, at Row) float64
	// Draw draws a response.
	Draw(rng *rand.Rand, at Row) float64
}

// Count is the distribution of a count w·y.
type Count interface {
	Distribution
	// LogMass is log P(count), for a count of at least 0.
	LogMass(count float64, at Row) float64
	// LogTails gives log P(w·Y ≤ count) and log P(w·Y > count), for a count of at least 0.
	LogTails(count float64, at Row) (below, above float64)
	// Recurrence gives a and b in P(k + 1)/P(k) = (a + b·k)/(k + 1) (Katz 1965).
	Recurrence(at Row) (a, b float64)
}

// Distribution is nil for a quasi family, and for a Tweedie with a power above 2.
func (f Family) Distribution() Distribution {
	if t, ok := f.Form.(Tweedie); f.Quasi || ok && t.Power > 2 {
		return nil
	}
	d, _ := f.Form.(Distribution)
	return d
}

// CanSample reports whether the family has a Distribution, as Sample and NormalScore require.
func (f Family) CanSample() bool { return f.Distribution() != nil }

// Sample draws a response with mean μ and variance φ·V(μ)/w. It is 0 where w is.
func (f Family) Sample(rng *rand.Rand, mu, w, phi float64) float64 {
	if w == 0 {
		return 0
	}
	return f.Form.(Distribution).Draw(rng, Row{mu, 1 - mu, w, phi})
}

// NormalScore is the Distribution's, and NaN where w is 0.
func (f Family) NormalScore(y, mu, rest, w, phi, u float64) float64 {
	if w == 0 {
		return math.NaN()
	}
	return f.Form.(Distribution).NormalScore(y, u, Row{mu, rest, w, phi})
}

// LogMass is log P(w·y = count) for a Discrete family.
func (f Family) LogMass(count, mu, rest, w float64) float64 {
	switch {
	case count < 0 || count > 0 && w == 0:
		return math.Inf(-1)
	case w == 0:
		return 0
	}
	return f.Form.(Count).LogMass(count, Row{mu, rest, w, 1})
}

// countScore is NormalScore for a count. It sums the probabilities of small counts, and otherwise works
// from the nearer tail on the log scale.
func countScore(d Count, y, u float64, at Row) float64 {
	const mostTerms = 60
	count := math.Round(at.W * y)
	if mass := math.Exp(d.LogMass(0, at)); count <= mostTerms && mass >= 1e-300 {
		a, b := d.Recurrence(at)
		below := 0.0
		for k := 0.0; k < count; k++ {
			below += mass
			mass *= (a + b*k) / (k + 1)
		}
		if level := below + u*mass; isCentral(level) {
			return dist.NormalQuantile(level)
		}
	}
	return tailScore(d, count, u, at)
}

// isCentral reports whether a cumulative probability has enough digits to give its normal quantile.
func isCentral(level float64) bool { return level > 1e-200 && level < 1-1e-6 }

func tailScore(d Count, count, u float64, at Row) float64 {
	mass, below := d.LogMass(count, at), math.Inf(-1)
	if count > 0 {
		below, _ = d.LogTails(count-1, at)
	}
	_, above := d.LogTails(count, at)
	return dist.NormalScore(dist.LogAdd(below, mass+math.Log(u)), dist.LogAdd(above, mass+math.Log1p(-u)))
}

// timesLog is k·log(p), with 0·log(0) = 0.
func timesLog(k, p float64) float64 {
	if k == 0 {
		return 0
	}
	return k * math.Log(p)
}

// Probabilities writes P(0), P(1), … until dst is full.
func Probabilities(d Count, at Row, dst []float64) {
	a, b := d.Recurrence(at)
	mass := 0.0
	for i := range dst {
		k := float64(i)
		if ratio := a + b*(k-1); mass > 1e-300 && ratio > 1e-9*a {
			mass *= ratio / k
		} else { // The recurrence fails after an underflow, and beyond a binomial's trials.
			mass = math.Exp(d.LogMass(k, at))
		}
		dst[i] = mass
	}
}
