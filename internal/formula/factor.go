package formula

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// asNumber reads strings as numbers, and gives a factor's codes from 1.
func asNumber(c call) value {
	x := c.x()
	switch {
	case x.Kind != table.Text:
		return x.withValues(table.Number, x.Values)
	case x.Labelled && !x.character:
		x.node.fail(`%s has value labels, and is read as a factor; for its codes, give it as a number under "types"`, x.node)
	case x.character:
		return byLevel(x, table.Number, func(_ int, level string) float64 {
			if number, ok := parseNumber(level); ok {
				return number
			}
			return math.NaN()
		})
	}
	return byLevel(x.with(c.numbered(x.Column)), table.Number, func(code int, _ string) float64 {
		return float64(code + 1)
	})
}

// numbered gives the factor x the levels that it had in the fitted data, so that as.integer(x) means
// the same on new data.
func (c call) numbered(column *table.Column) *table.Column {
	key := "levels(" + c.x().node.String() + ")"
	if levels := c.scope.Levels(key); levels != nil {
		column = column.Relevel(levels)
	}
	c.scope.UseLevels(key, column.Levels)
	return column
}

func asLogical(c call) value {
	if c.x().Kind != table.Text {
		return mapped(c.x(), table.Logical, func(x float64) float64 { return truth(x != 0) })
	}
	return byLevel(c.x(), table.Logical, func(_ int, level string) float64 {
		switch level {
		case "TRUE", "True", "true", "T":
			return 1
		case "FALSE", "False", "false", "F":
			return 0
		default:
			return math.NaN()
		}
	})
}

func asCharacter(c call) value {
	text := c.x().asText()
	text.Column, text.character = text.Relevel(sortedLevels(text.Levels)), true
	return text
}

func factor(c call) value {
	column := c.x().Factor()
	if c.has("levels") {
		levels := c.list("levels").texts()
		if len(sortedLevels(levels)) < len(levels) {
			c.named["levels"].node.fail("a level is listed twice")
		}
		column = column.Relevel(levels)
	} else if c.has("labels") {
		column = c.numbered(column)
	}
	return c.x().with(c.labelled(column))
}

// labelled applies the argument "labels" to a factor.
func (c call) labelled(column *table.Column) *table.Column {
	if !c.has("labels") {
		return column
	}
	labels := c.list("labels").texts()
	if len(labels) != len(column.Levels) {
		c.named["labels"].node.fail("there are %d labels for %d levels", len(labels), len(column.Levels))
	}
	return renamed(column, labels, withoutRepeats(slices.Clone(labels), func(label string) string { return label }))
}

func relevel(c call) value {
	column, ref, name := c.x().Factor(), c.named["ref"], c.text("ref", "")
	at := slices.Index(column.Levels, name)
	if ref.Kind == table.Number && ref.spelled == "" && c.scope.Known == nil {
		at = c.whole("ref", 1, 1, len(column.Levels)) - 1 // a number is a position, as in R
	}
	switch {
	case at < 0 && c.scope.Known != nil: // new data may lack the level; the known levels set the order
		return c.x().with(column)
	case at < 0:
		ref.node.fail("%s has no level %q%s", c.x().node, name, source.Hint(name, column.Levels))
	}
	return c.x().with(column.Relevel(slices.Concat(column.Levels[at:at+1], column.Levels[:at], column.Levels[at+1:])))
}

// crossed has a level for each combination that occurs.
func crossed(parts []value, separator string, firstFastest bool) value {
	shape := common(parts...)
	factors := make([]*table.Column, len(parts))
	for k, part := range parts {
		if !part.byRow {
			part.node.fail("%s must be a column here", part.node)
		}
		factors[k] = part.Factor()
	}
	return shape.with(Cross(factors, separator, firstFastest))
}

// Cross joins factors into one, with a level for each combination that occurs.
func Cross(factors []*table.Column, separator string, firstFastest bool) *table.Column {
	joined := factors[0]
	for _, next := range factors[1:] {
		joined = crossTwo(joined, next, separator, firstFastest)
	}
	return joined
}

func crossTwo(a, b *table.Column, separator string, firstFastest bool) *table.Column {
	slow, fast := a, b
	if firstFastest {
		slow, fast = b, a
	}
	cell := func(row int) int64 { return int64(slow.Codes[row])<<32 | int64(fast.Codes[row]) } // negative where missing
	firstRow := map[int64]int{}
	for row := range a.Codes {
		if cell(row) >= 0 {
			firstRow[cell(row)] = row
		}
	}
	joined := &table.Column{Kind: table.Text, Codes: make([]int32, len(a.Codes))}
	codeOf, taken := map[int64]int32{}, map[string]bool{}
	for code, key := range slices.Sorted(maps.Keys(firstRow)) {
		name := a.Format(firstRow[key]) + separator + b.Format(firstRow[key])
		if taken[name] { // "a.b" with "c" is not "a" with "b.c"
			name += separator + strconv.Itoa(code+1)
		}
		codeOf[key], taken[name], joined.Levels = int32(code), true, append(joined.Levels, name)
	}
	for row := range joined.Codes {
		if joined.Codes[row] = table.Missing; cell(row) >= 0 {
			joined.Codes[row] = codeOf[cell(row)]
		}
	}
	return joined
}

// strata names its levels as survival does: "sex=1", or by the level alone where all parts are text.
func strata(c call) value {
	parts := slices.Clone(c.rest)
	if slices.ContainsFunc(parts, func(v value) bool { return v.Kind != table.Text }) {
		for k, part := range parts {
			named := *part.Factor()
			named.Levels = slices.Clone(named.Levels)
			for code, level := range named.Levels {
				named.Levels[code] = strings.Trim(part.node.String(), "`") + "=" + level
			}
			parts[k].Column = &named
		}
	}
	return crossed(parts, ", ", false)
}
