package multilevel

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// leastShare bounds how far random effects may lower a linear predictor that must stay above 0. Under such a link
// normal effects give the response no mean, so draws and marginal moments stop at this share of it.
const leastShare = 0.1

// withEffect adds a random part to a linear predictor.
func (l law) withEffect(eta, effect float64) float64 {
	if l.bounded() {
		return max(eta+effect, leastShare*eta)
	}
	return eta + effect
}

// margins are each row's mean and variance over the random effects, and the part of it that they cause.
type margins struct{ mean, variance, between []float64 }

// effectVariances gives, by row, the variance of the random part of its linear predictor.
func (f *Fit) effectVariances() []float64 {
	variances := make([]float64, f.rows.Len)
	for _, loading := range f.model.Loadings(f.theta) {
		kernel.AddMul(variances, loading, loading)
	}
	return variances
}

func (f *Fit) integrateMargins() *margins {
	out := &margins{make([]float64, f.rows.Len), f.effectVariances(), make([]float64, f.rows.Len)}
	eta := f.LinearPredictor()
	parallel.Spans(f.rows.Len, func(lo, hi int) {
		for row := lo; row < hi; row++ {
			out.mean[row], out.variance[row], out.between[row] = f.marginalAt(row, eta[row], out.variance[row])
		}
	})
	if f.rows.Predicted != nil {
		out.mean = f.rows.Predicted
	}
	return out
}

// marginalAt integrates a row's moments over a normal random part of the given variance.
func (f *Fit) marginalAt(row int, eta, effectVariance float64) (mean, variance, between float64) {
	if f.linked == logLink && f.zeros != hurdle {
		return f.lognormalMoments(row, eta, effectVariance)
	}
	if f.kind == gaussian {
		return eta, effectVariance + f.rowAt(row, eta).variance, effectVariance
	}
	// The trapezoid rule's error falls as exp(−2π·d/step), with d the distance of the nearest pole from the real
	// line, so a step in proportion to 1/sd keeps its digits at any variance. Under a log link the square of
	// the mean has its mass 2·sd out.
	sd := math.Sqrt(effectVariance)
	step, limit := max(min(0.75, 0.4/sd), 1e-3), 6.5+2*min(sd, 4)
	if sd == 0 {
		limit = 0
	}
	var total, within, squares float64
	for k, points := -int(limit/step), int(limit/step); k <= points; k++ {
		z := float64(k) * step
		probability := math.Exp(-z * z / 2)
		m, v := f.rowAt(row, f.withEffect(eta, sd*z)).moments()
		total, mean = total+probability, mean+probability*m
		within, squares = within+probability*v, squares+probability*m*m
	}
	mean /= total
	between = max(squares/total-mean*mean, 0)
	return mean, between + within/total, between
}

// lognormalMoments serves a log link. The variance given the effects is then αμ + βμ², and E(μ²) = E(μ)²·exp(v).
func (f *Fit) lognormalMoments(row int, eta, effectVariance float64) (mean, variance, between float64) {
	mu, excess := math.Exp(eta+effectVariance/2), math.Expm1(effectVariance)
	mean, single := f.rowWith(row, mu, 1-mu, 1).moments()
	_, double := f.rowWith(row, 2*mu, 1-2*mu, 1).moments()
	between = mean * mean * excess
	return mean, between + single + (double/2-single)*excess, between
}

// TotalVariances implements model.HasTotalVariance. Rows that share a level covary through its effects: to first order
// by m′ⱼ·m′ₖ·aⱼ′aₖ, with m′ the slope of the marginal mean. The higher orders are put back in the proportion that
// they have in a row's own variance. The degrees of freedom are Satterthwaite's, with each factor's variance
// taken as estimated from its levels.
func (f *Fit) TotalVariances(groups []int32, count int, multipliers []float64) (variances, df []float64) {
	variances, df = make([]float64, count), make([]float64, count)
	slopes, at, loadings := f.marginalSlopes(), f.margins(), f.model.Loadings(f.theta)
	kernel.Mul(slopes, slopes, multipliers)
	for row, g := range groups {
		if int(g) < count && f.power[row] > 0 {
			variances[g] += multipliers[row] * multipliers[row] * at.variance[row]
		}
	}
	sums := make([]float64, count)
	for c, effect := range f.Effects {
		levels, shared := f.layout.Factors[effect.Factor].RowsByLevel(), make([]float64, count)
		for _, rows := range levels {
			for _, row := range rows {
				if g := groups[row]; int(g) < count {
					own := slopes[row] * loadings[c][row]
					shared[g], sums[g] = shared[g]+2*own*sums[g], sums[g]+own
				}
			}
			for _, row := range rows {
				sums[min(int(groups[row]), count-1)] = 0
			}
		}
		for g, covariances := range shared {
			variances[g] += covariances
			df[g] += covariances * covariances / float64(max(len(levels)-1, 1))
		}
	}
	for g, variance := range variances {
		df[g] = max(variance*variance/df[g], 1)
	}
	return variances, df
}

// marginalSlopes gives, by row, the standard deviation of the conditional mean over that of the random part.
func (f *Fit) marginalSlopes() []float64 {
	slopes := make([]float64, f.rows.Len)
	for row, variance := range f.effectVariances() {
		if variance > 0 && f.power[row] > 0 {
			slopes[row] = math.Sqrt(f.margins().between[row] / variance)
		}
	}
	return slopes
}
