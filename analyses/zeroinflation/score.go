package zeroinflation

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// zeros holds the score Σ(1(y = 0) − P(0)) and its null variance (van den Broek 1995).
type zeros struct {
	rows, observed, expected float64
	score, variance          float64
	bias                     float64 // the score's null mean
	df                       float64 // of a simulated variance; 0 for any other
}

// simulateZeros serves a mixed model. A few simulations say little of rare zeros, so a small variance is raised to
// that at known parameters.
func simulateZeros(ctx context.Context, fit model.MixedZeros, key random.Key) (zeros, error) {
	const wellEstimated = 5
	if err := fit.CanCompareZeros(); err != nil {
		return zeros{}, err
	}
	s, err := fit.CompareZeros(ctx, key)
	rows, observed := observedZeros(fit)
	z := zeros{
		rows: rows, observed: observed, expected: max(observed-s.Score, 0), score: s.Score,
		variance: max(s.Variance, min(s.Binomial, wellEstimated)),
	}
	if kernel.Finite(s.DF) {
		z.df = s.DF
	}
	return z, err
}

// observedZeros counts the rows with a weight above 0, and the zeros among them.
func observedZeros(fit model.Mean) (rows, zeros float64) {
	y, weights := fit.Response()
	for row, value := range y {
		if model.Weight(weights, row) > 0 {
			if rows++; value == 0 {
				zeros++
			}
		}
	}
	return rows, zeros
}

// countZeros allows for the estimated parameters.
func countZeros(fit model.Fit, counts model.CountDistribution, f frequencies) (z zeros) {
	n, probability := fit.Frame().Len, f.zero
	departure := make([]float64, n)
	variance := parallel.Sum(n, 1, func(lo, hi int, sum []float64) {
		for row, y := range counts.Observed()[lo:hi] {
			row += lo
			p := probability[row]
			if departure[row] = -p; y == 0 && (p > 0 || counts.Has(row)) {
				departure[row]++
			}
			sum[0] += p * (1 - p)
		}
	})
	z = zeros{rows: f.rows, observed: f.observed[0], expected: f.expected[0], variance: variance[0]}
	z.score = z.observed - z.expected
	if glm, ok := fit.(model.ExponentialFamily); ok && !fit.Estimates().Frozen {
		z.allowForCoefficients(glm, probability, departure)
		if glm.Family().Phi() > 0 {
			z.allowForSize(glm, probability, departure)
		} else {
			z.bias = plugInBias(glm, probability)
		}
	}
	if parts, ok := fit.(model.Distributional); ok && !fit.Estimates().Frozen {
		z.allowForParts(parts, departure)
	}
	mean := kernel.Sum(departure) / float64(n)
	if of, clusters := model.Units(fit); clusters > 1 {
		z.variance *= model.DesignEffect(of, clusters, func(row int) float64 { return departure[row] - mean })
	}
	return z
}

// allowForParts allows for all parameters of a model with several formulas. These can explain nearly all of the
// score, and then its model-based variance is imprecise, so the observed one stands where that is larger.
func (z *zeros) allowForParts(fit model.Distributional, departure []float64) {
	explained, byRow := fit.ZeroEstimation()
	kernel.Axpy(-1, byRow, departure)
	z.variance = max(z.variance-explained, min(kernel.Dot(departure, departure), z.variance))
}

// allowForCoefficients removes the score's regression on the coefficients' scores. The covariance of
// 1(y = 0) with any score is P(0) times that score at y = 0.
func (z *zeros) allowForCoefficients(fit model.ExponentialFamily, probability, departure []float64) {
	if fit.Rank() == 0 {
		return
	}
	mu, weights, atZero := fit.Fitted(), fit.WorkingWeights(), make([]float64, len(probability))
	parallel.Spans(len(atZero), func(lo, hi int) {
		for row := lo; row < hi; row++ {
			if probability[row] > 0 && weights[row] > 0 { // the working weight is w·μ′²/V
				atZero[row] = -probability[row] * weights[row] * mu[row] / fit.Slope(row)
			}
		}
	})
	covariance := mat.NewVecDense(fit.Rank(), fit.Design().TMul(atZero))
	var slopes mat.VecDense
	slopes.MulVec(fit.Inverse(), covariance)
	z.variance -= mat.Dot(covariance, &slopes)
	if fit.Frame().Cluster != nil {
		for row, share := range fit.Design().Mul(slopes.RawVector().Data) {
			departure[row] -= share * fit.Scores()[row]
		}
	}
}

