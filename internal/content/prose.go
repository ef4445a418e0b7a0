package content

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/gofreport/gofreport/result"
)

// Figure writes a number for a sentence, to three significant digits; whole parts stay whole.
func Figure(x float64) string {
	if size := math.Abs(x); size >= 100 && size < 1e15 {
		return Whole(int(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}

// Whole writes an integer for a sentence. From 10,000 it has separators, so a year has none.
func Whole(n int) string {
	digits := strconv.Itoa(n)
	if -10000 < n && n < 10000 {
		return digits
	}
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Date writes days since 1970 as YYYY-MM-DD.
func Date(days float64) string {
	return time.Unix(int64(math.Round(days))*86400, 0).UTC().Format(time.DateOnly)
}

// Share writes a share as a percentage.
func Share(x float64) string { return Figure(100*x) + "%" }

// PValue writes "p = 0.032" or "p < 0.0001".
func PValue(p float64) string {
	if p < 1e-4 {
		return "p < 0.0001"
	}
	return "p = " + strconv.FormatFloat(p, 'g', 2, 64)
}

// Plural writes "1 row" or "3 rows".
func Plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Whole(n) + " " + noun + "s"
}

// List writes "a, b and c". Beyond six names it counts the rest.
func List(names []string) string {
	const most = 6
	switch n := len(names); {
	case n <= 1:
		return strings.Join(names, "")
	case n > most:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most-1], ", "), n-most+1)
	default:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	}
}

// Tally counts the checks of each verdict, worst first: "1 failed", "3 passed".
func Tally(checks []result.Check) (parts []string) {
	counts := map[result.Verdict]int{}
	for i := range checks {
		counts[checks[i].Verdict]++
	}
	words := []string{"not computed", "failed", "warned", "passed", "for information", "skipped"}
	for i, v := range []result.Verdict{result.Error, result.Fail, result.Warn, result.Pass, result.Info, result.Skipped} {
		if counts[v] > 0 {
			parts = append(parts, Whole(counts[v])+" "+words[i])
		}
	}
	return parts
}
