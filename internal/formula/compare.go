package formula

import (
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
)

var comparisons = map[string]func(x, y float64) bool{
	"==": func(x, y float64) bool { return x == y },
	"!=": func(x, y float64) bool { return x != y },
	"<":  func(x, y float64) bool { return x < y },
	"<=": func(x, y float64) bool { return x <= y },
	">":  func(x, y float64) bool { return x > y },
	">=": func(x, y float64) bool { return x >= y },
}

func compare(n *node, a, b value) value {
	holds := comparisons[n.text]
	a, b = onOneScale(a, b, n.text != "==" && n.text != "!=")
	return zipped(a, b, table.Logical, func(x, y float64) float64 {
		if math.IsNaN(x) || math.IsNaN(y) {
			return math.NaN()
		}
		return truth(holds(x, y))
	})
}

// member is %in%. It is never missing: NA is a member only of a list that holds NA.
func member(a, list value) value {
	a, list = onOneScale(a, list, false)
	members, hasMissing := map[float64]bool{}, false
	for _, x := range list.Values {
		if math.IsNaN(x) {
			hasMissing = true
		} else {
			members[x] = true
		}
	}
	out := make([]float64, a.Len())
	for i, x := range a.Values {
		out[i] = truth(members[x] || hasMissing && math.IsNaN(x))
	}
	return a.withValues(table.Logical, out)
}

// onOneScale turns two operands into numbers that compare as the operands should.
func onOneScale(a, b value, ordered bool) (value, value) {
	if a.Kind != table.Text && b.Kind == table.Text {
		b, a = onOneScale(b, a, ordered)
		return a, b
	}
	switch {
	case a.Kind != table.Text:
		return datesOrNumbers(a, b)
	case a.Labelled && b.Kind == table.Number && !b.isNA() && !hasLevels(a, b):
		a.node.fail(`%s has value labels, so compare it with a label%s; or, for its codes, give it as a number under "types"`,
			a.node, Example(a.Column))
	case b.Kind == table.Text || b.spelled != "" && a.byRow && (!ordered || b.Kind != table.Number):
		return ranked(a, b.asText(), ordered)
	case b.Kind == table.Date:
		return asDate(a, ""), b
	case ordered && a.byRow && !b.isNA():
		a.node.fail("%s is text%s, so it cannot be ordered against a number", a.node, Example(a.Column))
	}
	return byLevel(a, b.Kind, func(_ int, level string) float64 {
		if x, ok := parseNumber(level); ok {
			return x
		}
		if upper := strings.ToUpper(level); b.Kind == table.Logical && (upper == "TRUE" || upper == "FALSE") {
			return truth(upper == "TRUE")
		}
		if !a.byRow && slices.ContainsFunc(b.Values, func(x float64) bool { return !math.IsNaN(x) }) {
			a.node.fail("%s is a %s, so it cannot be compared with the text %q%s", b.node, b.Kind, level, b.SerialHint())
		}
		return math.MaxFloat64 // a word equals no number
	}), b
}

// hasLevels reports whether every number is spelled by one of a factor's levels.
func hasLevels(factor, numbers value) bool {
	return !slices.ContainsFunc(numbers.Values, func(x float64) bool {
		return !slices.Contains(factor.Levels, table.FormatValue(table.Number, x))
	})
}

// datesOrNumbers refuses date > 2020-01-31, which R would read as a subtraction.
func datesOrNumbers(a, b value) (value, value) {
	date, other := a, b
	if b.Kind == table.Date {
		date, other = b, a
	}
	if date.Kind == table.Date && other.Kind == table.Number && !other.byRow {
		other.node.fail(`%s is a date, so compare it with one in quotes, such as "2020-01-31"`, date.node)
	}
	if date.Kind == table.Date && other.byRow {
		refuseSerials(other)
	}
	return a, b
}

// ranked replaces two texts by their ranks in one alphabetical order.
func ranked(a, b value, ordered bool) (value, value) {
	levels := sortedLevels(a.Levels, b.Levels)
	rank := func(v value) value {
		if ordered && !v.character && !slices.IsSortedFunc(v.Levels, table.CompareLevels) {
			v.node.fail("the levels of %s are not in alphabetical order, so < and > are ambiguous; use %%in%% or as.integer()",
				v.node)
		}
		return byLevel(v, table.Number, func(_ int, level string) float64 {
			at, _ := slices.BinarySearchFunc(levels, level, table.CompareLevels)
			return float64(at)
		})
	}
	return rank(a), rank(b)
}
