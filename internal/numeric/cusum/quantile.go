package cusum

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// byQuantile ends bin k of count at the order statistic ⌈kn/count⌉. It counts the rows into fine
// cells, and sorts only the few cells that hold such a statistic.
func (b *Bins) byQuantile(x []float64, count int) {
	g := newGrid(x)
	sizes := g.place(x, b.Of)
	limits := b.setEdges(orderStatistics(x, b.Of, sizes, count))
	first := g.firstBins(limits, sizes)
	for row, v := range x {
		bin := first[b.Of[row]]
		for v > limits[bin] {
			bin++
		}
		b.Of[row] = bin
	}
}

// bySample is byQuantile with the order statistics of a Thinned column, which saves two passes over a long one. It
// gives up where that sample is too small or has so many ties that bins would merge.
func (b *Bins) bySample(x []float64, count int) bool {
	const leastPerBin = 16
	if len(x) < leastPerBin*thinning*count {
		return false
	}
	sample := Thinned(x)
	if len(sample) == len(x) {
		return false
	}
	_, top := kernel.Range(x)
	if !kernel.Finite(top) || kernel.CountFinite(sample) < len(sample) {
		return false
	}
	g, cellOf := newGrid(sample), make([]int32, len(sample))
	sizes := g.place(sample, cellOf)
	statistics := orderStatistics(sample, cellOf, sizes, count)
	statistics[count-1] = top
	limits := b.setEdges(statistics)
	if len(b.Edges) < count {
		return false
	}
	first, of := g.firstBins(limits, sizes), b.Of[:len(x)]
	for row, v := range x {
		bin := first[g.cell(v)]
		if !kernel.Finite(v) {
			bin = int32(count)
		}
		for v > limits[bin] {
			bin++
		}
		of[row] = bin
	}
	return true
}

const thinning = 16

// Thinned keeps a sixteenth of a long column. The values pick themselves by a hash, so the order of the rows does
// not matter. Where ties make the sample much larger or smaller than that, it is the whole column.
func Thinned(x []float64) []float64 {
	const leastRows = 200_000
	if len(x) < leastRows {
		return x
	}
	sample, kept := make([]float64, len(x)/(thinning-1)), 0
	for _, value := range x {
		if kept == len(sample) {
			return x
		}
		bits := math.Float64bits(value)
		if sample[kept] = value; (bits^bits>>32)*0x9e3779b97f4a7c15>>60 == 1 {
			kept++
		}
	}
	if kept < len(x)/(thinning+1) {
		return x
	}
	return sample[:kept]
}

// setEdges ends a bin at each of some ascending values, but for ties. It gives the largest x that ties with each
// edge, and then +∞.
func (b *Bins) setEdges(statistics []float64) (limits []float64) {
	b.Edges, b.Quantile = nil, true
	for _, v := range statistics {
		edge := rounded(v)
		if len(b.Edges) == 0 || edge > b.Edges[len(b.Edges)-1] {
			b.Edges, limits = append(b.Edges, edge), append(limits, TieLimit(edge))
		}
		limits[len(limits)-1] = max(limits[len(limits)-1], v)
	}
	return append(limits, math.Inf(1))
}

// firstBins writes the first bin that each cell may belong to.
func (g *grid) firstBins(limits []float64, first []int32) []int32 {
	cell, bins := 0, len(limits)-1
	for bin, limit := range limits[:bins] {
		for last := int(g.cell(limit)); cell <= last; cell++ {
			first[cell] = int32(bin)
		}
	}
	for ; cell <= g.cells; cell++ {
		first[cell] = int32(bins)
	}
	return first
}

// TieLimit is the largest value that ties with an edge, and so belongs to its bin.
func TieLimit(edge float64) float64 {
	if edge == 0 {
		return 0
	}
	// Just above −10ᵏ the digits are ten times finer than at it.
	return min(edge+math.Pow10(-decimalsOf(edge+math.Abs(edge)*1e-13))/2, math.MaxFloat64)
}

// unwanted marks a cell that holds no order statistic.
const unwanted = -1

// orderStatistics returns count evenly spaced order statistics, given each row's cell and the cells' sizes.
func orderStatistics(x []float64, cellOf, sizes []int32, count int) []float64 {
	n, ranks := int64(len(x))-int64(sizes[len(sizes)-1]), make([]int, count)
	for k := range ranks {
		ranks[k] = int((int64(k+1)*n - 1) / int64(count))
	}
	statistics := make([]float64, count)
	for k, row := range rowsAtRanks(x, cellOf, sizes, ranks) {
		statistics[k] = x[row]
	}
	return statistics
}

