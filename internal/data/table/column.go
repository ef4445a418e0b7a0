package table

import (
	"math"
	"slices"
	"strconv"
	"time"
)

// Kind is a column's type.
type Kind uint8

// The kinds of column.
const (
	Number  Kind = iota
	Logical      // Values are 0 and 1
	Date         // Values are days since 1970-01-01 UTC
	Text         // a factor
)

// String names the kind as the report does.
func (k Kind) String() string { return [...]string{"number", "logical", "date", "text"}[k] }

// Missing is the code of a missing text.
const Missing = -1

// Column is one variable. A Text column has Codes and Levels; the others have Values.
type Column struct {
	Name   string
	Kind   Kind
	Values []float64 // NaN is missing
	Codes  []int32   // indexes into Levels, or Missing
	Levels []string  // in the factor's order; the first is the reference

	Ordered    bool // R has marked the factor as ordered
	Labelled   bool // the levels are the labels of numeric codes
	MayBeCodes bool // the source has these as numbers, but they look like codes of categories
}

// Len counts the rows.
func (c *Column) Len() int { return len(c.Values) + len(c.Codes) }

// IsMissing reports whether a row has no value.
func (c *Column) IsMissing(row int) bool {
	if c.Kind == Text {
		return c.Codes[row] == Missing
	}
	return math.IsNaN(c.Values[row])
}

// Format writes a row's value as text.
func (c *Column) Format(row int) string {
	switch {
	case c.IsMissing(row):
		return "NA"
	case c.Kind == Text:
		return c.Levels[c.Codes[row]]
	default:
		return FormatValue(c.Kind, c.Values[row])
	}
}

// FormatValue writes one value of a Number, Logical or Date column.
func FormatValue(kind Kind, value float64) string {
	const secondsADay = 86400
	switch {
	case kind == Logical && value != 0:
		return "TRUE"
	case kind == Logical:
		return "FALSE"
	case kind == Date:
		layout := time.DateTime
		if value == math.Floor(value) {
			layout = time.DateOnly
		}
		return time.Unix(int64(math.Round(value*secondsADay)), 0).UTC().Format(layout)
	case value == math.Floor(value) && math.Abs(value) < 1<<53:
		return strconv.FormatInt(int64(value), 10)
	default:
		return strconv.FormatFloat(value, 'g', 15, 64)
	}
}

// Take returns the given rows, in that order.
func (c *Column) Take(rows []int32) *Column {
	taken := *c
	taken.Values, taken.Codes = Take(c.Values, rows), Take(c.Codes, rows)
	return &taken
}

// Take picks elements by index. Nil values stay nil.
func Take[T any, I int | int32](values []T, rows []I) []T {
	if values == nil {
		return nil
	}
	taken := make([]T, len(rows))
	for i, row := range rows {
		taken[i] = values[row]
	}
	return taken
}

// Sequence is 0, 1, …, n−1.
func Sequence[I int | int32](n int) []I {
	all := make([]I, n)
	for i := range all {
		all[i] = I(i)
	}
	return all
}

// HasDistinct reports whether there are at least so many distinct values, which should be few. NaN is none.
func HasDistinct(values []float64, least int) bool {
	var seen []float64
	for _, v := range values {
		if !math.IsNaN(v) && !slices.Contains(seen, v) {
			if seen = append(seen, v); len(seen) >= least {
				return true
			}
		}
	}
	return false
}
