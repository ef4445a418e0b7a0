package cells

import (
	"cmp"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
)

func (c *converter) dates(t *text, stated bool) ([]float64, *cellError) {
	var dates []date // made once a cell looks like one
	open := -1       // the first cell that leaves the order open
	_, count := c.read(t, stated, func(i int) (float64, bool) {
		cell := t.cells[i]
		if stated && len(cell) == 8 && digitsAt(cell) == 8 {
			cell = cell[:4] + "-" + cell[4:6] + "-" + cell[6:]
		}
		d, ok := scanDate(cell)
		if stated && c.Serials && !ok {
			d, ok = c.serialDate(cell)
		}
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
		if number, ok := c.parseNumber(t.cells[count.firstBad], cmp.Or(c.mark, '.')); ok && table.IsSerial(number.value) {
			return nil, t.cellErrorf(count.firstBad, "is not a date%s", table.SerialAdvice(number.value))
		}
		return nil, t.wrongKind(count, "a date")
	}
	inOrder := func(order string) ([]float64, parseCount) {
		return c.read(t, true, func(i int) (float64, bool) { return dates[i].days(order) })
	}
	order := cmp.Or(c.Dates, "dmy")
	values, count := inOrder(order)
	if open >= 0 && c.Dates == "" {
		if slices.ContainsFunc(dates, func(d date) bool { return d.short }) {
			return nil, t.cellErrorf(open, `is a date with a year of two digits; set "dates" to dmy, mdy or ymd, `+
				`and 69 to 99 are read as 1969 to 1999, the rest as 2000 to 2068`)
		}
		switch other, otherCount := inOrder("mdy"); {
		case count.bad == 0 && otherCount.bad == 0:
			return nil, t.cellErrorf(open, `may have the day or the month first; set "dates: dmy" or "dates: mdy"`)
		case otherCount.bad < count.bad:
			order, values, count = "mdy", other, otherCount
		}
		c.sheet.Set("dates", order, true)
	}
	if count.bad > 0 {
		return nil, t.cellErrorf(count.firstBad,
			`is not a date in the order %s; correct it, list it under "missing", or set "dates"`,
			cmp.Or(dates[count.firstBad].order, order))
	}
	return values, nil
}

// serialDate reads a cell as Excel's count of days.
func (c *converter) serialDate(cell string) (date, bool) {
	number, ok := c.parseNumber(cell, cmp.Or(c.mark, '.'))
	epoch := date{parts: [3]int{1970, 1, 1}, order: "ymd", seconds: table.SerialDays(number.value) * secondsADay}
	return epoch, ok && number.value >= 1 && number.value < table.LastSerial
}

// fromSerials makes dates of a column of Excel's counts of days.
func (c *converter) fromSerials(column *table.Column) *table.Column {
	if slices.ContainsFunc(column.Values, func(v float64) bool { return v < 1 || v >= table.LastSerial }) {
		return c.fromText(newText(column.Factor(), &c.Format)) // which reads 20240131, and places an error
	}
	days := make([]float64, len(column.Values))
	for row, serial := range column.Values {
		days[row] = table.SerialDays(serial)
	}
	return &table.Column{Name: column.Name, Kind: table.Date, Values: days}
}
