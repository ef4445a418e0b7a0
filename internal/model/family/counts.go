package family

import (
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// poisson is a count of mean w·μ, divided by its exposure w.
type poisson struct{}

func (poisson) support() Support                           { return Counts }
func (poisson) UsualLink() Link                            { return Log }
func (poisson) Variance(mu, _ float64) float64             { return mu }
func (poisson) VarianceRate(mu, _ float64) float64         { return 1 / mu }
func (poisson) Deviance(y, mu, _ float64) float64          { return 2 * divergence(y, mu) }
func (poisson) Recurrence(at Row) (a, b float64)           { return at.W * at.Mu, 0 }
func (poisson) Draw(rng *rand.Rand, at Row) float64        { return DrawPoisson(rng, at.W*at.Mu) / at.W }
func (d poisson) LogDensity(y float64, at Row) float64     { return d.LogMass(math.Round(at.W*y), at) }
func (d poisson) NormalScore(y, u float64, at Row) float64 { return countScore(d, y, u, at) }

func (poisson) LogMass(count float64, at Row) float64 {
	return timesLog(count, at.W*at.Mu) - at.W*at.Mu - dist.LogFactorial(count)
}

func (poisson) LogTails(count float64, at Row) (below, above float64) {
	above, below = dist.LogGammaTails(count+1, at.W*at.Mu)
	return below, above
}

// NegativeBinomial is a Poisson count whose mean is a gamma variable. At Phi = 0 it is the Poisson.
type NegativeBinomial struct{ Phi float64 }

func (NegativeBinomial) support() Support { return Counts }

// UsualLink is the log.
func (NegativeBinomial) UsualLink() Link { return Log }

// Variance is μ + Phi·μ².
func (d NegativeBinomial) Variance(mu, _ float64) float64 { return mu * (1 + d.Phi*mu) }

// VarianceRate implements Form.
func (d NegativeBinomial) VarianceRate(mu, _ float64) float64 { return 1/mu + d.Phi/(1+d.Phi*mu) }

// Deviance implements Form.
func (d NegativeBinomial) Deviance(y, mu, _ float64) float64 {
	if d.Phi == 0 {
		return 2 * divergence(y, mu)
	}
	excess := d.Phi * (y - mu) / (1 + d.Phi*mu)
	return 2 * max(divergence(y, mu)+y-mu-(y+1/d.Phi)*math.Log1p(excess), 0)
}

// LogMass implements Count.
func (d NegativeBinomial) LogMass(count float64, at Row) float64 {
	if d.Phi == 0 {
		return poisson{}.LogMass(count, at)
	}
	size, odds := at.W/d.Phi, d.Phi*at.Mu
	return dist.LogRising(size, count) - dist.LogFactorial(count) + timesLog(count, odds) - (size+count)*math.Log1p(odds)
}

// LogTails implements Count.
func (d NegativeBinomial) LogTails(count float64, at Row) (below, above float64) {
	if d.Phi == 0 {
		return poisson{}.LogTails(count, at)
	}
	odds := d.Phi * at.Mu
	return dist.LogBetaTails(at.W/d.Phi, count+1, 1/(1+odds), odds/(1+odds))
}

// Recurrence implements Count.
func (d NegativeBinomial) Recurrence(at Row) (a, b float64) {
	return at.W * at.Mu / (1 + d.Phi*at.Mu), d.Phi * at.Mu / (1 + d.Phi*at.Mu)
}

// LogDensity implements Distribution.
func (d NegativeBinomial) LogDensity(y float64, at Row) float64 {
	return d.LogMass(math.Round(at.W*y), at)
}

// NormalScore implements Distribution.
func (d NegativeBinomial) NormalScore(y, u float64, at Row) float64 { return countScore(d, y, u, at) }

// Draw implements Distribution.
func (d NegativeBinomial) Draw(rng *rand.Rand, at Row) float64 {
	if d.Phi > 0 {
		at.Mu *= DrawGamma(rng, at.W/d.Phi) * d.Phi / at.W
	}
	return poisson{}.Draw(rng, at)
}
