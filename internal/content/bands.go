package content

import (
	"math"
	"strconv"
	"strings"
)

// DistinctFigures writes ascending numbers, such as the limits of bands, as Figure does. One that lies close
// to its neighbour gets as many more digits as tell them apart.
func DistinctFigures(values []float64) []string {
	const mostDigits = 17
	texts := make([]string, len(values))
	for k, x := range values {
		// Rounding may move a limit by a quarter of the way to its neighbour at most.
		gap, digits := math.Inf(1), 3
		for _, other := range values[max(k-1, 0):min(k+2, len(values))] {
			if other != x {
				gap = min(gap, math.Abs(other-x))
			}
		}
		for digits < mostDigits && math.Abs(significant(x, digits)-x) > gap/4 {
			digits++
		}
		texts[k] = plainNumber(significant(x, digits))
	}
	return texts
}

// significant rounds to some significant digits, but keeps all of a whole part below 10¹⁵.
func significant(x float64, digits int) float64 {
	if size := math.Abs(x); size >= math.Pow10(digits-1) && size < 1e15 {
		return math.Round(x)
	}
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x // rounding up would overflow
	}
	return rounded
}

func plainNumber(x float64) string {
	if size := math.Abs(x); size < 1e4 || !(size < 1e15) {
		return strconv.FormatFloat(x+0, 'g', -1, 64)
	}
	text := Whole(int(x))
	if _, decimals, found := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), "."); found {
		text += "." + decimals
	}
	return text
}
