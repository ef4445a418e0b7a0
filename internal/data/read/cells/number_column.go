package cells

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
)

const factorOrNumber = `List it under "factors", or as a number under "types".`

func (c *converter) numbers(t *text, stated bool) ([]float64, *cellError) {
	parse, shown, thousands := c.parseNumber, c.mark, ""
	if stated {
		parse = c.parseAmount
	}
	if c.mark == 0 && c.mayBeText(t.name) && !c.sheet.PointIsUsual {
		var own Marks // a factor may hold codes, so its mark says nothing about other columns
		own.Observe(t.cells, &c.Format)
		shown = own.Decimal()
	}
	mark := cmp.Or(shown, '.')
	values, count := c.read(t, stated, func(i int) (float64, bool) {
		number, ok := parse(t.cells[i], mark)
		thousands = cmp.Or(thousands, number.thousands)
		return number.value, ok
	})
	switch {
	case count.bad > 0 && c.declaredText(t.name): // such as the codes 410, 428 and V45
		if c.whyNotNumbers(t, count, false) != nil && !c.mayBeText(t.name) {
			c.sheet.Warnf("numbers_as_text", `Column %s is stored as text, so it is a factor, though most of it is numbers. `+
				factorOrNumber, Quote(t.name))
		}
		return nil, nil
	case count.bad > 0:
		return nil, c.whyNotNumbers(t, count, stated)
	case c.declaredText(t.name) && count.good > 0:
		if !c.mayBeText(t.name) {
			c.sheet.Warnf("numbers_as_text", `Column %s holds numbers but is stored as text, so it is a factor. `+factorOrNumber,
				Quote(t.name))
		}
		t.order = values
		return nil, nil
	case shown == 0:
		if failure := c.ambiguousNumber(t, parse); failure != nil {
			return nil, failure
		}
	}
	if !stated && c.wouldMergeIDs(t, values) {
		t.order = values
		return nil, nil
	}
	c.dropCodes(values, mark)
	c.sheet.Set("thousands", thousands, true)
	return values, nil
}

// dropCodes makes -99.0 missing where the spec says that -99 is.
func (c *converter) dropCodes(values []float64, mark byte) {
	for _, word := range c.Missing {
		if code, ok := c.parseNumber(word, mark); ok {
			for i, value := range values {
				if value == code.value {
					values[i] = math.NaN()
				}
			}
		}
	}
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// whyNotNumbers explains a column in which some cells are not numbers. It returns nil if the column is a factor.
func (c *converter) whyNotNumbers(t *text, count parseCount, stated bool) *cellError {
	const mostLabels = 10 // 10%, 20% and 30% may well be levels; more than this are amounts
	mark := cmp.Or(c.mark, '.')
	either := func(parse func(string, byte) (spelled, bool)) bool {
		_, loose := c.read(t, false, func(i int) (float64, bool) {
			_, ok := parse(t.cells[i], mark)
			if !ok {
				_, ok = parse(t.cells[i], otherMark(mark))
			}
			return 0, ok
		})
		return loose.mostly()
	}
	var anyThousands Format
	first := t.cells[count.firstBad]
	_, byMark := anyThousands.parseNumber(first, otherMark(mark))
	_, byThousands := anyThousands.parseNumber(first, mark)
	_, amount := c.parseAmount(first, mark)
	switch numeric := stated || either(anyThousands.parseNumber); {
	case numeric && byThousands:
		return t.cellErrorf(count.firstBad, `does not agree with "thousands: %s"`, c.Thousands)
	case numeric && byMark:
		return t.cellErrorf(count.firstBad,
			`is not a number where the decimal mark is "%c"; correct it, set "decimal", or list the column under "factors"`,
			mark)
	case numeric:
		return t.wrongKind(count, "a number")
	case !either(c.parseAmount):
		c.warnOfNumbers(t, count.firstBad)
		return nil
	case len(t.cells) > mostLabels && amount:
		return t.cellErrorf(count.firstBad, `has a unit; give the column as a number under "types", `+
			`which drops currency signs and reads 5%% as 0.05, or list it under "factors"`)
	case len(t.cells) > mostLabels:
		return t.wrongKind(count, "a number")
	case !c.mayBeText(t.name):
		c.sheet.Warnf("numbers_as_text", `Column %s holds amounts such as %s, and is read as a factor. `+factorOrNumber,
			Quote(t.name), Quote(first))
	}
	return nil
}

var measurement = regexp.MustCompile(`^-?(\d+[.,]\d+ ?|\d+ )[\pL°/²³]{1,8}$`)

// warnOfNumbers warns of a factor with many levels, most of which are numbers or such as 72.5 kg.
func (c *converter) warnOfNumbers(t *text, word int) {
	const mostLabels, mostExamined = 20, 1000
	numeric, examined := 0, t.cells[:min(len(t.cells), mostExamined)]
	for _, cell := range examined {
		if _, ok := c.parseNumber(cell, cmp.Or(c.mark, '.')); ok || measurement.MatchString(cell) {
			numeric++
		}
	}
	if numeric > mostLabels && 2*numeric > len(examined) && !c.mayBeText(t.name) {
		c.sheet.Warnf("numbers_as_text", `Column %s is read as a factor of %d levels because of cells such as %s. `+
			`Correct them, list them under "missing", or list the column under "factors".`,
			Quote(t.name), len(t.cells), Quote(t.cells[word]))
	}
}

// ambiguousNumber looks for a cell such as 1,234 in a source that shows its decimal mark nowhere.
func (c *converter) ambiguousNumber(t *text, parse func(string, byte) (spelled, bool)) *cellError {
	for i, cell := range t.cells {
		point, _ := parse(cell, '.')
		comma, ok := parse(cell, ',')
		if ok && point.value != comma.value && (point.thousands != "" || !c.sheet.PointIsUsual) {
			return t.cellErrorf(i, `is %v with a decimal point and %v with a decimal comma; set decimal: "." or decimal: ","`,
				point.value, comma.value)
		}
	}
	return nil
}

// wouldMergeIDs reports whether cells are long ids that numbers could not tell apart. Where only
// leading zeros tell them apart they are numbers, as in R, with a warning.
func (c *converter) wouldMergeIDs(t *text, values []float64) bool {
	whole := func(cell string) bool {
		return cell != "" && digitsAt(strings.TrimPrefix(cell, "-")) == len(strings.TrimPrefix(cell, "-"))
	}
	if !slices.ContainsFunc(t.cells, func(cell string) bool {
		return whole(cell) && (len(cell) > 15 || len(cell) > 1 && cell[0] == '0')
	}) {
		return false
	}
	first, warned := map[string]string{}, false
	for i, cell := range t.cells {
		if !whole(cell) {
			continue
		}
		printed := table.FormatValue(table.Number, values[i])
		switch earlier, seen := first[printed]; {
		case !seen:
			first[printed] = cell
		case strings.TrimLeft(earlier, "0") != strings.TrimLeft(cell, "0"):
			if !c.mayBeText(t.name) {
				c.sheet.Warnf("numbers_as_text",
					"Column %s is read as text, since %s and %s have too many digits to be told apart as numbers.", Quote(t.name),
					earlier, cell)
			}
			return true
		case c.mayBeText(t.name):
			return true
		case !warned:
			warned = true
			c.sheet.Warnf("similar_levels",
				`In column %s, %s and %s are read as one number. To keep them apart, give the column as text under "types".`,
				Quote(t.name), earlier, cell)
		}
	}
	return false
}
