// Package ranking sums outcomes in the order of a score. ROC, CAP and Lorenz curves and their areas follow from
// those sums.
package ranking

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/cusum"
)

// Order groups the rows that have equal scores.
type Order struct {
	// Scores are the distinct scores, rising.
	Scores []float64
	// Of gives each row's index in Scores.
	Of []int32
}

// NewOrder sorts the scores, none of which may be NaN.
func NewOrder(scores []float64) Order {
	finite := make([]float64, len(scores))
	for row, score := range scores {
		finite[row] = max(-math.MaxFloat64/4, min(score, math.MaxFloat64/4))
	}
	bins := cusum.Bin(finite, len(finite))
	order := Order{Scores: make([]float64, len(bins.Edges)), Of: bins.Of}
	for row, k := range order.Of {
		order.Scores[k] = scores[row]
	}
	return order
}

// Sum totals an amount for each distinct score.
func (o Order) Sum(amounts []float64) []float64 {
	sums := make([]float64, len(o.Scores))
	for row, k := range o.Of {
		sums[k] += amounts[row]
	}
	return sums
}

// Curve accumulates two lists of sums as shares of their totals, from the highest score down, and gives the area
// under it. Equal scores make one straight step, so a tie counts as a half. With non-events and events it is the ROC
// curve. All is NaN where a total is 0.
func Curve(across, up []float64) (x, y []float64, area float64) {
	steps := len(across)
	x, y = make([]float64, steps+1), make([]float64, steps+1)
	for k := 1; k <= steps; k++ {
		dx, dy := across[steps-k], up[steps-k]
		area += dx * (y[k-1] + dy/2)
		x[k], y[k] = x[k-1]+dx, y[k-1]+dy
	}
	totalX, totalY := x[steps], y[steps]
	for k := range x {
		x[k], y[k] = x[k]/totalX, y[k]/totalY
	}
	return x, y, area / (totalX * totalY)
}
