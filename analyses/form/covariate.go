package form

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// covariate is a number whose effect is tested: a term as it is written, or else a data column.
type covariate struct {
	*table.Column
	inputs []string // the data columns that it reads
	terms  []int    // the main terms that are functions of it alone
	// linear says that the covariate is itself a term, and the only one of its inputs.
	linear  bool
	knots   []float64
	columns int // that the model gives its effect already
}

// covariates lists each main term that is the only function of its inputs and has one numeric column, and then each
// other numeric column that the terms read. They need three values, and none missing.
func covariates(rows *frame.Frame) (all []*covariate) {
	variables, covered := added.Variables(rows), map[string]bool{}
	functionsOf := func(inputs []string) (terms []int) {
		for _, v := range variables {
			if slices.Equal(v.Inputs, inputs) {
				terms = append(terms, v.Index)
			}
		}
		return terms
	}
	for _, v := range variables {
		if terms := functionsOf(v.Inputs); len(v.Numbers) == 1 && len(terms) == 1 && testable(v.Numbers[0]) {
			column := &table.Column{Name: v.Label, Values: v.Numbers[0]}
			if data := rows.Data.Column(v.Label); data != nil {
				column.Kind = data.Kind
			}
			all = append(all, &covariate{Column: column, inputs: v.Inputs, terms: terms, linear: true})
			for _, input := range v.Inputs {
				covered[input] = true
			}
		}
	}
	for _, term := range rows.Terms {
		for _, name := range term.Inputs {
			if covered[name] || rows.Data.Column(name).Kind == table.Text {
				continue
			}
			covered[name] = true
			columns, err := rows.EvalNamed(source.Plain(formula.Quote(name)))
			if err == nil && testable(columns[0].Values) && !slices.ContainsFunc(columns[0].Values, math.IsNaN) {
				inputs := []string{name}
				all = append(all, &covariate{
					Column: columns[0], inputs: inputs, terms: functionsOf(inputs), columns: rows.ColumnsOf(inputs),
				})
			}
		}
	}
	return all
}

func testable(values []float64) bool { return table.HasDistinct(values, 3) }

// knots are the 5, 35, 65 and 95% quantiles. Where ties merge those, they are the same quantiles of the distinct
// values, or those values themselves.
func knots(x []float64) []float64 {
	const bins = 20
	if b := cusum.Bin(cusum.Thinned(x), bins); b.Quantile && len(b.Edges) == bins {
		return []float64{b.Edges[0], b.Edges[6], b.Edges[12], b.Edges[18]}
	}
	b := cusum.Bin(x, cusum.DefaultPoints)
	counts := make([]int, len(b.Edges))
	for _, bin := range b.Of {
		counts[bin]++
	}
	if found := quantiles(b.Edges, counts, len(x)); len(found) == 4 {
		return found
	}
	return quantiles(b.Edges, slices.Repeat([]int{1}, len(counts)), len(counts))
}

// quantiles gives the distinct knots of ascending values that occur so many times each, n in all.
func quantiles(values []float64, counts []int, n int) (knots []float64) {
	at, below := 0, counts[0]
	for _, percent := range []int{5, 35, 65, 95} {
		for ; 100*below < percent*n; below += counts[at] {
			at++
		}
		knots = append(knots, values[at])
	}
	return slices.Compact(knots)
}

// spline is the block of the spline's columns, scaled by the range of the knots. It has the covariate itself too,
// unless the model does.
func (c *covariate) spline() added.Block {
	if len(c.knots) < 3 { // its values differ only by rounding, so a column of zeros stands for the spline
		return added.Numbers([][]float64{c.Values}, []float64{0}, []float64{0})
	}
	first, scale := c.knots[0], 1/(c.knots[len(c.knots)-1]-c.knots[0])
	curved := len(c.knots) - 2
	b := added.Block{Numbers: curved, Fill: func(lo int, columns [][]float64, _ *added.Space) {
		x := c.Values[lo:][:len(columns[0])]
		design.RestrictedCubic(columns[:curved], x, c.knots)
		for _, column := range columns[:curved] {
			kernel.Affine(column, column, 0, scale)
		}
		if !c.linear {
			kernel.Affine(columns[curved], x, -first, scale)
		}
	}}
	if !c.linear {
		b.Numbers++
	}
	return b
}

func (c *covariate) cause(rows *frame.Frame) check.Cause {
	if c.linear && c.Kind != table.Date {
		return check.FormCause(c.Name, c.inputs...)
	}
	// A spline spans the line, so it takes the place of any terms that do. Beside others, such as a step, it may be added.
	cause := check.Cause{Kind: result.CauseForm, Variables: c.inputs}
	if len(c.terms) > 0 {
		inPlace := check.Remedy{Replace: check.Replacement{Old: rows.Terms[c.terms[0]].Label, New: c.richerSpline()}}
		for _, term := range c.terms[1:] {
			inPlace.Remove = append(inPlace.Remove, rows.Terms[term].Label)
		}
		cause.Remedies = append(cause.Remedies, inPlace)
	}
	cause.Remedies = append(cause.Remedies, check.AddTerm(c.richerSpline()))
	return cause
}

// richerSpline is a spline of the covariate that is more flexible than any that the model has.
func (c *covariate) richerSpline() string {
	return fmt.Sprintf("ns(%s, %d)", c.number(), max(c.columns+2, 4))
}

// number is the covariate as a number in a formula.
func (c *covariate) number() string {
	if c.Kind == table.Date {
		return "as.numeric(" + c.Name + ")"
	}
	return c.Name
}
