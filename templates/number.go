package templates

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/result"
)

const absent = "–"

func finite(x float64) bool { return x-x == 0 }

// format writes a figure that stands alone.
func format(x float64, style result.Style) string {
	switch {
	case !finite(x):
		return absent
	case style == result.StyleCount:
		return count(x)
	case style == result.StyleP:
		return pValue(x)
	case style == result.StylePercent:
		return trimmed(100*x, 3) + "%"
	case 1e3 <= math.Abs(x) && math.Abs(x) < 1e7 && x != math.Trunc(x):
		return fixed(x, 1) // deviances and AICs are read by their differences
	}
	return trimmed(x, 4)
}

// count allows for the fractional counts that weights give.
func count(x float64) string {
	if x != math.Trunc(x) || math.Abs(x) >= 1e15 {
		return trimmed(x, 4)
	}
	return fixed(x, 0)
}

func pValue(p float64) string {
	switch {
	case p < 1e-4:
		return "<0.0001"
	case p < 0.00995:
		return fixed(p, 4)
	case p < 0.0995:
		return fixed(p, 3)
	}
	return fixed(p, 2)
}

// trimmed is significant without the zeros of a number that is exact, such as a tolerance of 0.1.
func trimmed(x float64, digits int) string {
	for fewer := range digits - exponent(x) {
		if scaled := x * math.Pow10(fewer); fewer <= 4 && math.Abs(x) < 1e12 &&
			math.Abs(scaled-math.Round(scaled)) <= 1e-14*math.Abs(scaled) {
			return fixed(x, fewer)
		}
	}
	return significant(x, digits)
}

// significant rounds to significant digits, but never within the whole part. Very large and very small
// numbers are written with a power of ten.
func significant(x float64, digits int) string {
	switch size := math.Abs(x); {
	case size == 0:
		return "0"
	case size < 1e-4 || size >= 1e12:
		mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', min(digits, 3)-1, 64), "e")
		n, _ := strconv.Atoi(power) // FormatFloat wrote it
		return strings.Replace(mantissa, "-", "−", 1) + "×10" + superscript(n)
	}
	return fixed(x, max(0, digits-1-exponent(x)))
}

func superscript(n int) string {
	return strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[r-'0']
	}, strconv.Itoa(n))
}

// exponent is the power of ten of x's first digit.
func exponent(x float64) int {
	if x == 0 {
		return 0
	}
	return int(math.Floor(math.Log10(math.Abs(x)) + 1e-12))
}

// fixed has a true minus sign, and separators from 10,000, so that a year has none.
func fixed(x float64, decimals int) string {
	text := strconv.FormatFloat(math.Abs(x), 'f', decimals, 64)
	if whole, _, _ := strings.Cut(text, "."); len(whole) > 4 {
		for i := len(whole) - 3; i > 0; i -= 3 {
			text = text[:i] + "," + text[i:]
		}
	}
	if x < 0 {
		return "−" + text
	}
	return text
}

// columnFormat gives a column one number of decimals, so that its points line up: enough for three
// digits of a typical figure. A figure that would lose all but one digit gets more.
func columnFormat(values []float64, style result.Style) func(float64) string {
	scale, suffix := 1.0, ""
	switch style {
	case result.StyleCount, result.StyleP:
		return func(x float64) string { return format(x, style) }
	case result.StylePercent:
		scale, suffix = 100, "%"
	}
	var sizes []float64
	for _, x := range values {
		if finite(x*scale) && x != 0 {
			sizes = append(sizes, math.Abs(x*scale))
		}
	}
	decimals, exact := sharedDecimals(sizes)
	if style == result.StylePercent {
		decimals = min(decimals, 1)
	}
	return func(x float64) string {
		switch x *= scale; {
		case !finite(x):
			return absent
		case math.Abs(x) >= 1e12:
			return significant(x, 3) + suffix
		case x != 0 && !exact && exponent(x)+decimals < 1:
			return significant(x, 2) + suffix
		case exponent(x)+decimals > 6:
			return fixed(x, max(0, 4-exponent(x))) + suffix
		}
		return fixed(x, decimals) + suffix
	}
}

// sharedDecimals also reports whether the decimals write every size exactly.
func sharedDecimals(sizes []float64) (decimals int, exact bool) {
	if len(sizes) == 0 {
		return 0, true
	}
	slices.Sort(sizes)
	typical := sizes[(len(sizes)-1)/2]
	most := max(0, 2-exponent(typical), min(1-exponent(sizes[0]), 3-exponent(typical)))
	if typical < 1e-4 {
		most = 4
	}
	for decimals := range most + 1 {
		if !slices.ContainsFunc(sizes, func(size float64) bool {
			scaled := size * math.Pow10(decimals)
			return math.Abs(scaled-math.Round(scaled)) > 1e-14*scaled
		}) {
			return decimals, true
		}
	}
	return most, false
}
