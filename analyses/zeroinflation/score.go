package zeroinflation

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// law is the distribution of one row's count.
type law struct {
	kind family.Form
	mean float64
	// size is a binomial's trials, or a negative binomial's w/φ.
	size float64
}

func lawOf(fit model.ExponentialFamily, row int) law {
	f, w := fit.Family(), fit.Weight(row)
	l := law{kind: f.Form, mean: w * fit.Fitted()[row], size: w}
	if f.IsNegativeBinomial() {
		if l.size /= f.Phi(); f.Phi() == 0 {
			l.kind = family.Poisson
		}
	}
	return l
}

func (l law) zero() float64 {
	switch {
	case l.mean == 0:
		return 1
	case l.kind == family.Binomial:
		return math.Exp(l.size * math.Log1p(-l.mean/l.size))
	case l.kind != family.Poisson:
		return math.Exp(-l.size * math.Log1p(l.mean/l.size))
	}
	return math.Exp(-l.mean)
}

// step is P(k + 1)/P(k).
func (l law) step(k float64) float64 {
	switch l.kind {
	case family.Binomial:
		return max(l.size-k, 0) * l.mean / ((k + 1) * max(l.size-l.mean, 1e-300))
	case family.Poisson:
		return l.mean / (k + 1)
	}
	return (k + l.size) * l.mean / ((k + 1) * (l.mean + l.size))
}

// sizeScore is ∂ log P(count)/∂ log size of a negative binomial, given ψ(size + count) − ψ(size).
func (l law) sizeScore(count, rise float64) float64 {
	return l.size * (rise - math.Log1p(l.mean/l.size) + (l.mean-count)/(l.mean+l.size))
}

// sizeInformation is the variance of sizeScore. It hardly changes above a mean of 200.
func (l law) sizeInformation() (information float64) {
	const largestMean, mostCounts = 200, 1e5
	l.mean = min(l.mean, largestMean)
	p, rise := l.zero(), 0.0
	for k := 0.0; k < mostCounts && (k <= l.mean+2 || p > 1e-12); k++ {
		score := l.sizeScore(k, rise)
		information += p * score * score
		p, rise = p*l.step(k), rise+1/(l.size+k)
	}
	return information
}

// zeros holds the score Σ(1(y = 0) − P(0)) and its null variance, both freed of the estimates.
type zeros struct {
	rows, observed, expected float64
	score, variance          float64
}

// countZeros uses that the covariance of 1(y = 0) with any score is P(0) times that score at 0.
func countZeros(fit model.ExponentialFamily) (z zeros) {
	y, _ := fit.Response()
	departure, atZero := make([]float64, len(y)), make([]float64, len(y))
	for _, part := range parallel.Gather(len(y), func(lo, hi int) (z zeros) {
		for row := lo; row < hi; row++ {
			w := fit.Weight(row)
			if w == 0 {
				continue
			}
			p := lawOf(fit, row).zero()
			if departure[row] = -p; y[row] == 0 {
				departure[row]++
				z.observed++
			}
			z.rows, z.expected, z.variance = z.rows+1, z.expected+p, z.variance+p*(1-p)
			if mu, rest := fit.MeanOf(row); mu > 0 && rest != 0 || mu == 1 && fit.Family().Support != family.Proportions {
				atZero[row] = -p * w * mu * fit.Slope(row) / fit.Family().Variance(mu, rest)
			}
		}
		return z
	}) {
		z.rows, z.observed, z.expected, z.variance = z.rows+part.rows, z.observed+part.observed, z.expected+part.expected,
			z.variance+part.variance
	}
	z.score = z.observed - z.expected
	if fit.Rank() > 0 {
		covariance := mat.NewVecDense(fit.Rank(), fit.Design().TMul(atZero))
		var slopes mat.VecDense
		slopes.MulVec(fit.Inverse(), covariance)
		z.variance -= mat.Dot(covariance, &slopes)
		if of, _ := model.Units(fit); of != nil {
			for row, share := range fit.Design().Mul(slopes.RawVector().Data) {
				departure[row] -= share * fit.Scores()[row]
			}
		}
	}
	if f := fit.Family(); f.Phi() > 0 && !fit.Estimates().Frozen {
		z.allowForSize(fit, departure)
	}
	z.variance = max(z.variance, 0) * designEffect(fit, departure)
	return z
}

// allowForSize takes out the regression on the likelihood's score for φ, which holds however φ was estimated (Neyman's
// C(α)).
func (z *zeros) allowForSize(fit model.ExponentialFamily, departure []float64) {
	y, _ := fit.Response()
	scores := make([]float64, len(y))
	var covariance, information float64
	for _, part := range parallel.Gather(len(y), func(lo, hi int) (sums [2]float64) {
		for row := lo; row < hi; row++ {
			l, count := lawOf(fit, row), fit.Weight(row)*y[row]
			scores[row] = l.sizeScore(count, dist.DigammaRise(l.size, count))
			sums = [2]float64{sums[0] + l.zero()*l.sizeScore(0, 0), sums[1] + l.sizeInformation()}
		}
		return sums
	}) {
		covariance, information = covariance+part[0], information+part[1]
	}
	if information > 0 {
		z.variance -= covariance * covariance / information
		for row, score := range scores {
			z.score -= covariance / information * score
			departure[row] -= covariance / information * score
		}
	}
}

// designEffect is the factor, at least 1, by which correlation within clusters widens the score's variance.
func designEffect(fit model.ExponentialFamily, departure []float64) float64 {
	of, clusters := model.Units(fit)
	if of == nil || clusters < 2 {
		return 1
	}
	mean := 0.0
	for _, value := range departure {
		mean += value / float64(len(departure))
	}
	return model.DesignEffect(of, clusters, func(row int) float64 { return departure[row] - mean })
}

// test takes the score to be as skewed and as discrete as a Poisson count of its variance, in whichever
// direction it departs. That errs towards a large p.
func (z zeros) test() (statistic, p float64) {
	sd := math.Sqrt(max(z.variance, 1e-12))
	beyond := math.Abs(z.score) - 0.5
	if beyond <= 0 {
		return z.score / sd, 1
	}
	_, above := dist.SkewedTails(beyond/sd, 1/sd)
	return z.score / sd, min(2*max(above, dist.NormalTail(beyond/sd)), 1)
}
