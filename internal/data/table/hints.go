package table

import (
	"fmt"
	"math"
	"math/bits"
)

// LastSerial is Excel's count of days at the start of the year 10000, which it cannot show.
const LastSerial = 2958466

// SerialDays turns Excel's count of days from 1900 into days since 1970, to the millisecond.
func SerialDays(serial float64) float64 {
	epoch := 25569.0
	if serial < 60 { // Excel's calendar has a 29 February 1900
		epoch--
	}
	return math.Round((serial-epoch)*86400e3) / 1e3 / 86400
}

// IsSerial reports whether a number could be Excel's count of days for a date from 1910 to 2099.
func IsSerial(value float64) bool { return value >= 3654 && value < 73051 }

// SerialAdvice ends a message about a number that was used as a date.
func SerialAdvice(serial float64) string {
	return fmt.Sprintf(`; if %s is Excel's number for %s, give the column as a date under "types" and set "dates: excel"`,
		FormatValue(Number, serial), FormatValue(Date, SerialDays(serial)))
}

// SerialHint is SerialAdvice for a column whose values could all be Excel's dates, and otherwise "".
func (c *Column) SerialHint() string {
	example := math.NaN()
	for _, value := range c.Values {
		if IsSerial(value) {
			example = value
		} else if !math.IsNaN(value) {
			return ""
		}
	}
	if c.Kind != Number || math.IsNaN(example) {
		return ""
	}
	return SerialAdvice(example)
}

// LooksLikeCodes reports whether a numeric column has 3 to 9 whole numbers that run from 0 or 1 without
// a gap, with at least five rows each on average.
func (c *Column) LooksLikeCodes() bool {
	var seen uint
	for _, value := range c.Values {
		if value >= 0 && value <= 9 && value == math.Floor(value) {
			seen |= 1 << int(value)
		} else if !math.IsNaN(value) {
			return false
		}
	}
	count := bits.OnesCount(seen)
	run := uint(1)<<count - 1
	return c.Kind == Number && count >= 3 && count <= 9 && len(c.Values) >= 5*count && (seen == run || seen == run<<1)
}
