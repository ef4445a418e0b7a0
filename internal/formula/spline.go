package formula

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

const mostSplineDF = 100

// spline is a B-spline basis. Its knots repeat each boundary degree + 1 times.
type spline struct {
	knots  []float64
	degree int
}

func (s spline) width() int { return len(s.knots) - s.degree - 1 }

// at writes every basis function's derivative of the given order to dst, by de Boor's recurrence.
// Beyond the boundaries the outer polynomials go on.
func (s spline) at(x float64, order int, dst []float64) {
	t := s.knots
	span := s.degree + sort.Search(s.width()-s.degree-1, func(k int) bool { return t[s.degree+1+k] > x })
	clear(dst)
	dst[span] = 1
	for d := 1; d <= s.degree; d++ {
		for j := span - d + 1; j <= span; j++ {
			share := dst[j] / (t[j+d] - t[j])
			down, up := t[j+d]-x, x-t[j]
			if d > s.degree-order {
				down, up = -float64(d), float64(d)
			}
			dst[j-1] += down * share
			dst[j] = up * share
		}
	}
}

// spline places the knots. A basis with no interior knot has least columns.
func (c call) spline(degree, least int) spline {
	interior, boundary := c.sorted("knots"), c.sorted("Boundary.knots")
	count := len(interior)
	if interior == nil {
		count = c.whole("df", least, least, mostSplineDF) - least
	}
	switch {
	case boundary != nil && len(boundary) != 2:
		c.named["Boundary.knots"].node.fail("Boundary.knots must be two numbers")
	case count > mostSplineDF:
		c.named["knots"].node.fail("a spline can have up to %d knots", mostSplineDF)
	}
	if boundary == nil || len(interior) < count {
		learned := c.learn(2+count, func() []float64 {
			x := c.observed(c.x())
			if boundary == nil {
				boundary = []float64{slices.Min(x), slices.Max(x)}
			}
			if interior == nil {
				interior = c.quantileKnots(x, count, boundary[0], boundary[1])
			}
			return slices.Concat(boundary, interior)
		})
		boundary, interior = learned[:2], learned[2:]
	}
	lo, hi := boundary[0], boundary[1]
	switch {
	case !(lo < hi) || math.IsInf(hi-lo, 0):
		c.node.fail("%s needs a finite range of values, not %s to %s", c.node, formatNumber(lo), formatNumber(hi))
	case count > 0 && (interior[0] <= lo || interior[count-1] >= hi || !slices.IsSorted(interior)):
		c.node.fail("the knots of %s must lie strictly between %s and %s", c.node, formatNumber(lo), formatNumber(hi))
	}
	return spline{
		slices.Concat(slices.Repeat([]float64{lo}, degree+1), interior, slices.Repeat([]float64{hi}, degree+1)), degree,
	}
}

// quantileKnots are evenly spaced quantiles of the values within the boundaries. As in R, those that
// fall on a boundary move an eighth of the way to the next knot.
func (c call) quantileKnots(x []float64, count int, lo, hi float64) []float64 {
	if count == 0 {
		return nil
	}
	inside := slices.DeleteFunc(slices.Clone(x), func(v float64) bool { return v < lo || v > hi })
	if len(inside) == 0 {
		c.node.fail("no value of %s lies within Boundary.knots", c.x().node)
	}
	step := 1 / float64(count+1)
	knots := quantiles(inside, sequence(c.node, 0, step, float64(count+1)).Values[1:])
	for _, end := range []float64{lo, hi} {
		next := slices.IndexFunc(knots, func(knot float64) bool { return knot != end })
		if next < 0 {
			c.node.fail("%s has too many values of %s to place knots at its quantiles; state knots", c.x().node,
				formatNumber(end))
		}
		for k := range next {
			knots[k] += (knots[next] - end) / 8
		}
		slices.Reverse(knots)
	}
	return knots
}

func bSpline(c call) value {
	degree, skipped := c.whole("degree", 3, 1, mostDegree), int(truth(!c.flag("intercept", false)))
	s := c.spline(degree, degree+1-skipped)
	return c.basis(s.width()-skipped, func() func(float64, []float64) {
		all := make([]float64, s.width())
		return func(x float64, row []float64) {
			s.at(x, 0, all)
			copy(row, all[skipped:])
		}
	})
}

// naturalSpline projects cubic B-splines on the space with no curvature at the boundaries, and goes on
// straight beyond them. Householder's reflections give the same basis of that space as R's QR does.
func naturalSpline(c call) value {
	skipped := int(truth(!c.flag("intercept", false)))
	s := c.spline(3, 2-skipped)
	lo, hi := s.knots[0], s.knots[len(s.knots)-1]
	first, second := make([]float64, s.width()), make([]float64, s.width())
	s.at(lo, 2, first)
	s.at(hi, 2, second)
	first = reflection(first[skipped:])
	reflect(first, second[skipped:])
	second = reflection(second[skipped+1:])
	return c.basis(s.width()-skipped-2, func() func(float64, []float64) {
		all, slope := make([]float64, s.width()), make([]float64, s.width())
		return func(x float64, row []float64) {
			within := min(max(x, lo), hi)
			if s.at(within, 0, all); x != within {
				s.at(within, 1, slope)
				floats.AddScaled(all, x-within, slope)
			}
			reflect(first, all[skipped:])
			reflect(second, all[skipped+1:])
			copy(row, all[skipped+2:])
		}
	})
}

// reflection turns x into the vector v for which I − vv′/v₀ takes x to the first axis.
func reflection(x []float64) []float64 {
	norm := floats.Norm(x, 2)
	if x[0] < 0 {
		norm = -norm
	}
	floats.Scale(1/norm, x)
	x[0]++
	return x
}

// reflect applies I − vv′/v₀ to y.
func reflect(v, y []float64) {
	along := 0.0
	for i := range v {
		along += v[i] * y[i]
	}
	floats.AddScaled(y[:len(v)], -along/v[0], v)
}
