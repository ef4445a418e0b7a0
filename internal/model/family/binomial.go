package family

import (
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// binomial is the share of successes in w trials. Where a whole number is needed, w is rounded.
type binomial struct{}

func (binomial) support() Support                      { return Proportions }
func (binomial) UsualLink() Link                       { return Logit }
func (binomial) Variance(mu, rest float64) float64     { return mu * rest }
func (binomial) VarianceRate(mu, rest float64) float64 { return 1/mu - 1/rest }

func (binomial) Deviance(y, mu, rest float64) float64 {
	return 2 * (divergence(y, mu) + divergence(1-y, rest))
}

func (binomial) LogMass(count float64, at Row) float64 {
	if count > at.W {
		return math.Inf(-1)
	}
	return dist.LogFactorial(at.W) - dist.LogFactorial(count) - dist.LogFactorial(at.W-count) +
		timesLog(count, at.Mu) + timesLog(at.W-count, at.Rest)
}

func (binomial) LogTails(count float64, at Row) (below, above float64) {
	if count >= at.W {
		return 0, math.Inf(-1)
	}
	return dist.LogBetaTails(at.W-count, count+1, at.Rest, at.Mu)
}

func (binomial) Recurrence(at Row) (a, b float64) { return at.W * at.Mu / at.Rest, -at.Mu / at.Rest }

func (d binomial) LogDensity(y float64, at Row) float64 {
	at.W = math.Round(at.W)
	return d.LogMass(math.Round(at.W*y), at)
}

func (d binomial) NormalScore(y, u float64, at Row) float64 {
	if at.W = math.Round(at.W); at.W != 1 {
		return countScore(d, y, u, at)
	}
	y = math.Round(y)
	if level := y*at.Rest + u*(y*at.Mu+(1-y)*at.Rest); isCentral(level) {
		return dist.NormalQuantile(level)
	}
	return tailScore(d, y, u, at)
}

func (binomial) Draw(rng *rand.Rand, at Row) float64 {
	trials := max(math.Round(at.W), 1)
	return DrawBinomial(rng, trials, at.Mu) / trials
}
