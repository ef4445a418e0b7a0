package remedy

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// shapeImprovement is how much better than a normal law another one fits residuals that are normal under the model:
// the best of Student's t, and of Jones and Pewsey's (2009) skewed and short-tailed laws. Each has one more parameter.
func shapeImprovement(residuals []float64) improvement {
	const most, fewest = 20_000, 8
	var z []float64
	stride := 1 + len(residuals)/most
	for row := 0; row < len(residuals); row += stride {
		if value := residuals[row]; value-value == 0 {
			z = append(z, value)
		}
	}
	if len(z) < fewest {
		return incomparable
	}
	mean, sd := stat.PopMeanStdDev(z, nil)
	for i := range z {
		z[i] = (z[i] - mean) / sd
	}
	best := 0.0
	for _, df := range []float64{2, 3, 5, 8, 15, 30} {
		best = max(best, studentRatio(z, df))
	}
	for _, skew := range []float64{0.05, 0.15, 0.3, 0.5, 0.8, 1.2} {
		best = max(best, sinhRatio(z, skew, 1), sinhRatio(z, -skew, 1))
	}
	best = max(best, sinhRatio(z, 0, 1.3), sinhRatio(z, 0, 2))
	return improvement{drop: 2 * best * float64(stride), df: 1}
}

// studentRatio is the log-likelihood ratio of a scaled t against the standard normal, for standardized values.
// The scale is found by the EM algorithm.
func studentRatio(z []float64, df float64) float64 {
	const steps = 12
	n, variance := float64(len(z)), 1.0
	for range steps {
		total := 0.0
		for _, value := range z {
			total += (df + 1) * value * value / (df + value*value/variance)
		}
		variance = total / n
	}
	total := n * (dist.LogGamma((df+1)/2) - dist.LogGamma(df/2) - math.Log(df*math.Pi*variance)/2)
	for _, value := range z {
		total -= (df + 1) / 2 * math.Log1p(value*value/(df*variance))
	}
	return total + n*(math.Log(2*math.Pi)+1)/2
}

// sinhRatio is the same for the law under which sinh(tail·asinh z − skew) is normal.
func sinhRatio(z []float64, skew, tail float64) float64 {
	w, jacobian := make([]float64, len(z)), 0.0
	for i, value := range z {
		w[i] = math.Sinh(tail*math.Asinh(value) - skew)
		jacobian += math.Log(tail*tail*(1+w[i]*w[i])/(1+value*value)) / 2
	}
	return jacobian - float64(len(z))*math.Log(stat.PopStdDev(w, nil))
}
