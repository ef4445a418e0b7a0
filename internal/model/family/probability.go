package family

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// LogMass is log P(w·y = count) for a binomial, Poisson or negative binomial response.
func (f Family) LogMass(count, mu, rest, w float64) float64 {
	times := func(k, chance float64) float64 {
		if k == 0 {
			return 0
		}
		return k * math.Log(chance)
	}
	switch {
	case count < 0 || count > w && (f.Kind == Binomial || w == 0):
		return math.Inf(-1)
	case w == 0:
		return 0
	case f.Kind == Binomial:
		return dist.LogFactorial(w) - dist.LogFactorial(count) - dist.LogFactorial(w-count) + times(count, mu) +
			times(w-count, rest)
	case f.Kind == NegativeBinomial && f.Phi > 0:
		size, odds := w/f.Phi, f.Phi*mu
		return dist.LogRising(size, count) - dist.LogFactorial(count) + times(count, odds) - (size+count)*math.Log1p(odds)
	}
	return times(count, w*mu) - w*mu - dist.LogFactorial(count)
}

// NormalScore is Φ⁻¹(P(Y < y) + u·P(Y = y)), for u strictly between 0 and 1: standard normal where u is
// uniform. It works from the nearer tail, on the log scale. It serves the families that CanSample.
func (f Family) NormalScore(y, mu, rest, w, phi, u float64) float64 {
	if w == 0 {
		return math.NaN()
	}
	switch f.Kind {
	case Gaussian:
		return (y - mu) * math.Sqrt(w/phi)
	case Gamma:
		return dist.NormalScore(dist.LogGammaTails(w/phi, w/phi*y/mu))
	case InverseGaussian:
		root := math.Sqrt(w / phi / y)
		z := root * (y/mu - 1)
		mirror := 2*w/phi/mu + dist.LogNormalTail(root*(y/mu+1))
		above := dist.LogNormalTail(z)
		return dist.NormalScore(dist.LogAdd(dist.LogNormalTail(-z), mirror), above+dist.LogRest(mirror-above))
	case Tweedie:
		return f.tweedieScore(y, mu, phi/w, u)
	case Binomial:
		w = math.Round(w)
	}
	count := math.Round(w * y)
	if level := f.summedLevel(count, mu, rest, w, u); level > 1e-200 && level < 1-1e-6 {
		return dist.NormalQuantile(level)
	}
	mass := f.LogMass(count, mu, rest, w)
	below, _ := f.logCountTails(count-1, mu, rest, w)
	_, above := f.logCountTails(count, mu, rest, w)
	return dist.NormalScore(dist.LogAdd(below, mass+math.Log(u)), dist.LogAdd(above, mass+math.Log1p(-u)))
}

// summedLevel is P(Y < y) + u·P(Y = y) from the probabilities of small counts, or 0 where it has none to sum.
func (f Family) summedLevel(count, mu, rest, w, u float64) float64 {
	const mostTerms = 60
	if count > mostTerms {
		return 0
	}
	a, b := w*mu, 0.0 // P(k + 1)/P(k) = (a + b·k)/(k + 1)
	switch f.Kind {
	case Binomial:
		if w == 1 {
			return count*rest + u*(count*mu+(1-count)*rest)
		}
		a, b = w*mu/rest, -mu/rest
	case NegativeBinomial:
		a, b = w*mu/(1+f.Phi*mu), f.Phi*mu/(1+f.Phi*mu)
	}
	below, mass := 0.0, math.Exp(f.LogMass(0, mu, rest, w))
	if mass < 1e-300 {
		return 0
	}
	for k := 0.0; k < count; k++ {
		below += mass
		mass *= (a + b*k) / (k + 1)
	}
	return below + u*mass
}

// logCountTails gives log P(w·y ≤ count) and log P(w·y > count).
func (f Family) logCountTails(count, mu, rest, w float64) (below, above float64) {
	switch {
	case count < 0:
		return math.Inf(-1), 0
	case f.Kind == Binomial && count >= w:
		return 0, math.Inf(-1)
	case f.Kind == Binomial:
		return dist.LogBetaTails(w-count, count+1, rest, mu)
	case f.Kind == NegativeBinomial && f.Phi > 0:
		odds := f.Phi * mu
		return dist.LogBetaTails(w/f.Phi, count+1, 1/(1+odds), odds/(1+odds))
	}
	above, below = dist.LogGammaTails(count+1, w*mu)
	return below, above
}

// tweedieScore sums over the Poisson number of gamma amounts. Where that number is large it takes
// Barndorff-Nielsen's r*, whose error falls as its power −3/2.
func (f Family) tweedieScore(y, mu, phi, u float64) float64 {
	const manyAmounts, negligible = 300, -36
	rate, shape, scale := f.compound(mu, phi)
	if y == 0 {
		level := math.Log(u) - rate
		return dist.NormalScore(level, dist.LogRest(level))
	}
	likeliest, _, _ := f.compound(y, phi) // the number of amounts, given y
	if likeliest > manyAmounts {
		r := math.Copysign(math.Sqrt(f.Deviance(y, mu, 0)/phi), y-mu)
		if math.Abs(r) < 1e-3 {
			return r + f.Power*math.Sqrt(phi*math.Pow(mu, f.Power-2))/6
		}
		q := (math.Pow(y, 1-f.Power) - math.Pow(mu, 1-f.Power)) / (1 - f.Power) * math.Sqrt(math.Pow(y, f.Power)/phi)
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
