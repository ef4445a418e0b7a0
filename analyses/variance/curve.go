package variance

import (
	"cmp"
	"math"
	"slices"
)

// curve is the test of a square in the log variance, beside the line.
type curve struct {
	statistic, p, ratio float64
	peaks               bool // the spread is above the line in the middle
}

// curved tests the square on a trend's bins, given the line's slope and level. It gives nil where the square would
// rest on a few rows. Only clusters need a pass over the rows.
func (s *spread) curved(bins []group, binOf []uint8, places []float64, slope, level float64) *curve {
	const fewestEffective = 4
	var second, third float64
	for b, g := range bins {
		second, third = second+g.weight*places[b]*places[b], third+g.weight*places[b]*places[b]*places[b]
	}
	// The square is made orthogonal to the constant and the line.
	square := s.centred(bins, func(b int) float64 { return places[b] * (places[b] - third/second) })
	var size, fourth, shared, score, robust float64
	onLine := make([]float64, len(bins))
	for b, g := range bins {
		c, q := places[b], square[b]
		onLine[b] = math.Exp(-slope*c) / level
		size, fourth, shared = size+g.weight*q*q, fourth+g.weight*q*q*q*q, shared+g.weight*q*q*c*c
		score, robust = score+q*(g.squares*onLine[b]-g.weight), robust+q*q*g.deviationsAbout(onLine[b])
	}
	if !(size > 1e-9*second) || size*size < fewestEffective*fourth {
		return nil
	}
	slope, bend, curvedLevel := logQuadratic(bins, places, square, slope)
	logVariance := func(b int) float64 { return slope*places[b] + bend*square[b] }
	c := &curve{peaks: bend < 0, ratio: s.percentileRatio(bins, logVariance)}
	// Bartlett's correction grows with the leverage of the square, alone and together with the line's.
	c.statistic = s.total * math.Log(level/curvedLevel) / (1 + (fourth/size+2*shared/second)/(3*size))
	c.statistic /= s.binnedKurtosisFactor(bins, func(b int) float64 { return math.Exp(-logVariance(b)) / curvedLevel })
	if s.unlike {
		c.statistic = min(c.statistic, score*score/robust)
	}
	c.statistic = max(c.statistic, 0) / s.designEffect(func(i int) (int32, float64) {
		return 0, s.Weights[i] * square[binOf[i]] * (s.squares[i]*onLine[binOf[i]] - 1)
	})
	if c.p = s.tail(c.statistic, 1); math.IsNaN(c.p) {
		return nil
	}
	return c
}

// logQuadratic is logLinear with a second centred column, by Newton's method with step halving from the line.
func logQuadratic(bins []group, places, square []float64, start float64) (slope, bend, level float64) {
	type sums struct{ level, c, q, cc, cq, qq float64 }
	at := func(slope, bend float64) (m sums) {
		for b, g := range bins {
			c, q := places[b], square[b]
			t := g.squares * math.Exp(-slope*c-bend*q)
			m = sums{m.level + t, m.c + t*c, m.q + t*q, m.cc + t*c*c, m.cq + t*c*q, m.qq + t*q*q}
		}
		return m
	}
	slope = start
	m, step := at(slope, 0), 1.0
	for range 100 {
		determinant := m.cc*m.qq - m.cq*m.cq
		toSlope, toBend := step*(m.qq*m.c-m.cq*m.q)/determinant, step*(m.cc*m.q-m.cq*m.c)/determinant
		if !(toSlope*m.c+toBend*m.q > 1e-14*m.level) {
			break
		}
		if next := at(slope+toSlope, bend+toBend); next.level < m.level {
			slope, bend, m, step = slope+toSlope, bend+toBend, next, 1
		} else {
			step /= 2
		}
	}
	total := 0.0
	for _, g := range bins {
		total += g.weight
	}
	return slope, bend, m.level / total
}

// percentileRatio is the fitted SD's 90th percentile over its 10th.
func (s *spread) percentileRatio(bins []group, logVariance func(b int) float64) float64 {
	order := make([]int, len(bins))
	for b := range order {
		order[b] = b
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(logVariance(a), logVariance(b)) })
	var low, high, below float64
	for _, b := range order {
		if below < 0.1*s.total {
			low = logVariance(b)
		}
		if below < 0.9*s.total {
			high = logVariance(b)
		}
		below += bins[b].weight
	}
	return math.Exp((high - low) / 2)
}
