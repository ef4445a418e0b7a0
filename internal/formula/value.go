package formula

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// value is what a node evaluates to: an element for each row, a constant, or a list such as c(1, 2).
type value struct {
	*table.Column
	node      *node
	byRow     bool
	character bool        // strings rather than a factor, so as.numeric reads them
	spelled   string      // a parameter as it was given
	basis     [][]float64 // in place of Column, where there are several
	suffixes  []string    // that name the basis's columns; nil numbers them
}

// undefinedBits is the NaN of 0/0 or log(-1). Every other NaN is a missing value. The mark travels
// with the number, so it survives ifelse() and derived columns.
const undefinedBits = 0x7FF8_0000_0BAD_0000

var undefined = math.Float64frombits(undefinedBits)

// IsUndefined tells a NaN that a computation made from a value that was missing in the data.
func IsUndefined(x float64) bool { return math.Float64bits(x) == undefinedBits }

// nanFrom is the NaN to give for a failed operation: missing if an operand is, and otherwise undefined.
func nanFrom(a, b float64) float64 {
	if math.IsNaN(a) && !IsUndefined(a) || math.IsNaN(b) && !IsUndefined(b) {
		return math.NaN()
	}
	return undefined
}

func constant(kind table.Kind, values ...float64) value {
	return value{Column: &table.Column{Kind: kind, Values: values}}
}

func constantText(text string) value {
	return value{Column: &table.Column{Kind: table.Text, Codes: []int32{0}, Levels: []string{text}}, character: true}
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func parseNumber(text string) (float64, bool) {
	number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return number, err == nil && !math.IsNaN(number) && !math.IsInf(number, 0) && !strings.ContainsAny(text, "xX_")
}

// with is a value of v's shape.
func (v value) with(column *table.Column) value {
	return value{Column: column, node: v.node, byRow: v.byRow}
}

func (v value) withValues(kind table.Kind, values []float64) value {
	return v.with(&table.Column{Kind: kind, Values: values})
}

func (v value) isConstant() bool { return !v.byRow && v.Len() == 1 }

// isNA reports whether v is the constant NA, which goes with every kind.
func (v value) isNA() bool { return v.isConstant() && v.Kind == table.Logical && v.IsMissing(0) }

// step is 0 for a constant, so that element i·step serves every row.
func (v value) step() int {
	if v.isConstant() {
		return 0
	}
	return 1
}

// spread repeats a constant for every row.
func (v value) spread(rows int) value {
	switch {
	case v.byRow:
		return v
	case !v.isConstant():
		v.node.fail("%s is a list of %d values, not a value for each row", v.node, v.Len())
	}
	v.Column, v.byRow = v.Take(make([]int32, rows)), true
	return v
}

// numbers gives the elements of anything but text.
func (v value) numbers() []float64 {
	if v.Kind == table.Text {
		v.node.fail("%s is text%s, but a number is needed here", v.node, Example(v.Column))
	}
	return v.Values
}

// Example shows a value of a Text column, for a message: one that is not a number, if there is one.
func Example(column *table.Column) string {
	if len(column.Levels) == 0 {
		return ""
	}
	word := slices.IndexFunc(column.Levels, func(level string) bool {
		_, isNumber := parseNumber(level)
		return !isNumber
	})
	return " (such as " + strconv.Quote(column.Levels[max(word, 0)]) + ")"
}

// common is the operand whose shape the result takes. A constant goes with any shape.
func common(operands ...value) value {
	shape := operands[0]
	for _, v := range operands[1:] {
		switch {
		case v.isConstant():
		case shape.isConstant():
			shape = v
		case v.byRow != shape.byRow || v.Len() != shape.Len():
			if v.byRow {
				v = shape
			}
			v.node.fail("%s is a list of %d values, where one is needed; to test for any of them, use %%in%%", v.node, v.Len())
		}
	}
	return shape
}

// mapped applies f to each element. A missing one stays missing.
func mapped(v value, kind table.Kind, f func(float64) float64) value {
	in := v.numbers()
	out := make([]float64, len(in))
	parallel.Spans(len(in), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if out[i] = in[i]; math.IsNaN(in[i]) {
				continue
			}
			if out[i] = f(in[i]); math.IsNaN(out[i]) {
				out[i] = undefined
			}
		}
	})
	return v.withValues(kind, out)
}

// zipped applies f to pairs of elements, missing ones too.
func zipped(a, b value, kind table.Kind, f func(x, y float64) float64) value {
	shape := common(a, b)
	x, y, xStep, yStep := a.numbers(), b.numbers(), a.step(), b.step()
	out := make([]float64, shape.Len())
	parallel.Spans(len(out), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if out[i] = f(x[i*xStep], y[i*yStep]); math.IsNaN(out[i]) {
				out[i] = nanFrom(x[i*xStep], y[i*yStep])
			}
		}
	})
	return shape.withValues(kind, out)
}

// byLevel turns text into numbers, calling f once for each level.
func byLevel(v value, kind table.Kind, f func(code int, level string) float64) value {
	lookup := make([]float64, len(v.Levels)+1) // shifted by one, for Missing
	lookup[0] = math.NaN()
	for code, level := range v.Levels {
		lookup[code+1] = f(code, level)
	}
	out := make([]float64, len(v.Codes))
	for i, code := range v.Codes {
		out[i] = lookup[code+1]
	}
	return v.withValues(kind, out)
}

// asText gives a value as a factor. A parameter keeps its spelling: 007 is not 7.
func (v value) asText() value {
	text := v.with(v.Factor())
	if v.spelled != "" {
		text.Column = constantText(v.spelled).Column
	}
	text.character = v.character || v.Kind != table.Text
	return text
}

// texts lists the elements of a constant or a list.
func (v value) texts() []string {
	text := v.asText()
	texts := make([]string, text.Len())
	for i := range texts {
		texts[i] = text.Format(i)
	}
	return texts
}

// renamed gives a factor's levels new names, in the given order. Levels of one name merge, and one
// whose name is not in the order becomes missing.
func renamed(factor *table.Column, names, order []string) *table.Column {
	return (&table.Column{Kind: table.Text, Codes: factor.Codes, Levels: names}).Relevel(order)
}

func sortedLevels(lists ...[]string) []string {
	levels := slices.Concat(lists...)
	slices.SortFunc(levels, table.CompareLevels)
	return slices.Compact(levels)
}
