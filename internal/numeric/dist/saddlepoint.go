package dist

import "math"

// CountSumScore is the z for which Φ(z) = P(X < x), where X is a sum of independent counts and x lies halfway
// between two values that X can take. A count is binomial, Poisson or negative binomial as its variance is
// below, at or above its mean.
//
// A sum of Poisson counts is exact. Any other uses the saddlepoint approximation with Daniels's (1987) second
// continuity correction, in the form z = w + log(u/w)/w, whose relative error stays small far into the tails.
func CountSumScore(x float64, means, variances []float64) float64 {
	sum := countSum{means: means, excess: make([]float64, len(means))}
	mean, variance, poisson := 0.0, 0.0, true
	for i, m := range means {
		if m > 0 {
			sum.excess[i] = variances[i]/m - 1
		}
		mean, variance, poisson = mean+m, variance+variances[i], poisson && math.Abs(sum.excess[i]) < 1e-12
	}
	if poisson {
		above, below := LogGammaTails(x+0.5, mean)
		return NormalScore(below, above)
	}
	t := sum.saddlepoint(x)
	_, curvature := sum.derivatives(t)
	w := math.Copysign(math.Sqrt(2*max(t*x-sum.cumulantGenerator(t), 0)), t)
	if math.Abs(w) < 1e-4 {
		return (x - mean) / math.Sqrt(variance)
	}
	return w + math.Log(2*math.Sinh(t/2)*math.Sqrt(curvature)/w)/w
}

// countSum has the cumulant generating function K(t) = −Σ (m/a)·log(1 − a(eᵗ − 1)), for counts with the
// mean m and the variance m(1 + a).
type countSum struct{ means, excess []float64 }

func (c countSum) cumulantGenerator(t float64) (k float64) {
	s := math.Expm1(t)
	for i, a := range c.excess {
		if a == 0 {
			k += c.means[i] * s
		} else {
			k -= c.means[i] / a * math.Log1p(-a*s)
		}
	}
	return k
}

// derivatives gives K′ and K″, which are infinite where K does not exist.
func (c countSum) derivatives(t float64) (slope, curvature float64) {
	e := math.Exp(t)
	for i, a := range c.excess {
		denominator := 1 + a - a*e
		if !(denominator > 0) {
			return math.Inf(1), math.Inf(1)
		}
		term := c.means[i] * e / denominator
		slope, curvature = slope+term, curvature+term*(1+a)/denominator
	}
	return slope, curvature
}

// saddlepoint solves K′(t) = x by Newton's method on log K′, with bisection as a safeguard.
func (c countSum) saddlepoint(x float64) (t float64) {
	low, high := -100.0, 100.0
	for range 100 {
		slope, curvature := c.derivatives(t)
		if slope > x {
			high = t
		} else {
			low = t
		}
		step := math.Log(x/slope) * slope / curvature
		if math.Abs(step) < 1e-10 {
			break
		}
		if t += step; !(low < t && t < high) {
			t = (low + high) / 2
		}
	}
	return t
}
