package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/data/table"
)

// summary is a function from a column to one number, which new data then reuse.
func summary(of func([]float64) float64, keepsDates bool) function {
	return function{"x ... na.rm", 1, func(c call) value {
		x, name := c.x(), c.node.callee()
		if c.rest != nil {
			all := append([]value{x}, c.rest...)
			switch {
			case name != "min" && name != "max":
				c.rest[0].node.fail("%s() takes one column", name)
			case common(all...).byRow:
				c.node.fail("%s() gives one number for all rows; for one a row, use p%[1]s()", name)
			}
			x = concatenate(all)
			x.node = c.node
		}
		kind := table.Number
		if keepsDates && x.Kind == table.Date {
			kind = table.Date
		}
		return constant(kind, c.summarise(x, 1, func(values []float64) []float64 { return []float64{of(values)} })...)
	}}
}

func quantile(c call) value {
	probabilities := []float64{0, 0.25, 0.5, 0.75, 1}
	if c.has("probs") {
		probabilities = c.list("probs").numbers()
	}
	if slices.ContainsFunc(probabilities, func(p float64) bool { return !(p >= 0 && p <= 1) }) {
		c.node.fail("probs must lie between 0 and 1")
	}
	return constant(table.Number, c.summarise(c.x(), len(probabilities), func(x []float64) []float64 {
		return quantiles(x, probabilities)
	})...)
}

func (c call) summarise(x value, count int, of func([]float64) []float64) []float64 {
	compute := func() []float64 {
		// R would give NA, which would make every row missing.
		if slices.ContainsFunc(x.numbers(), math.IsNaN) && !c.flag("na.rm", false) {
			c.node.fail("%s has missing values, so %s is missing too; add na.rm = TRUE", x.node, c.node)
		}
		return of(c.observed(x))
	}
	if !x.byRow {
		return compute()
	}
	return c.learn(count, compute)
}

func sum(x []float64) float64 { return floats.SumCompensated(x) }

// mean gives a constant's mean as that constant, which rounding in the sum might not.
func mean(x []float64) float64 {
	if slices.Min(x) == slices.Max(x) {
		return x[0]
	}
	return sum(x) / float64(len(x))
}

// quantiles are those of R's default, type 7.
func quantiles(x, probabilities []float64) []float64 {
	out := make([]float64, len(probabilities))
	if len(out) == 0 {
		return out
	}
	sorted := slices.Clone(x)
	slices.Sort(sorted)
	for k, p := range probabilities {
		whole, part := math.Modf(1 + float64(float64(len(sorted)-1)*p))
		below := int(whole) - 1
		if out[k] = sorted[below]; part > 0 && sorted[below+1] != sorted[below] {
			out[k] = (1-part)*sorted[below] + part*sorted[below+1]
		}
	}
	return out
}
