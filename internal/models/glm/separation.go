package glm

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// perfectlyFitted lists the rows whose mean has converged to a response that the link maps to ±∞.
func (s *solver) perfectlyFitted() []int {
	zero, one := s.unreachable(0), s.unreachable(1)
	if !zero && !one {
		return nil
	}
	limit := 1000 * nearEnough * s.scale
	signed := s.family.Support == family.Reals // negative responses can pull the mean of positive ones to 0
	return slices.Concat(parallel.Gather(len(s.y), func(lo, hi int) (rows []int) {
		for row := lo; row < hi; row++ {
			mu, rest := s.at(row)
			y, w, gap := s.y[row], s.Weight(row), math.Abs(mu)
			if one && y >= 1 {
				gap = rest
			} else if !zero || y > 0 && !(signed && gap < 1e-3*y) {
				continue
			}
			if w > 0 && (gap <= leastMean || w*gap*gap < limit*s.family.Variance(mu, rest)) {
				rows = append(rows, row)
			}
		}
		return rows
	})...)
}

// findInfinite marks the coefficients that only perfectly fitted rows determine: those rows' part of the
// information accounts for all of the variance.
func (f *Fit) findInfinite(perfect []int) {
	weights, all := make([]float64, len(f.y)), f.WorkingWeights()
	for _, row := range perfect {
		weights[row] = all[row]
	}
	theirs, whole := f.basis.covariance(model.Sandwich(f.Inverse(), f.Design().Gram(weights))), f.Unscaled()
	infinite := make([]bool, len(f.beta))
	for j := range infinite {
		infinite[j] = theirs.At(j, j) > 0.999*whole.At(j, j)
	}
	if slices.Contains(infinite, true) {
		f.infinite, f.separated = infinite, perfect
	}
}

// SeparatedRows lists the rows that coefficients running to infinity fit exactly. They count in N, as
// in R, but carry no information.
func (f *Fit) SeparatedRows() []int { return f.separated }

// separatedButForTies reports whether a threshold on the covariates decides every row but a few that lie on it, so
// that no estimate is finite. A reference level with no events also leaves none finite, but the other levels' means
// stand.
func (f *Fit) separatedButForTies() bool {
	if len(f.infinite) == 0 || slices.Contains(f.infinite, false) || 2*len(f.separated) <= f.n {
		return false
	}
	continuous := false
	for _, slot := range f.rows.X.Slots {
		if slot.Codes != nil {
			return false
		}
		continuous = continuous || len(slices.Compact(slices.Sorted(slices.Values(slot.Values)))) > 2
	}
	return continuous
}

// separates reports whether a threshold on x separates the events from the rest.
func (p *problem) separates(x []float64) bool {
	low, high := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for row, y := range p.y {
		if side := min(max(int(y), 0), 1); p.Weight(row) > 0 {
			low[side], high[side] = min(low[side], x[row]), max(high[side], x[row])
		}
	}
	return high[0] < low[1] || high[1] < low[0]
}
