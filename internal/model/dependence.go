package model

import (
	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// LjungBox writes the autocorrelations of a centred series at lags 1 … len(correlations), and returns
// Q = n(n + 2)·Σ ρₖ²/(n − k).
func LjungBox(centred, correlations []float64) float64 {
	n, squares, sum := len(centred), kernel.Dot(centred, centred), 0.0
	for k := 1; k <= len(correlations); k++ {
		rho := kernel.Dot(centred[:n-k], centred[k:]) / squares
		correlations[k-1], sum = rho, sum+rho*rho/float64(n-k)
	}
	return sum * float64(n) * float64(n+2)
}

// DesignEffect is the factor, at least 1, by which correlation within clusters widens the variance of a
// sum of centred terms. of gives each row's cluster, and is nil where rows are independent.
func DesignEffect(of []int32, clusters int, term func(row int) float64) float64 {
	if of == nil {
		return 1
	}
	totals, byRow, byCluster := make([]float64, clusters), 0.0, 0.0
	for row, cluster := range of {
		value := term(row)
		totals[cluster] += value
		byRow += value * value
	}
	for _, total := range totals {
		byCluster += total * total
	}
	if ratio := byCluster / byRow * float64(clusters) / float64(max(clusters-1, 1)); ratio > 1 {
		return ratio
	}
	return 1
}

// LeastSpread is added to a variance of about 1, to keep rows and series that hold no information from being scaled up.
const LeastSpread = 0.1

// AddLaggedProducts centres a series of Pearson residuals r, and adds Σ(rₜrₜ₊ₖ − c)/s² to the sum of each lag k.
// s² is their mean square and c = −s²/(n − 1) the mean product of all pairs. Standardizing in this way keeps
// overdispersion from being mistaken for serial correlation.
func AddLaggedProducts(residuals, sums []float64) {
	n := float64(len(residuals))
	floats.AddConst(-kernel.Sum(residuals)/n, residuals)
	square := kernel.Dot(residuals, residuals) / n
	typical, scale := -square/(n-1), max(square, LeastSpread)
	for lag := 1; lag <= len(sums) && lag < len(residuals); lag++ {
		sums[lag-1] += (kernel.Dot(residuals[lag:], residuals) - (n-float64(lag))*typical) / scale
	}
}
