package dist

import "math"

// Standard is a continuous distribution with no parameter, from which a location-scale family is made.
type Standard interface {
	// LogTails gives log P(Z ≤ z) and log P(Z > z). z may be infinite.
	LogTails(z float64) (below, above float64)
	// LogDensity gives log f(z) with its first and second derivatives.
	LogDensity(z float64) (value, slope, curvature float64)
	// Quantile is the z with P(Z ≤ z) = p.
	Quantile(p float64) float64
}

// StandardNormal is the normal distribution with mean 0 and variance 1.
type StandardNormal struct{}

// LogTails implements Standard.
func (StandardNormal) LogTails(z float64) (below, above float64) {
	small := math.Inf(-1)
	if !math.IsInf(z, 0) {
		small = LogNormalTail(math.Abs(z))
	}
	if z < 0 {
		return small, LogRest(small)
	}
	return LogRest(small), small
}

// LogDensity implements Standard.
func (StandardNormal) LogDensity(z float64) (value, slope, curvature float64) {
	const logRootTwoPi = 0.918938533204672741780329736405617639861
	return -z*z/2 - logRootTwoPi, -z, -1
}

// Quantile implements Standard.
func (StandardNormal) Quantile(p float64) float64 { return NormalQuantile(p) }

// StandardLogistic has P(Z ≤ z) = 1/(1 + exp(−z)).
type StandardLogistic struct{}

// LogTails implements Standard.
func (StandardLogistic) LogTails(z float64) (below, above float64) {
	large := -math.Log1p(math.Exp(-math.Abs(z)))
	return large + min(z, 0), large - max(z, 0)
}

// LogDensity implements Standard.
func (StandardLogistic) LogDensity(z float64) (value, slope, curvature float64) {
	odds := math.Exp(-math.Abs(z))
	return -math.Abs(z) - 2*math.Log1p(odds), math.Copysign((1-odds)/(1+odds), -z), -2 * odds / ((1 + odds) * (1 + odds))
}

// Quantile implements Standard.
func (StandardLogistic) Quantile(p float64) float64 { return math.Log(p / (1 - p)) }

// SmallestExtreme has P(Z > z) = exp(−exp z). It is the distribution of the logarithm of an exponential variable.
type SmallestExtreme struct{}

// LogTails implements Standard.
func (SmallestExtreme) LogTails(z float64) (below, above float64) {
	if above = -math.Exp(z); z < -40 {
		return z, above
	}
	return LogRest(above), above
}

// LogDensity implements Standard.
func (SmallestExtreme) LogDensity(z float64) (value, slope, curvature float64) {
	e := math.Exp(z)
	return z - e, 1 - e, -e
}

// Quantile implements Standard.
func (SmallestExtreme) Quantile(p float64) float64 { return math.Log(-math.Log1p(-p)) }

// CDF is P(Z ≤ z).
func CDF(d Standard, z float64) float64 {
	below, _ := d.LogTails(z)
	return math.Exp(below)
}

// LogBetween is log P(lo < Z ≤ hi), from the tail that keeps its digits. It is NaN where hi < lo.
func LogBetween(d Standard, lo, hi float64) float64 {
	switch {
	case !(lo <= hi):
		return math.NaN()
	case math.IsInf(lo, -1):
		below, _ := d.LogTails(hi)
		return below
	}
	belowLo, aboveLo := d.LogTails(lo)
	if math.IsInf(hi, 1) || math.IsInf(aboveLo, -1) {
		return aboveLo
	}
	belowHi, aboveHi := d.LogTails(hi)
	if lo > 0 {
		return aboveLo + LogRest(min(aboveHi-aboveLo, 0))
	}
	return belowHi + LogRest(min(belowLo-belowHi, 0))
}

// NormalScoreBetween is Φ⁻¹((1 − u)·F(lo) + u·F(hi)), the quantile residual of a value known to lie in (lo, hi].
func NormalScoreBetween(d Standard, lo, hi, u float64) float64 {
	belowLo, aboveLo := d.LogTails(lo)
	belowHi, aboveHi := d.LogTails(hi)
	logU, logRest := math.Log(u), math.Log1p(-u)
	return NormalScore(LogAdd(logRest+belowLo, logU+belowHi), LogAdd(logRest+aboveLo, logU+aboveHi))
}
