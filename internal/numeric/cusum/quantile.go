package cusum

import (
	"math"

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
