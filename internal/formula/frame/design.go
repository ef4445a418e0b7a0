package frame

import (
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

const mostCoefficients = 5000

// termVariable is one variable of a term.
type termVariable struct {
	*input
	skipped int // 1 for a factor with treatment contrasts, whose first level has no column
}

// names are those of the variable's columns.
func (p termVariable) names() []string {
	label := p.expr.String()
	var names []string
	switch {
	case p.isFactor():
		for _, level := range p.columns[0].Levels[p.skipped:] {
			names = append(names, label+level)
		}
	case len(p.columns) == 1 && p.contrast == "":
		names = []string{label}
	default:
		for _, column := range p.columns {
			names = append(names, column.Name)
		}
	}
	return names
}

// code makes the design matrix of a right-hand side.
func (b *builder) code(s side, impliedIntercept bool) Design {
	terms, inputs := s.terms, s.inputs
	c := Design{X: &design.Matrix{Rows: b.Len}, Intercept: terms.Intercept && !impliedIntercept}
	for _, offset := range s.offsets {
		c.Offset = added(c.Offset, offset.values())
	}
	if c.Intercept {
		c.Names, c.X.Slots = []string{"(Intercept)"}, []design.Slot{{Columns: []int32{0}}}
	}
	// Without an intercept, the first factor stands in for it with all its levels.
	spanned := terms.Intercept || impliedIntercept
	for i, term := range terms.List {
		if terms.IsStrata(term) {
			continue
		}
		parts, width := make([]termVariable, len(term)), 1
		var expressions []*formula.Expr
		for k, v := range term {
			parts[k], expressions = termVariable{input: inputs[v]}, append(expressions, inputs[v].expr)
			if parts[k].isFactor() {
				if spanned && terms.HasMargin(i, v) {
					parts[k] = parts[k].contrasted()
				}
				b.noteReference(parts[k])
				spanned = true
			}
			width = min(width*len(parts[k].names()), mostCoefficients+1)
		}
		labels := terms.Labels(term)
		made := Term{Label: strings.Join(labels, ":"), Variables: labels}
		if len(c.Names)+width > mostCoefficients {
			b.fail(expressions[0], "with %s the model has more than the %d coefficients that it can have", made.Label,
				mostCoefficients)
			return c
		}
		isConstant := func(name string) bool { return b.Data.Column(name) == nil } // as pi is
		made.Inputs = slices.DeleteFunc(formula.Columns(expressions...), isConstant)
		for j := range width {
			made.Columns = append(made.Columns, len(c.Names)+j)
		}
		slots := termSlots(parts, len(c.Names))
		for _, slot := range slots {
			if len(parts) > 1 { // finite numbers can have an infinite product
				b.problems.Add(b.place(), b.checkValues(expressions[0], made.Label, slot.Values))
			}
		}
		c.X.Slots, c.Names, c.Terms = append(c.X.Slots, slots...), append(c.Names, termNames(parts)...),
			append(c.Terms, made)
	}
	c.X.Cols = len(c.Names)
	return c
}

// termNames varies the first variable fastest, as R does.
func termNames(parts []termVariable) []string {
	names := parts[0].names()
	for _, p := range parts[1:] {
		var longer []string
		for _, last := range p.names() {
			for _, name := range names {
				longer = append(longer, name+":"+last)
			}
		}
		names = longer
	}
	return names
}

// termSlots gives a slot for each product of the term's numeric columns. They share one code a row,
// which says in which cell of the term's factors it lies.
func termSlots(parts []termVariable, first int) []design.Slot {
	type product struct {
		shift  int32
		values []float64
	}
	products := []product{{}}
	cells := design.Slot{Columns: []int32{int32(first)}}
	stride := int32(1)
	for _, p := range parts {
		if p.isFactor() {
			cells = crossCells(cells, p, stride)
			stride *= int32(len(p.columns[0].Levels) - p.skipped)
			continue
		}
		var more []product
		for j, column := range p.columns {
			for _, before := range products {
				more = append(more, product{before.shift + int32(j)*stride, multiplied(before.values, column.Values)})
			}
		}
		products, stride = more, stride*int32(len(p.columns))
	}
	slots := make([]design.Slot, len(products))
	for k, product := range products {
		slots[k] = design.Slot{Columns: slices.Clone(cells.Columns), Codes: cells.Codes, Values: product.values}
		for code, column := range cells.Columns {
			if column != design.None {
				slots[k].Columns[code] += product.shift
			}
		}
	}
	return slots
}

// crossCells divides cells by a further factor. All cells without a column become one, code 0, so
// that their number never exceeds the term's columns by more than one.
func crossCells(cells design.Slot, p termVariable, stride int32) design.Slot {
	factor := p.columns[0]
	var crossed design.Slot
	if p.skipped > 0 || cells.Columns[0] == design.None {
		crossed.Columns = []int32{design.None}
	}
	before := len(cells.Columns)
	recode := make([]int32, before*len(factor.Levels))
	for level := p.skipped; level < len(factor.Levels); level++ {
		for code, column := range cells.Columns {
			if column != design.None {
				recode[level*before+code] = int32(len(crossed.Columns))
				crossed.Columns = append(crossed.Columns, column+int32(level-p.skipped)*stride)
			}
		}
	}
	if cells.Codes == nil {
		crossed.Codes = factor.Codes // the first factor's cells are its levels
		return crossed
	}
	crossed.Codes = make([]int32, len(factor.Codes))
	for row, level := range factor.Codes {
		crossed.Codes[row] = recode[int(level)*before+int(cells.Codes[row])]
	}
	return crossed
}

// multiplied is the product of two vectors, of which the first may be nil.
func multiplied(a, b []float64) []float64 {
	if a == nil {
		return b
	}
	product := make([]float64, len(a))
	kernel.Mul(product, a, b)
	return product
}
