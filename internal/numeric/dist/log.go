package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// smallest is the tail area below which underflow is near, so that its logarithm is computed directly.
const smallest = 1e-280

// LogGamma is log|Γ(x)|.
func LogGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

var logFactorials = func() (table [1024]float64) {
	for k := range table {
		table[k] = LogGamma(float64(k + 1))
	}
	return table
}()

// LogFactorial is log Γ(k + 1), from a table for small whole k.
func LogFactorial(k float64) float64 {
	if i := int(k); float64(i) == k && uint(i) < uint(len(logFactorials)) {
		return logFactorials[i]
	}
	return LogGamma(k + 1)
}

// LogAdd is log(eᵃ + eᵇ).
func LogAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// LogRest is log(1 − eᵃ), for a ≤ 0.
func LogRest(a float64) float64 {
	if a > -math.Ln2 {
		return math.Log(-math.Expm1(min(a, 0)))
	}
	return math.Log1p(-math.Exp(a))
}

// LogNormalTail is log P(Z > z).
func LogNormalTail(z float64) float64 {
	if z < 35 {
		return math.Log(NormalTail(z))
	}
	u := 1 / (z * z) // the asymptotic series of Mills's ratio
	return -z*z/2 - math.Log(z*math.Sqrt(2*math.Pi)) + math.Log1p(-u*(1-3*u*(1-5*u*(1-7*u))))
}

// LogNormalDerivatives gives l = log Φ(z), with l′, −l″ and −l‴.
func LogNormalDerivatives(z float64) (value, slope, weight, weightSlope float64) {
	const logRootTwoPi = 0.9189385332046727
	value = LogNormalTail(-z)
	slope = math.Exp(-z*z/2 - logRootTwoPi - value)
	weight = min(max(slope*(slope+z), 0), 1)
	return value, slope, weight, slope - weight*(2*slope+z)
}

// NormalScore is the z whose lower and upper tails have these logarithms. It uses the smaller tail,
// which is the more accurate.
func NormalScore(logBelow, logAbove float64) float64 {
	if logAbove < logBelow {
		return -NormalScore(logAbove, logBelow)
	}
	if !(logBelow < math.Log(smallest)) || math.IsInf(logBelow, -1) {
		return NormalQuantile(math.Exp(logBelow))
	}
	z := math.Sqrt(-2 * logBelow)
	for range 4 { // Newton's method
		z += (LogNormalTail(z) - logBelow) / (z + 1/z)
	}
	return -z
}

// gammaTails gives both tails at x > 0 of the gamma with unit scale. The library's series stop
// too soon at a large shape a few standard deviations out, so those cases use continued fractions.
func gammaTails(shape, x float64) (below, above float64) {
	if shape > 100 && math.Abs(x-shape) > 3*math.Sqrt(shape) {
		below, above = farGammaTails(shape, x)
		return math.Exp(below), math.Exp(above)
	}
	if x < shape {
		below = mathext.GammaIncReg(shape, x)
		if below < 0.9 {
			return below, 1 - below
		}
		return below, mathext.GammaIncRegComp(shape, x)
	}
	above = mathext.GammaIncRegComp(shape, x)
	return 1 - above, above
}

// LogGammaTails gives log P(G ≤ x) and log P(G > x) for a gamma variable with unit scale.
func LogGammaTails(shape, x float64) (below, above float64) {
	switch {
	case !(shape > 0) || math.IsNaN(x) || math.IsInf(shape, 1):
		return math.NaN(), math.NaN()
	case x <= 0:
		return math.Inf(-1), 0
	case math.IsInf(x, 1):
		return 0, math.Inf(-1)
	}
	if below, above = gammaTails(shape, x); min(below, above) > smallest {
		return math.Log(below), math.Log(above)
	}
	return farGammaTails(shape, x)
}

// farGammaTails uses continued fractions that converge quickly away from the mean.
func farGammaTails(a, x float64) (below, above float64) {
	front := a*math.Log(x) - x - LogGamma(a)
	if x > a {
		above = front - math.Log(continuedFraction(x+1-a, func(k float64) (float64, float64) {
			return k * (a - k), x + 2*k + 1 - a
		}))
		return LogRest(above), above
	}
	below = front - math.Log(continuedFraction(a-x, func(k float64) (float64, float64) { return k * x, a - x + k }))
	return below, LogRest(below)
}

// LogBetaTails gives log P(B ≤ x) and log P(B > x) for a beta variable. rest is 1 − x.
func LogBetaTails(a, b, x, rest float64) (below, above float64) {
	switch {
	case !(a > 0) || !(b > 0) || math.IsNaN(x+rest):
		return math.NaN(), math.NaN()
	case x <= 0:
		return math.Inf(-1), 0
	case rest <= 0:
		return 0, math.Inf(-1)
	case x*(b+1) > rest*(a+1):
		above = logBetaBelow(b, a, rest, x)
		return LogRest(above), above
	}
	below = logBetaBelow(a, b, x, rest)
	return below, LogRest(below)
}

// logBetaBelow is log P(B ≤ x) for x below the mean (Abramowitz and Stegun 1964, 26.5.8).
func logBetaBelow(a, b, x, rest float64) float64 {
	logX, logRest := math.Log(x), math.Log1p(-x)
	if rest < x {
		logX, logRest = math.Log1p(-rest), math.Log(rest)
	}
	front := a*logX + b*logRest - math.Log(a) + LogRising(max(a, b), min(a, b)) - LogGamma(min(a, b))
	return front - math.Log(continuedFraction(1, func(k float64) (float64, float64) {
		m := math.Floor(k / 2)
		if k == 2*m {
			return m * (b - m) * x / ((a + k - 1) * (a + k)), 1
		}
		return -(a + m) * (a + b + m) * x / ((a + k - 1) * (a + k)), 1
	}))
}

// LogRising is log Γ(a + k) − log Γ(a), without the cancellation of the two at a large a.
func LogRising(a, k float64) float64 {
	if a < 1000 {
		return LogGamma(a+k) - LogGamma(a)
	}
	stirling := func(x float64) float64 { return (1 - 1/(30*x*x)) / (12 * x) }
	return (a-0.5)*math.Log1p(k/a) + k*(math.Log(a+k)-1) + stirling(a+k) - stirling(a)
}

// DigammaRise is ψ(a + k) − ψ(a), the derivative of LogRising by a, without the cancellation of the two.
func DigammaRise(a, k float64) float64 {
	difference := 0.0
	for ; a < 20; a++ {
		difference += k / (a * (a + k))
	}
	series := func(x float64) float64 {
		u := 1 / (x * x)
		return u * (1.0/12 - u*(1.0/120-u*(1.0/252-u/240)))
	}
	return difference + math.Log1p(k/a) + k/(2*a*(a+k)) + series(a) - series(a+k)
}

// continuedFraction evaluates first + a₁/(b₁ + a₂/(b₂ + …)) by Lentz's method.
func continuedFraction(first float64, term func(k float64) (a, b float64)) float64 {
	nonzero := func(x float64) float64 {
		if x == 0 {
			return 1e-300
		}
		return x
	}
	value := nonzero(first)
	c, d, settled := value, 0.0, 0
	for k := 1.0; k < 1e6 && settled < 2; k++ {
		a, b := term(k)
		c, d = nonzero(b+a/c), 1/nonzero(b+a*d)
		value *= c * d
		if settled++; math.Abs(c*d-1) > 1e-15 {
			settled = 0
		}
	}
	return value
}
