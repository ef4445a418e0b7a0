package independence

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/analyses/internal/resample"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// split lists each cluster's rows in the order of time.
func (s series) split() (all [][]int32) {
	for order := s.order(); len(order) > 0; {
		end := 1
		for end < len(order) && s.cluster.Codes[order[end]] == s.cluster.Codes[order[0]] {
			end++
		}
		all, order = append(all, order[:end]), order[end:]
	}
	return all
}

// withinSeries tests the lag-1 autocorrelation, pooled over the clusters' series. Each series' residuals are
// centred, so that a level of its own does not count as serial correlation.
//
// Centring and fitting make adjacent residuals negatively correlated. So to each series' sum of adjacent products
// is added RSS·h₁/(T − h₀), where h₀ is the trace of its hat matrix and h₁ the sum of the lag-1 entries. The total is
// referred to its variance under permutations within the series, or to the permutations themselves.
func (o *options) withinSeries(
	ctx context.Context, pass *check.Pass, fit model.ExponentialFamily, s series,
) (model.Test, error) {
	const shortest, fewestRowsForNormal = 3, 1000
	all := s.split()
	t := model.Test{Statistic: math.NaN(), P: math.NaN(), Effect: math.NaN(), Invalid: unusableOrder(fit, all)}
	var centred [][]float64
	var sum, variance, squares, permutedMean float64
	for _, rows := range all {
		n := float64(len(rows))
		if len(rows) < shortest {
			continue
		}
		r := table.Take(s.residuals, rows)
		floats.AddConst(-stat.Mean(r, nil), r)
		h0, h1 := seriesLeverage(fit, rows)
		if rss := kernel.Dot(r, r); n-h0 > 0.5 {
			sum, variance = sum+adjacentProducts(r)+rss*h1/(n-h0), variance+permutationVariance(r)
			squares, permutedMean, centred = squares+rss*(n-2)/n, permutedMean-rss/n, append(centred, r)
		}
	}
	if !(variance > 0) {
		t.Invalid = "No series has three rows with residuals that differ, so serial correlation cannot be tested."
	}
	if t.Invalid != "" {
		return t, nil
	}
	t.Statistic, t.Effect = sum/math.Sqrt(variance), max(-1, min(sum/squares, 1))
	t.P = dist.NormalTwoSided(t.Statistic)
	if flat := slices.Concat(centred...); o.Simulations == 0 && len(flat) >= fewestRowsForNormal && !heavyTailed(flat) {
		return t, nil
	}
	tails, _, err := resample.Test{
		Observed: []float64{math.Abs(sum)}, Draws: pass.Simulations(o.Simulations, 2), Early: o.Simulations == 0,
		Draw: func(_ context.Context, rng *rand.Rand) ([]float64, error) {
			var permuted []float64
			total := -permutedMean
			for _, r := range centred {
				permuted = append(permuted[:0], r...)
				rng.Shuffle(len(permuted), func(a, b int) { permuted[a], permuted[b] = permuted[b], permuted[a] })
				total += adjacentProducts(permuted)
			}
			return []float64{math.Abs(total)}, nil
		},
	}.Run(ctx, pass.Key)
	if err == nil {
		t.P, t.Simulations = tails[0].P(), tails[0].Draws
	}
	return t, err
}

func adjacentProducts(r []float64) float64 { return kernel.Dot(r[:len(r)-1], r[1:]) }

// permutationVariance is the variance of adjacentProducts over all orders of n ≥ 3 values that add up to 0.
// It follows from s₂ = Σr² and s₄ = Σr⁴; the mean is −s₂/n (Wald and Wolfowitz 1943).
func permutationVariance(r []float64) float64 {
	var s2, s4 float64
	for _, value := range r {
		s2, s4 = s2+value*value, s4+value*value*value*value
	}
	n := float64(len(r))
	// The mean square has terms for a pair with itself, for two pairs that share a row, and for two that share none.
	meanSquare := (s2*s2-s4)/n + 2*(2*s4-s2*s2)/(n*(n-1))
	if n > 3 {
		meanSquare += (3*s2*s2 - 6*s4) / (n * (n - 1))
	}
	return max(meanSquare-s2*s2/(n*n), 0)
}

