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

// margins are each row's mean and variance over the random effects.
type margins struct{ mean, variance []float64 }

// effectVariances gives, by row, the variance of the random part of its linear predictor.
func (f *Fit) effectVariances() []float64 {
	variances := make([]float64, f.rows.Len)
	for _, loading := range f.model.Loadings(f.theta) {
		kernel.AddMul(variances, loading, loading)
	}
	return variances
}

func (f *Fit) integrateMargins() *margins {
	out, eta := &margins{make([]float64, f.rows.Len), f.effectVariances()}, f.LinearPredictor()
	parallel.Spans(f.rows.Len, func(lo, hi int) {
		for row := lo; row < hi; row++ {
			out.mean[row], out.variance[row] = f.marginalAt(row, eta[row], out.variance[row])
		}
	})
	if f.rows.Predicted != nil {
		out.mean = f.rows.Predicted
	}
	return out
}

// marginalAt integrates a row's moments over a normal random part of the given variance.
func (f *Fit) marginalAt(row int, eta, effectVariance float64) (mean, variance float64) {
	if f.kind == gaussian {
		return eta, effectVariance + f.rowAt(row, eta).variance
	}
	// The trapezoid rule's error falls as exp(−2π·d/step), with d the distance of the nearest pole from the real
	// line, so a step in proportion to 1/sd keeps its digits at any variance. Under a log link the square of
	// the mean has its mass 2·sd out.
	sd := math.Sqrt(effectVariance)
	step, limit := max(min(0.75, 0.4/sd), 1e-3), 6.5+2*min(sd, 4)
	if sd == 0 {
		limit = 0
	}
	var total, squares float64
	for k, points := -int(limit/step), int(limit/step); k <= points; k++ {
		z := float64(k) * step
		probability := math.Exp(-z * z / 2)
		m, v := f.rowAt(row, f.withEffect(eta, sd*z)).moments()
		total, mean, squares = total+probability, mean+probability*m, squares+probability*(v+m*m)
	}
	mean /= total
	return mean, max(squares/total-mean*mean, 0)
}
