package cusum

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// DefaultPoints is the number of distinct values up to which each has its own bin.
const DefaultPoints = 2048

// digits is the number of significant digits to which values must agree to tie, so that the rounding
// of a linear predictor does not order rows that are alike.
const digits = 12

// Bin groups rows by x: a bin for each distinct value if there are at most points of them, and
// otherwise that many quantile bins, less those that ties merge. A row whose x is not finite is in
// no bin. A long column may take its quantiles from a sample. The bins do not depend on the order of the rows.
func Bin(x []float64, points int) *Bins { return binInto(make([]int32, len(x)), x, points) }

// binInto is Bin with storage for each row's bin.
func binInto(of []int32, x []float64, points int) *Bins {
	bins := &Bins{Of: of}
	if !bins.byValue(x, points) && !bins.bySample(x, points) {
		bins.byQuantile(x, points)
	}
	return bins
}

// byValue gives each distinct value a bin. It gives up as soon as there are more than most.
func (b *Bins) byValue(x []float64, most int) bool {
	// Rounding is slow, so recent values are cached by their bits.
	type memo struct {
		bits uint64
		id   int32 // from 1; 0 is an empty memo, or a row with no value
	}
	width := min(bits.Len(uint(len(x))), 14)
	memos := make([]memo, 1<<width)
	ids := make(map[float64]int32, min(most, len(x), DefaultPoints))
	var values []float64
	for row, v := range x {
		raw := math.Float64bits(v)
		m := &memos[(raw^raw>>32)*0x9e3779b97f4a7c15>>(64-width)]
		if m.bits != raw || m.id == 0 {
			if !kernel.Finite(v) {
				b.Of[row] = 0
				continue
			}
			v = rounded(v)
			if ids[v] == 0 {
				if len(values) == most {
					return false
				}
				values = append(values, v)
				ids[v] = int32(len(values))
			}
			*m = memo{raw, ids[v]}
		}
		b.Of[row] = m.id
	}
	slices.SortFunc(values, cmp.Compare)
	binOf := make([]int32, len(values)+1)
	binOf[0] = int32(len(values))
	for bin, v := range values {
		binOf[ids[v]] = int32(bin)
	}
	for row, id := range b.Of {
		b.Of[row] = binOf[id]
	}
	b.Edges = values
	return true
}

// rounded is R's signif(x, digits), with no negative zero.
func rounded(x float64) float64 {
	const exact = 22 // the largest power of ten that a float holds exactly
	if x == 0 {
		return 0
	}
	switch decimals := decimalsOf(x); {
	case 0 <= decimals && decimals <= exact:
		return math.RoundToEven(x*math.Pow10(decimals)) / math.Pow10(decimals)
	case -exact <= decimals && decimals < 0:
		return math.RoundToEven(x/math.Pow10(-decimals)) * math.Pow10(-decimals)
	}
	if near, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64); err == nil {
		return near
	}
	return x // rounding up would overflow
}

// decimalsOf is the decimal place of the last digit that rounded keeps. x is not 0.
func decimalsOf(x float64) int {
	return digits - 1 - int(math.Floor(math.Log10(math.Abs(x))))
}
