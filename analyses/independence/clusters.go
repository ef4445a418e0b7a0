package independence

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// sharedLeverage is Σ hᵢⱼ over the pairs i ≠ j within clusters. Estimation lowers the residuals' products by φ times
// this.
func sharedLeverage(fit model.ExponentialFamily, cluster *table.Column) (sum float64) {
	if fit.Rank() == 0 {
		return 0
	}
	roots := make([]float64, len(cluster.Codes))
	for row, weight := range fit.WorkingWeights() {
		roots[row] = math.Copysign(math.Sqrt(weight), fit.Slope(row))
		sum -= fit.Leverage()[row]
	}
	totals := fit.Design().SumBy(cluster.Codes, len(cluster.Levels), roots)
	for g := range cluster.Levels {
		sum += mat.Inner(totals.RowView(g), fit.Inverse(), totals.RowView(g))
	}
	return sum
}

// withinClusters tests T = Σ rᵢrⱼ over the pairs i ≠ j within clusters, against more than chance gives.
// For independent r of variance φ and third moment m, T has the variance 2φ²·pairs and the third
// cumulant 8φ³·triples + 4m²·pairs.
func withinClusters(fit model.ExponentialFamily, s series) model.Test {
	const fewestClusters = 3
	type sums struct{ n, r, squares, fourths float64 }
	groups := make([]sums, len(s.cluster.Levels))
	third := 0.0
	for row, r := range s.residuals {
		g := &groups[s.cluster.Codes[row]]
		*g = sums{g.n + 1, g.r + r, g.squares + r*r, g.fourths + r*r*r*r}
		third += r * r * r / float64(len(s.residuals))
	}
	var products, observedVariance, pairs, triples float64
	informative := 0
	for _, g := range groups {
		products += g.r*g.r - g.squares
		observedVariance += 2 * (g.squares*g.squares - g.fourths)
		pairs, triples = pairs+g.n*(g.n-1), triples+g.n*(g.n-1)*(g.n-2)
		if g.n > 1 {
			informative++
		}
	}
	if informative < fewestClusters {
		return model.Test{
			Statistic: math.NaN(), P: math.NaN(), Effect: math.NaN(),
			Invalid: "Fewer than three clusters have more than one row, so a correlation within them cannot be tested.",
		}
	}
	phi := fit.Pearson() / float64(fit.DF())
	products += phi * sharedLeverage(fit, s.cluster)
	variance := 2 * phi * phi * pairs
	skew := (8*phi*phi*phi*triples + 4*third*third*pairs) / math.Pow(variance, 1.5)
	z := products / math.Sqrt(variance)
	// Clusters that differ in spread alone widen T's variance. The correlation's own part in that is taken out.
	correlation := products / (phi * pairs)
	if ratio := observedVariance / (variance * (1 + 2*correlation*correlation)); ratio > 1 {
		z /= math.Sqrt(ratio)
	}
	_, p := dist.SkewedTails(z, skew)
	return model.Test{Statistic: z, P: p, Effect: correlation}
}

// autocorrelations are between rows of one cluster. It also counts the pairs at lag 1.
func (s series) autocorrelations(lags int) (acf []float64, firstPairs float64) {
	order := s.order()
	for k := 1; k <= lags; k++ {
		var products, squares, pairs float64
		for i, row := range order[k:] {
			if earlier := order[i]; s.cluster.Codes[earlier] == s.cluster.Codes[row] {
				a, b := s.residuals[earlier], s.residuals[row]
				products, squares, pairs = products+a*b, squares+(a*a+b*b)/2, pairs+1
			}
		}
		if pairs == 0 {
			break
		}
		acf, firstPairs = append(acf, products/squares), max(firstPairs, pairs)
	}
	return acf, firstPairs
}