// RowsAtRanks finds the rows at some ascending ranks, from 0, among the finite values. Of rows that tie, the earlier
// has the lower rank.
func RowsAtRanks(x []float64, ranks []int) []int32 {
	cellOf := make([]int32, len(x))
	return rowsAtRanks(x, cellOf, newGrid(x).place(x, cellOf), ranks)
}

// rowsAtRanks takes each row's cell and the cells' sizes, which it overwrites. The last cell holds the rows with no
// value.
func rowsAtRanks(x []float64, cellOf, sizes []int32, ranks []int) []int32 {
	type run struct{ from, to int }
	var (
		runs         []run // of the wanted cells, in the pool
		places       = make([]int, 0, len(ranks))
		next         = sizes // where a cell's next row goes
		last         = len(sizes) - 1
		below, taken int
	)
	for cell, size := range sizes[:last] {
		found := len(places)
		for len(places) < len(ranks) && ranks[len(places)] < below+int(size) {
			places = append(places, taken+ranks[len(places)]-below)
		}
		if next[cell] = unwanted; len(places) > found {
			next[cell], runs = int32(taken), append(runs, run{taken, taken + int(size)})
			taken += int(size)
		}
		below += int(size)
	}
	next[last] = unwanted

	pool := make([]entry, taken)
	gather(pool, x, cellOf, next)
	for _, r := range runs {
		slices.SortFunc(pool[r.from:r.to], compareEntries)
	}
	rows := make([]int32, len(ranks))
	for k, place := range places {
		rows[k] = pool[place].row
	}
	return rows
}

type entry struct {
	value float64
	row   int32
}

func compareEntries(a, b entry) int {
	switch {
	case a.value < b.value:
		return -1
	case a.value > b.value:
		return 1
	}
	return int(a.row - b.row)
}

// gather copies each row of a wanted cell to that cell's next place in the pool. It lists a block's
// few wanted rows without a branch before it fetches them, so that their cache misses overlap.
func gather(pool []entry, x []float64, cellOf, next []int32) {
	const block = 4096
	var rows [block]int32
	var values [block]float64
	for lo := 0; lo < len(x); lo += block {
		found := uint32(0)
		for i, cell := range cellOf[lo:min(lo+block, len(x))] {
			rows[found%block] = int32(lo + i)
			found += uint32(^next[cell]) >> 31 // 0 for unwanted
		}
		for k, row := range rows[:found] {
			values[k] = x[row]
		}
		for k, row := range rows[:found] {
			at := &next[cellOf[row]]
			pool[*at] = entry{values[k], row}
			*at++
		}
	}
}

// grid maps values to cells in order, with about as many rows in each. Distances from the centre are grouped
// by sign and binary exponent (a binade). Each binade is cut evenly, into cells in proportion to its share of a sample.
// A poor sample costs time, but changes no result.
type grid struct {
	centre  float64
	binades [1 << 12]struct{ first, cells uint32 } // by sign and exponent
	cells   int
}

func newGrid(x []float64) *grid {
	const (
		mostSampled = 1024
		mostCells   = 1 << 16
	)
	var sample []float64
	for k := range min(mostSampled, (len(x)+15)/16) { // a bootstrap bins short data thousands of times
		_, share := math.Modf(float64(k) * math.Phi) // golden-ratio steps avoid any period in the rows
		if v := x[int(share*float64(len(x)))]; kernel.Finite(v) {
			sample = append(sample, v)
		}
	}
	g := &grid{}
	if len(sample) > 0 {
		slices.Sort(sample)
		g.centre = sample[len(sample)/2]
	}
	share := uint32(1 + min(len(x), mostCells)/(len(sample)+1))
	for _, v := range sample {
		g.binades[g.key(v)>>52].cells += share
	}
	for k := range g.binades {
		binade := &g.binades[k]
		binade.first = uint32(g.cells)
		g.cells += int(binade.cells)
	}
	g.cells++ // a binade with no cells shares the first of the next
	return g
}

// key rises with v. Both zeros have one key.
func (g *grid) key(v float64) uint64 {
	raw := math.Float64bits(v - g.centre)
	negative := uint64(int64(raw) >> 63)
	return (raw ^ (negative | 1<<63)) - negative
}

func (g *grid) cell(v float64) int32 {
	key := g.key(v)
	binade := g.binades[key>>52]
	return int32(binade.first + uint32(uint64(uint32(key>>20))*uint64(binade.cells)>>32))
}

// place sets each row's cell, and returns the cells' sizes. A last cell takes the rows with no value.
func (g *grid) place(x []float64, cellOf []int32) []int32 {
	sizes := make([]int32, g.cells+1)
	cellOf = cellOf[:len(x)]
	for row, v := range x {
		cell := g.cell(v)
		if !kernel.Finite(v) {
			cell = int32(g.cells)
		}
		cellOf[row] = cell
		sizes[cell]++
	}
	return sizes
}
