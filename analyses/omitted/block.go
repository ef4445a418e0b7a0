package omitted

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/internal/data/table"
)

// block gives the candidate's columns. A row that lacks it takes their means among the other rows, so that it
// adds nothing to the score, and being missing is not itself tested.
func (c *candidate) block(t *added.Tester) added.Block {
	if c.Kind == table.Text {
		return c.levels(t)
	}
	values := c.Values
	if slices.ContainsFunc(values, math.IsNaN) {
		var sum, total float64
		for row, value := range values {
			if !math.IsNaN(value) {
				sum, total = sum+t.Weights[row]*value, total+t.Weights[row]
			}
		}
		values = slices.Clone(values)
		for row, value := range values {
			if math.IsNaN(value) {
				values[row] = sum / max(total, math.SmallestNonzeroFloat64)
			}
		}
	}
	if mean, sd := t.Moments(values); sd > 1e-12*math.Abs(mean) { // otherwise a constant, but for rounding
		c.scale = 1 / sd
		return t.Standardized(values)
	}
	return added.Numbers([][]float64{values}, []float64{0}, []float64{0})
}

func (c *candidate) levels(t *added.Tester) added.Block {
	b := added.Levels(c.Codes, t.WeightsBy(c.Codes, len(c.Levels)), t.MostColumns())
	if !slices.Contains(c.Codes, table.Missing) {
		return b
	}
	groups := make([]int32, len(c.Codes))
	b.Group(0, groups)
	shares, total := make([]float64, b.Groups+1), math.SmallestNonzeroFloat64
	for row, group := range groups {
		if c.Codes[row] != table.Missing {
			shares[group] += t.Weights[row]
			total += t.Weights[row]
		}
	}
	return added.Block{Numbers: b.Groups, Fill: func(lo int, columns [][]float64, _ *added.Space) {
		for k, column := range columns {
			for i := range column {
				switch {
				case c.Codes[lo+i] == table.Missing:
					column[i] = shares[k+1] / total
				case int(groups[lo+i]) == k+1:
					column[i] = 1
				default:
					column[i] = 0
				}
			}
		}
	}}
}
