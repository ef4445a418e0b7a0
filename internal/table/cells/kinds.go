package cells

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/table"
)

// Each reader here returns a value for each distinct cell, or a fault, or neither where the column
// is plainly of another kind.

func (c *converter) numbers(t *text, stated bool) ([]float64, *fault) {
	parse, mark, thousands := c.parseNumber, cmp.Or(c.mark, '.'), ""
	if stated {
		parse = c.parseAmount
	}
	values, count := c.read(t, stated, func(i int) (float64, bool) {
		number, ok := parse(t.cells[i], mark)
		thousands = cmp.Or(thousands, number.thousands)
		return number.value, ok
	})
	switch {
	case count.bad > 0:
		return nil, c.whyNotNumbers(t, count, stated)
	case c.declaredText(t.name) && count.good > 0:
		if !c.lenient(t.name) {
			c.sheet.Warnf("numbers_as_text", `Column %s holds numbers but is stored as text, so it is a factor. List it under "factors", or as a number under "types".`, Quote(t.name))
		}
		t.order = values
		return nil, nil
	case c.mark == 0:
		if fault := c.ambiguousNumber(t, parse); fault != nil {
			return nil, fault
		}
	}
	if !stated && c.wouldMergeIDs(t, values) {
		t.order = values
		return nil, nil
	}
	c.dropCodes(values, mark)
	if thousands != "" {
		c.sheet.Set("thousands", thousands, true)
	}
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

// whyNotNumbers finds the fault in a column that some cells keep from being numbers, if it has one.
func (c *converter) whyNotNumbers(t *text, count tally, stated bool) *fault {
	const mostLabels = 20 // 10%, 20% and 30% may well be levels; more than this are amounts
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
		return t.faultf(count.firstBad, `does not agree with "thousands: %s"`, c.Thousands)
	case numeric && byMark:
		return t.faultf(count.firstBad, `is not a number where the decimal mark is "%c"; correct it, set "decimal", or list the column under "factors"`, mark)
	case numeric:
		return t.stray(count, "a number")
	case !either(c.parseAmount):
		return nil
	case len(t.cells) > mostLabels && amount:
		return t.faultf(count.firstBad, `has a unit; give the column as a number under "types", which drops currency signs and reads 5%% as 0.05, or list it under "factors"`)
	case len(t.cells) > mostLabels:
		return t.stray(count, "a number")
	case !c.lenient(t.name):
		c.sheet.Warnf("numbers_as_text", `Column %s holds amounts such as %s, and is read as a factor. List it under "factors", or as a number under "types".`, Quote(t.name), Quote(first))
	}
	return nil
}

// ambiguousNumber looks for a cell such as 1,234 in a source that shows its decimal mark nowhere.
func (c *converter) ambiguousNumber(t *text, parse func(string, byte) (spelled, bool)) *fault {
	for i, cell := range t.cells {
		point, _ := parse(cell, '.')
		comma, ok := parse(cell, ',')
		if ok && point.value != comma.value && (point.thousands != "" || !c.sheet.PointIsUsual) {
			return t.faultf(i, `is %v with a decimal point and %v with a decimal comma; set decimal: "." or decimal: ","`, point.value, comma.value)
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
	if !slices.ContainsFunc(t.cells, func(cell string) bool { return whole(cell) && (len(cell) > 15 || len(cell) > 1 && cell[0] == '0') }) {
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
			if !c.lenient(t.name) {
				c.sheet.Warnf("numbers_as_text", "Column %s is read as text, since %s and %s have too many digits to be told apart as numbers.", Quote(t.name), earlier, cell)
			}
			return true
		case c.lenient(t.name):
			return true
		case !warned:
			warned = true
			c.sheet.Warnf("similar_levels", `In column %s, %s and %s are read as one number. To keep them apart, give the column as text under "types".`, Quote(t.name), earlier, cell)
		}
	}
	return false
}

func (c *converter) logicals(t *text, stated bool) ([]float64, *fault) {
	// F alone is more likely a sex than a logical.
	letters := slices.Contains(t.cells, "T") && slices.Contains(t.cells, "F")
	values, count := c.read(t, stated, func(i int) (float64, bool) {
		switch cell := t.cells[i]; strings.ToLower(cell) {
		case "true":
			return 1, true
		case "false":
			return 0, true
		case "t", "yes", "y", "1":
			return 1, stated || letters && cell == "T"
		case "f", "no", "n", "0":
			return 0, stated || letters && cell == "F"
		}
		return 0, false
	})
	switch {
	case count.bad == 0 && (count.good > 0 || stated):
		return values, nil
	case stated:
		return nil, t.stray(count, "true or false")
	}
	return nil, nil
}

func (c *converter) dates(t *text, stated bool) ([]float64, *fault) {
	var dates []date // made once a cell looks like one
	open := -1       // the first cell that leaves the order open
	_, count := c.read(t, stated, func(i int) (float64, bool) {
		cell := t.cells[i]
		if stated && len(cell) == 8 && digitsAt(cell) == 8 {
			cell = cell[:4] + "-" + cell[4:6] + "-" + cell[6:]
		}
		d, ok := scanDate(cell)
		if !ok {
			return 0, false
		}
		if dates == nil {
			dates = make([]date, len(t.cells))
		}
		if dates[i] = d; open < 0 && (d.order == "" || d.short) {
			open = i
		}
		return 0, true
	})
	switch {
	case !stated && (count.good == 0 || !count.mostly()):
		return nil, nil
	case count.bad > 0:
		return nil, t.stray(count, "a date")
	}
	inOrder := func(order string) ([]float64, tally) {
		return c.read(t, true, func(i int) (float64, bool) { return dates[i].days(order) })
	}
	order := cmp.Or(c.Dates, "dmy")
	values, count := inOrder(order)
	if open >= 0 && c.Dates == "" {
		if slices.ContainsFunc(dates, func(d date) bool { return d.short }) {
			return nil, t.faultf(open, `is a date with a year of two digits; set "dates" to dmy, mdy or ymd, and 69 to 99 are read as 1969 to 1999, the rest as 2000 to 2068`)
		}
		switch other, otherCount := inOrder("mdy"); {
		case count.bad == 0 && otherCount.bad == 0:
			return nil, t.faultf(open, `may have the day or the month first; set "dates: dmy" or "dates: mdy"`)
		case otherCount.bad < count.bad:
			order, values, count = "mdy", other, otherCount
		}
		c.sheet.Set("dates", order, true)
	}
	if count.bad > 0 {
		return nil, t.faultf(count.firstBad, `is not a date in the order %s; correct it, list it under "missing", or set "dates"`, cmp.Or(dates[count.firstBad].order, order))
	}
	return values, nil
}