// plugInBias is the null mean of the score. P(0) is convex in μ, so at an estimate of μ it is too large on average, by
// ½·P″(0)·Var μ̂ with Var μ̂ = leverage·Var y. That tells where a factor has thousands of levels.
func plugInBias(fit model.ExponentialFamily, probability []float64) float64 {
	leverage, binomial := fit.Leverage(), fit.Family().Support == family.Proportions
	return parallel.Sum(len(probability), 1, func(lo, hi int, sum []float64) {
		for row, mu := range fit.Fitted()[lo:hi] {
			row += lo
			curvature := fit.Weight(row) * mu
			if binomial {
				curvature = (curvature - mu) / (1 - mu)
			}
			if probability[row] > 0 {
				sum[0] -= probability[row] * curvature * leverage[row] / 2
			}
		}
	})[0]
}

// allowForSize removes the score's regression on the likelihood's score for a negative binomial's φ.
// This is Neyman's C(α) test, which holds however φ was estimated.
func (z *zeros) allowForSize(fit model.ExponentialFamily, probability, departure []float64) {
	y, _ := fit.Response()
	scores, mu, phi := make([]float64, len(y)), fit.Fitted(), fit.Family().Phi()
	sums := parallel.Sum(len(y), 2, func(lo, hi int, sums []float64) {
		for row := lo; row < hi; row++ {
			w := fit.Weight(row)
			d := negativeBinomial{mean: w * mu[row], size: w / phi}
			scores[row] = d.sizeScore(w*y[row], dist.DigammaRise(d.size, w*y[row]))
			sums[0] += probability[row] * d.sizeScore(0, 0)
			sums[1] += d.sizeInformation()
		}
	})
	if covariance, information := sums[0], sums[1]; information > 0 {
		z.variance -= covariance * covariance / information
		z.score -= covariance / information * kernel.Sum(scores)
		kernel.Axpy(-covariance/information, scores, departure)
	}
}

type negativeBinomial struct{ mean, size float64 }

// sizeScore is ∂ log P(count)/∂ log size, given rise = ψ(size + count) − ψ(size).
func (d negativeBinomial) sizeScore(count, rise float64) float64 {
	return d.size * (rise - math.Log1p(d.mean/d.size) + (d.mean-count)/(d.mean+d.size))
}

// sizeInformation is the variance of sizeScore. It hardly changes above a mean of 200.
func (d negativeBinomial) sizeInformation() (information float64) {
	const largestMean, mostCounts = 200, 1e5
	d.mean = min(d.mean, largestMean)
	p, rise := math.Exp(-d.size*math.Log1p(d.mean/d.size)), 0.0
	for k := 0.0; k < mostCounts && (k <= d.mean+2 || p > 1e-12); k++ {
		score := d.sizeScore(k, rise)
		information += p * score * score
		p, rise = p*((k+d.size)*d.mean/((k+1)*(d.mean+d.size))), rise+1/(d.size+k)
	}
	return information
}

// test gives the score the skewness and the continuity correction of a Poisson count of the same variance,
// in whichever direction it departs. That is conservative.
func (z zeros) test() (statistic, p float64) {
	sd := math.Sqrt(max(z.variance, 1e-12))
	beyond := math.Abs(z.score-z.bias) - 0.5
	if beyond <= 0 {
		return z.score / sd, 1
	}
	_, above := dist.SkewedTails(beyond/sd, 1/sd)
	symmetric := dist.NormalTail(beyond / sd)
	if z.df > 0 {
		symmetric = dist.TTwoSided(beyond/sd, z.df) / 2
	}
	return z.score / sd, min(2*max(above, symmetric), 1)
}
