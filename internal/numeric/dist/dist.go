// Package dist gives tail areas and quantiles that keep their accuracy far out. An invalid
// argument, such as 0 degrees of freedom, gives NaN.
package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// NormalTail is P(Z > z).
func NormalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// NormalTwoSided is P(|Z| > |z|).
func NormalTwoSided(z float64) float64 { return 2 * NormalTail(math.Abs(z)) }

// NormalQuantile is the z with P(Z ≤ z) = p.
func NormalQuantile(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return mathext.NormalQuantile(p)
}

// ChiSquareTail is P(χ² > x).
func ChiSquareTail(x, df float64) float64 {
	switch {
	case math.IsNaN(x) || !(df > 0) || math.IsInf(df, 1):
		return math.NaN()
	case x <= 0:
		return 1
	case math.IsInf(x, 1):
		return 0
	}
	_, above := gammaTails(df/2, x/2)
	return above
}

// normalDF is the degrees of freedom from which t is normal, and F a scaled χ², to working accuracy.
const normalDF = 1e10

// TTwoSided is P(|T| > |t|). With df = +Inf it is the normal's.
func TTwoSided(t, df float64) float64 {
	if df >= normalDF {
		return NormalTwoSided(t)
	}
	return FTail(t*t, 1, df)
}

// TQuantile is the t with P(T ≤ t) = p. With df = +Inf it is the normal's.
func TQuantile(p, df float64) float64 {
	const expansionDF = 1e5 // from here two terms of Fisher's expansion are exact
	switch {
	case !(df > 0) || !(p >= 0 && p <= 1):
		return math.NaN()
	case p == 0 || p == 1:
		return NormalQuantile(p)
	case df >= expansionDF:
		z := NormalQuantile(p)
		return z + z*(z*z+1)/(4*df) + z*((5*z*z+16)*z*z+3)/(96*df*df)
	}
	return distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(p)
}

// FTail is P(F > x). The denominator's d2 may be +Inf.
func FTail(x, d1, d2 float64) float64 {
	switch {
	case math.IsNaN(x) || !(d1 > 0) || !(d2 > 0) || math.IsInf(d1, 1):
		return math.NaN()
	case d2 >= normalDF:
		return ChiSquareTail(x*d1, d1)
	case x <= 0:
		return 1
	case math.IsInf(x*d1, 1):
		return 0
	}
	_, above := LogBetaTails(d1/2, d2/2, d1*x/(d2+d1*x), d2/(d2+d1*x))
	return math.Exp(above)
}

// SkewedTails gives P(X ≤ z) and P(X > z) for a variable with mean 0, variance 1 and the given
// skewness, from the shifted gamma with those three moments (Pearson's type III).
func SkewedTails(z, skewness float64) (below, above float64) {
	switch {
	case math.IsNaN(z + skewness):
		return math.NaN(), math.NaN()
	case math.Abs(skewness) < 1e-4:
		return NormalTail(-z), NormalTail(z)
	case skewness < 0:
		above, below = SkewedTails(-z, -skewness)
		return below, above
	}
	shape := 4 / (skewness * skewness)
	below, above = LogGammaTails(shape, shape+z*math.Sqrt(shape))
	return math.Exp(below), math.Exp(above)
}

// BoundaryTail is the upper tail of a mixture of χ², for some parameters of which the bounded ones
// each lose their degree of freedom half of the time (Self and Liang 1987; Stram and Lee 1994).
func BoundaryTail(statistic float64, parameters, bounded int) float64 {
	if statistic == 0 {
		return 1
	}
	p, share := 0.0, math.Ldexp(1, -bounded)
	for lost := 0; lost <= bounded && lost < parameters; lost++ {
		p += share * ChiSquareTail(statistic, float64(parameters-lost))
		share *= float64(bounded-lost) / float64(lost+1)
	}
	return p
}
