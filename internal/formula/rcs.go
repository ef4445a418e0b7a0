package formula

import (
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/formula/design"
)

// restrictedSpline is rms's rcs(): x itself, then the nonlinear columns. parms is the number of knots, or the knots.
func restrictedSpline(c call) value {
	knots := c.sorted("parms")
	if len(knots) <= 1 {
		count := c.whole("parms", 5, 3, mostSplineDF)
		knots = c.learn(anyCount, func() []float64 { return harrellKnots(c.observed(c.x()), count) })
		if len(knots) < 3 {
			c.node.fail("%s has too few distinct values for the 3 knots that a spline needs; use factor(%[1]s), or state knots",
				c.x().node)
		}
	}
	knots = slices.Compact(slices.Sorted(slices.Values(knots)))
	if len(knots) < 3 || len(knots) > mostSplineDF || math.IsInf(knots[len(knots)-1]-knots[0], 0) {
		c.node.fail("%s needs from 3 to %d distinct, finite knots", c.node, mostSplineDF)
	}
	basis := c.basis(len(knots)-1, func() func(float64, []float64) {
		return func(x float64, row []float64) { row[0] = x }
	})
	x, curved := basis.basis[0], basis.basis[1:]
	design.RestrictedCubic(curved, x, knots)
	for row, value := range x {
		for _, column := range curved {
			if value-value != 0 { // a missing or infinite x stays so in every column
				column[row] = value
			} else if math.IsNaN(column[row]) {
				column[row] = undefined
			}
		}
	}
	name := c.x().node.String()
	if columns := Columns(&Expr{c.x().node}); len(columns) > 0 {
		name = columns[0]
	}
	for j := range basis.basis {
		basis.suffixes = append(basis.suffixes, name+strings.Repeat("'", j))
	}
	return basis
}

// harrellKnots places knots as Hmisc does: at evenly spaced quantiles between two outer ones, which in fewer than
// 100 values are the fifth from each end. It gives fewer than count where the values have many ties.
func harrellKnots(values []float64, count int) []float64 {
	const fewest, smallSample = 6, 100
	x := slices.Sorted(slices.Values(values))
	distinct := slices.Compact(slices.Clone(x))
	switch {
	case len(x) < fewest || len(distinct) < 3:
		return []float64{}
	case len(distinct)-2 <= count:
		return distinct[1 : len(distinct)-1]
	}
	outer := 0.05
	if count == 3 {
		outer = 0.1
	} else if count > 6 {
		outer = 0.025
	}
	x, first, last := withoutEndMasses(x, distinct)
	count -= len(first) + len(last)
	spaced := func(from float64, count int) []float64 {
		probabilities := make([]float64, count)
		for k := range count - 1 {
			probabilities[k] = from + float64(float64(k)*((1-outer-from)/float64(count-1)))
		}
		probabilities[count-1] = 1 - outer
		return quantiles(x, probabilities)
	}
	if count == 1 {
		return slices.Concat(first, quantiles(x, []float64{0.5}), last)
	}
	knots := spaced(outer, count)
	if count == 2 {
		knots = spaced(0.5, count)
	}
	if len(slices.Compact(slices.Clone(knots))) < min(count, 3) {
		knots = spaced(outer, 2*count)
	}
	if len(x) < smallSample && len(x) >= 5 {
		if first == nil {
			knots[0] = x[4]
		}
		if last == nil {
			knots[count-1] = x[len(x)-5]
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(first, knots, last))))
}

// withoutEndMasses treats an end value that holds 5% or more of the sorted values x, such as a dose of 0, where no
// inner value does. The value next to it becomes a knot, and both are left out of the quantiles.
func withoutEndMasses(x, distinct []float64) (rest, first, last []float64) {
	const mass = 0.05
	starts := make([]int, len(distinct)+1) // of each distinct value's run in x
	for k, value := range distinct {
		starts[k], _ = slices.BinarySearch(x, value)
	}
	n, from, to := len(distinct), 0, len(x)
	starts[n] = len(x)
	heavy := func(k int) bool { return float64(starts[k+1]-starts[k])/float64(len(x)) >= mass }
	for k := 1; k < n-1; k++ {
		if heavy(k) {
			return x, nil, nil
		}
	}
	if heavy(0) {
		first, from = distinct[1:2], starts[2]
	}
	if heavy(n - 1) {
		last, to = distinct[n-2:n-1], starts[n-2]
	}
	return x[from:to], first, last
}
