package distribution

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// shapiroWilk gives W and its p-value by Royston's (1992) approximations, for 12 to 5,000 values.
func shapiroWilk(values []float64) (w, p float64) {
	x := slices.Sorted(slices.Values(values))
	last, n := len(x)-1, float64(len(x))
	a := make([]float64, len(x))
	for i := range a {
		a[i] = dist.NormalQuantile((float64(i) + 0.625) / (n + 0.25))
	}
	squares, u := kernel.Dot(a, a), 1/math.Sqrt(n)
	outer := polynomial(u, a[last]/math.Sqrt(squares), 0.221157, -0.147981, -2.071190, 4.434685, -2.706056)
	inner := polynomial(u, a[last-1]/math.Sqrt(squares), 0.042981, -0.293762, -1.752461, 5.682633, -3.582633)
	scale := math.Sqrt((squares - 2*a[last]*a[last] - 2*a[last-1]*a[last-1]) / (1 - 2*outer*outer - 2*inner*inner))
	for i := range a {
		a[i] /= scale
	}
	a[0], a[1], a[last-1], a[last] = -outer, -inner, inner, outer
	sum := kernel.Dot(a, x)
	w = min(sum*sum/(n*shapeOf(x).variance), 1)
	logN := math.Log(n)
	mean, sd := polynomial(logN, -1.5861, -0.31082, -0.083751, 0.0038915),
		math.Exp(polynomial(logN, -0.4803, -0.082676, 0.0030302))
	return w, dist.NormalTail((math.Log1p(-w) - mean) / sd)
}

// polynomial is c₀ + c₁x + c₂x² + ….
func polynomial(x float64, c ...float64) (sum float64) {
	for _, coefficient := range slices.Backward(c) {
		sum = sum*x + coefficient
	}
	return sum
}

// shape holds a sample's moments, with the divisor n. The kurtosis of a normal is 3.
type shape struct{ mean, variance, skewness, kurtosis float64 }

func shapeOf(x []float64) (s shape) {
	n := float64(len(x))
	s.mean = kernel.Sum(x) / n
	for _, value := range x {
		d := value - s.mean
		s.variance, s.skewness, s.kurtosis = s.variance+d*d, s.skewness+d*d*d, s.kurtosis+d*d*d*d
	}
	s.variance /= n
	s.skewness /= n * s.variance * math.Sqrt(s.variance)
	s.kurtosis /= n * s.variance * s.variance
	return s
}

// skewnessScore is D'Agostino's (1970) normal score of the skewness of n independent normal values.
func (s shape) skewnessScore(n float64) float64 {
	y := s.skewness * math.Sqrt((n+1)*(n+3)/(6*(n-2)))
	excess := 36 * (n - 7) * (n*n + 2*n - 5) / ((n - 2) * (n + 5) * (n + 7) * (n + 9)) // the kurtosis of y, less 3
	w2 := math.Sqrt(2*excess+4) - 1
	return math.Asinh(y*math.Sqrt((w2-1)/2)) / math.Sqrt(math.Log(w2)/2)
}

// kurtosisScore is Anscombe and Glynn's (1983) normal score of the kurtosis of n independent normal values.
func (s shape) kurtosisScore(n float64) float64 {
	x := (s.kurtosis - 3*(n-1)/(n+1)) / math.Sqrt(24*n*(n-2)*(n-3)/((n+1)*(n+1)*(n+3)*(n+5)))
	skew := 6 * (n*n - 5*n + 2) / ((n + 7) * (n + 9)) * math.Sqrt(6*(n+3)*(n+5)/(n*(n-2)*(n-3)))
	a := 6 + 8/skew*(2/skew+math.Sqrt(1+4/(skew*skew)))
	const leastShift = 1e-6 // a very flat sample lies below the approximation's range
	return (1 - 2/(9*a) - math.Cbrt((1-2/a)/max(1+x*math.Sqrt(2/(a-4)), leastShift))) / math.Sqrt(2/(9*a))
}

// momentsP tests the skewness and the kurtosis, with Bonferroni's allowance for the two.
func (s shape) momentsP(n float64) float64 {
	return min(2*dist.NormalTwoSided(max(math.Abs(s.skewnessScore(n)), math.Abs(s.kurtosisScore(n)))), 1)
}
