// Package plot turns columns of any length into chart series of a bounded size. Every function
// takes time in proportion to its input, leaves the input unchanged, and rounds what it returns.
package plot

import (
	"math"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// Round returns the values with the digits that a reader of a plot can use: a step of at most a
// thousandth of their range, so that years stay apart, and at least three significant digits, so
// that small values survive a log axis or a zoom. Values that are not finite become NaN.
// Whole numbers, such as rows' numbers and counts, stay exact where all are whole: hovering shows them.
func Round(values []float64) result.Numbers {
	low, high := extent(values)
	spread := high - low
	if spread == 0 {
		spread = math.Abs(high) / 100
	}
	decimals := 3 - exponent(spread)
	if max(-low, high) < 1e9 && !slices.ContainsFunc(values, func(x float64) bool {
		return kernel.Finite(x) && x != math.Trunc(x)
	}) {
		decimals = max(decimals, 0)
	}
	rounded := make(result.Numbers, len(values))
	for i, value := range values {
		switch {
		case !kernel.Finite(value):
			rounded[i] = math.NaN()
		case value != 0:
			rounded[i] = roundTo(value, max(decimals, 2-exponent(value)))
		}
	}
	return rounded
}

// exponent is the power of ten of x's first digit.
func exponent(x float64) int {
	return int(math.Floor(max(-330, min(math.Log10(math.Abs(x)), 310))))
}

// roundTo returns the float nearest to a decimal, so that it prints without a tail of digits.
func roundTo(x float64, decimals int) float64 {
	const exact = 22 // the largest power of ten that a float holds exactly
	switch {
	case 0 <= decimals && decimals <= exact:
		return math.Round(x*math.Pow10(decimals)) / math.Pow10(decimals)
	case -exact <= decimals && decimals < 0:
		return math.Round(x/math.Pow10(-decimals)) * math.Pow10(-decimals)
	}
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', decimals+exponent(x), 64), 64)
	if err != nil {
		return x // rounding up would overflow
	}
	return rounded
}

// extent returns the range of the finite values; 0, 0 where there is none.
func extent(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, value := range values {
		if value < low && kernel.Finite(value) {
			low = value
		}
		if value > high && kernel.Finite(value) {
			high = value
		}
	}
	if low > high {
		return 0, 0
	}
	return low, high
}

// pick returns the rounded values at some indexes.
func pick(values []float64, indexes []int) result.Numbers {
	picked := make([]float64, len(indexes))
	for k, i := range indexes {
		picked[k] = values[i]
	}
	return Round(picked)
}

// names returns the ids at some indexes; nil where id is nil.
func names(id func(i int) string, indexes []int) []string {
	if id == nil {
		return nil
	}
	named := make([]string, len(indexes))
	for k, i := range indexes {
		named[k] = id(i)
	}
	return named
}