// seriesLeverage gives the trace, and the sum of the lag-1 entries, of the hat matrix that takes a series'
// Pearson residuals to the centred ones: 11′/n + B·I⁻¹·B′, where B is √W·X less its mean over the series.
func seriesLeverage(fit model.ExponentialFamily, rows []int32) (h0, h1 float64) {
	n := float64(len(rows))
	if h0, h1 = 1, (n-1)/n; fit.Rank() == 0 {
		return h0, h1
	}
	X, inverse, roots := fit.Design().Take(rows), fit.Inverse(), make([]float64, len(rows))
	for t, row := range rows {
		roots[t] = math.Copysign(math.Sqrt(fit.WorkingWeights()[row]), fit.Slope(int(row)))
	}
	mean := X.TMul(roots)
	floats.Scale(1/n, mean)
	solved := make([]float64, len(mean))
	for j, value := range mean {
		if value != 0 {
			kernel.Axpy(value, mat.Col(nil, j, inverse), solved)
		}
	}
	withMean, meanSquare := X.Mul(solved), kernel.Dot(mean, solved)
	kernel.Mul(withMean, withMean, roots)
	for t, row := range rows {
		if h0 += fit.Leverage()[row] - 2*withMean[t] + meanSquare; t > 0 {
			h1 += roots[t-1]*roots[t]*bilinear(X, inverse, t-1, t) - withMean[t-1] - withMean[t] + meanSquare
		}
	}
	return h0, h1
}

// bilinear is x′Ay for two rows of X.
func bilinear(X *design.Matrix, A *mat.SymDense, first, second int) (sum float64) {
	for a := range X.Slots {
		i, x := X.Slots[a].At(first)
		for b := 0; b < len(X.Slots) && i != design.None; b++ {
			if j, y := X.Slots[b].At(second); j != design.None {
				sum += x * y * A.At(i, j)
			}
		}
	}
	return sum
}

// unusableOrder says why the order of the rows cannot be tested; "" where it can.
func unusableOrder(fit model.ExponentialFamily, all [][]int32) string {
	rows := fit.Frame()
	for row := range rows.Len {
		if rows.Repeats(row) {
			return "Rows with a frequency have lost their order in time, so their serial correlation means nothing."
		}
	}
	y, weights := fit.Response()
	counts := slices.Clone(y)
	if weights != nil {
		kernel.Mul(counts, y, weights)
	}
	for _, covariate := range rows.Covariates() {
		if isLagged(covariate, y, all) || isLagged(covariate, counts, all) {
			return "The covariate " + covariate.Name + " is the previous response, which biases a test of serial correlation."
		}
	}
	return ""
}

// isLagged reports whether a covariate is a monotone function of the previous response in its series, but for a
// few gaps in the series. A trend that the present response follows as closely is not.
func isLagged(covariate *table.Column, y []float64, all [][]int32) bool {
	const enoughRows, fewestRows, mostDiscord = 400, 12, 0.02
	var x, previous, present []float64
	for _, rows := range all {
		for t := 1; t < len(rows) && len(x) < enoughRows; t++ {
			previous, present = append(previous, y[rows[t-1]]), append(present, y[rows[t]])
			if covariate.Kind == table.Text {
				x = append(x, float64(covariate.Codes[rows[t]]))
			} else {
				x = append(x, covariate.Values[rows[t]])
			}
		}
	}
	lagged := discord(x, previous)
	return len(x) >= fewestRows && lagged <= mostDiscord && lagged < discord(x, present)/2
}

// discord is 1 − |Kendall's τ|, over the pairs that differ in either variable.
func discord(x, y []float64) float64 {
	var agreement, pairs float64
	for i := range x {
		for j := range i {
			if u, v := cmp.Compare(x[i], x[j]), cmp.Compare(y[i], y[j]); u != 0 || v != 0 {
				agreement, pairs = agreement+float64(u*v), pairs+1
			}
		}
	}
	return 1 - math.Abs(agreement)/pairs
}
