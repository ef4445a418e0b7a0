package cusum

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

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
