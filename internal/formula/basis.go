package formula

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

const mostDegree = 20

// basis fills width columns from x. Each span of rows gets its own evaluator, which writes one row.
func (c call) basis(width int, evaluator func() func(x float64, row []float64)) value {
	x := c.x()
	if !x.byRow {
		x.node.fail("%s must be a column here", x.node)
	}
	in, columns := x.numbers(), make([][]float64, width)
	for j := range columns {
		columns[j] = make([]float64, len(in))
	}
	parallel.Spans(len(in), func(lo, hi int) {
		evaluate, row := evaluator(), make([]float64, width)
		for i := lo; i < hi; i++ {
			finite := in[i]-in[i] == 0
			if finite {
				evaluate(in[i], row)
			}
			for j, y := range row {
				switch {
				case !finite:
					y = in[i]
				case math.IsNaN(y):
					y = undefined
				}
				columns[j][i] = y
			}
		}
	})
	if width == 1 {
		return x.withValues(table.Number, columns[0])
	}
	return value{byRow: true, basis: columns}
}

// scale subtracts the mean and divides by the root mean square of what is left, on n − 1.
// Each of center and scale is TRUE, FALSE or a number.
func scale(c call) value {
	setting := func(name string, off float64) (stated float64, learned bool) {
		if c.has(name) && c.named[name].Kind != table.Logical {
			return c.number(name, 0), false
		}
		return off, c.flag(name, true)
	}
	center, learnCenter := setting("center", 0)
	spread, learnSpread := setting("scale", 1)
	if learnCenter || learnSpread {
		learned := c.learn(2, func() []float64 {
			values := c.observed(c.x())
			if learnCenter {
				center = mean(values)
			}
			if learnSpread {
				squares := 0.0
				for _, x := range values {
					squares += (x - center) * (x - center)
				}
				spread = math.Sqrt(squares / float64(max(len(values)-1, 1)))
			}
			return []float64{center, spread}
		})
		center, spread = learned[0], learned[1]
	}
	switch {
	case spread == 0 && learnSpread:
		c.node.fail("%s is constant, so it cannot be scaled", c.x().node)
	case spread == 0:
		c.node.fail("scale may not be 0")
	}
	return mapped(c.x(), table.Number, func(x float64) float64 { return (x - center) / spread })
}

// poly gives orthonormal polynomials, by the three-term recurrence (Kennedy and Gentle 1980)
// pₖ₊₁ = (x − αₖ)pₖ − (νₖ/νₖ₋₁)pₖ₋₁ with νₖ = Σpₖ².
func poly(c call) value {
	if len(c.rest) == 1 && c.rest[0].isConstant() && !c.has("degree") {
		c.named["degree"] = c.rest[0]
	} else if c.rest != nil {
		c.node.fail("poly() takes one column and a degree; name any other argument, as in poly(x, 2, raw = TRUE)")
	}
	degree := c.whole("degree", 1, 1, mostDegree)
	evaluate := func(x float64, row []float64) {
		for k := range row {
			row[k] = power(x, float64(k+1))
		}
	}
	if !c.flag("raw", false) {
		learned := c.learn(2*degree+1, func() []float64 { return c.recurrence(degree) })
		alpha, norm := learned[:degree], learned[degree:]
		evaluate = func(x float64, row []float64) {
			before, p := 0.0, 1.0
			for k := range row {
				before, p = p, (x-alpha[k])*p-norm[k]/norm[max(k-1, 0)]*before
				row[k] = p / math.Sqrt(norm[k+1])
			}
		}
	}
	return c.basis(degree, func() func(float64, []float64) { return evaluate })
}

// recurrence gives α₀ … α_{degree−1}, then ν₀ … ν_degree.
func (c call) recurrence(degree int) []float64 {
	x := c.observed(c.x())
	distinct := map[float64]bool{}
	for i := 0; i < len(x) && len(distinct) <= degree; i++ {
		distinct[x[i]] = true
	}
	if len(distinct) <= degree {
		c.node.fail("%s needs %d distinct values, and %s has %d", c.node, degree+1, c.x().node, len(distinct))
	}
	center := mean(x)
	alpha, norm := []float64{center}, []float64{float64(len(x))}
	before, p := make([]float64, len(x)), slices.Repeat([]float64{1}, len(x))
	for k := range degree {
		ratio, squares, moment := norm[k]/norm[max(k-1, 0)], 0.0, 0.0
		for i, xi := range x {
			before[i], p[i] = p[i], (xi-alpha[k])*p[i]-ratio*before[i]
			squares += p[i] * p[i]
			moment += (xi - center) * p[i] * p[i]
		}
		alpha, norm = append(alpha, center+moment/squares), append(norm, squares)
	}
	return append(alpha[:degree], norm...)
}
