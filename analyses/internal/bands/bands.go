// Package bands cuts a number into intervals for a table. They are quantiles, except that a heavily tied
// value gets a band of its own: it would otherwise swallow its neighbours, as a ceiling or a code for
// "missing" does.
package bands

import (
	"math"
	"slices"
	"sort"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// slack is the relative difference within which two values tie.
const slack = 1e-11

// Below is the largest number that is less than v and does not tie with it.
func Below(v float64) float64 { return math.Nextafter(v-slack*math.Abs(v), math.Inf(-1)) }

// Through is the largest number that ties with v.
func Through(v float64) float64 { return v + slack*math.Abs(v) }

// HeavyTies lists, in ascending order, the values that fill more than one of count equal bands. It also
// lists the spikes: values in at least 1% of the rows that are ten times as common as their neighbours.
func HeavyTies(x []float64, count int) (ties []float64) {
	const fineBins, spikeShare, spikeRatio = 512, 0.01, 10
	fine := cusum.Bin(x, fineBins) // any value in over 1/512 of the rows is an edge
	tied, rows := make([]float64, len(fine.Edges)+2), 0.0
	for row, bin := range fine.Of {
		if int(bin) == len(fine.Edges) {
			continue
		}
		if rows++; x[row] >= fine.Edges[bin]-slack*math.Abs(fine.Edges[bin]) {
			tied[bin+1]++
		}
	}
	for bin, value := range fine.Edges {
		own, neighbour := tied[bin+1], max(tied[bin], tied[bin+2], 1)
		if own > max(rows/float64(count), 1) || own >= spikeShare*rows && own >= spikeRatio*neighbour {
			ties = append(ties, value)
		}
	}
	return ties
}

// Limits gives the ascending upper limits of bands: one for each of the tied values, and the rest of count
// for quantiles of the other values of x.
func Limits(x []float64, count int, ties []float64) (limits []float64) {
	const fewestRows = 20 // in a band that is smaller than its equal share
	if len(ties) > 0 {
		for _, value := range ties {
			limits = append(limits, Below(value), Through(value))
		}
		rest := slices.DeleteFunc(slices.Clone(x), func(v float64) bool {
			at := sort.SearchFloat64s(ties, v-slack*math.Abs(v))
			return !kernel.Finite(v) || at < len(ties) && ties[at] <= Through(v)
		})
		equalShare := 1 + count*len(rest)/max(len(x), 1)
		x, count = rest, min(max(count-len(ties), 2), max(equalShare, len(rest)/fewestRows))
	}
	for _, edge := range cusum.Bin(x, count).Edges {
		limits = append(limits, Through(edge))
	}
	slices.Sort(limits)
	return limits
}

// Bands are the intervals that hold at least one row.
type Bands struct {
	Low, High []float64 // the least and the greatest value in each band
	Of        []int32   // each row's band; len(High) where it has no value
}

// Cut puts x in about count bands.
func Cut(x []float64, count int) *Bands { return Assign(x, Limits(x, count, HeavyTies(x, count))) }

// Assign puts x in the bands with the given upper limits, in any order, and in one more for all above them.
func Assign(x, limits []float64) *Bands {
	limits = slices.Sorted(slices.Values(limits))
	count := len(limits) + 1
	low, high := slices.Repeat([]float64{math.Inf(1)}, count), slices.Repeat([]float64{math.Inf(-1)}, count)
	b := &Bands{Of: make([]int32, len(x))}
	for row, v := range x {
		band := count
		if !math.IsNaN(v) {
			band, _ = slices.BinarySearch(limits, v)
			low[band], high[band] = min(low[band], v), max(high[band], v)
		}
		b.Of[row] = int32(band)
	}
	renumbered := make([]int32, count+1)
	for band := range count {
		if renumbered[band] = int32(len(b.High)); low[band] <= high[band] {
			b.Low, b.High = append(b.Low, low[band]), append(b.High, high[band])
		}
	}
	renumbered[count] = int32(len(b.High))
	for row, band := range b.Of {
		b.Of[row] = renumbered[band]
	}
	return b
}

// Names labels each band by its greatest value: "up to 3.5", or "3.5" where it has no other.
func (b *Bands) Names(kind table.Kind) []string {
	names := content.DistinctFigures(b.High)
	for k, high := range b.High {
		if kind != table.Number {
			names[k] = table.FormatValue(kind, high)
		}
		if high > Through(b.Low[k]) {
			names[k] = "up to " + names[k]
		}
	}
	return names
}

// Range gives the limits that set apart the values below and above all those of x; none where x has no value.
func Range(x []float64) []float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range x {
		if kernel.Finite(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	if low > high {
		return nil
	}
	return []float64{Below(low), Through(high)}
}

// OneSided reports whether it is beyond chance that a band holds count rows of a sample of the given size, and none
// of another sample. Where the two have one distribution, that happens with a chance below (size/(size + other))^count.
func OneSided(count, size, other float64) bool {
	const chance = 1e-5
	return math.Pow(size/(size+other), count) < chance
}
