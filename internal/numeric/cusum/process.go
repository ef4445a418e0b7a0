package cusum

import (
	"math"
	"slices"
)

// Process is an observed cumulative sum, ready to be tested.
type Process struct {
	Name     string
	Edges    []float64 // as in Bins
	Quantile bool
	Sums     []float64 // Σe in each bin
	Counts   []int     // the rows in each bin
	// Absolute and Squares are Σ|e| and Σe² over the rows that are in a bin.
	Absolute, Squares float64
	Units             int // the n in W(t)
}

// Observe sums residuals by bin.
func Observe(name string, bins *Bins, residuals []float64, units int) Process {
	type totals struct {
		sum, absolute, squares float64
		rows                   int
	}
	count := len(bins.Edges)
	byBin := make([]totals, count+1)
	residuals = residuals[:len(bins.Of)]
	for row, bin := range bins.Of {
		t, e := &byBin[bin], residuals[row]
		t.sum += e
		t.absolute += math.Abs(e)
		t.squares += e * e
		t.rows++
	}
	p := Process{
		Name: name, Edges: bins.Edges, Quantile: bins.Quantile, Units: units,
		Sums: make([]float64, count), Counts: make([]int, count),
	}
	for bin, t := range byBin[:count] {
		p.Sums[bin], p.Counts[bin] = t.sum, t.rows
		p.Absolute += t.absolute
		p.Squares += t.squares
	}
	return p
}

// widths gives the distance from each edge to the next, over which W is constant; 0 for the last.
func widths(edges []float64) []float64 {
	lengths := make([]float64, len(edges))
	for bin := 1; bin < len(edges); bin++ {
		lengths[bin-1] = edges[bin] - edges[bin-1]
	}
	return lengths
}

// outside counts, for each edge t, the bins at or below t − window. It is nil without a window.
func outside(edges []float64, window float64) []int {
	if window <= 0 {
		return nil
	}
	counts, passed := make([]int, len(edges)), 0
	for bin, edge := range edges {
		// The slack keeps 0.1 out of the window of 0.7 that ends at 0.8, however the difference rounds.
		start := edge - window + 1e-14*max(math.Abs(edge), window)
		for passed < bin && edges[passed] <= start {
			passed++
		}
		counts[bin] = passed
	}
	return counts
}

// shownBins picks the bins at which null paths are kept for a plot: some evenly by rank, and some
// evenly by value, so that a long tail is drawn too.
func shownBins(edges []float64) []int {
	const byRank, byValue = 80, 40
	last := len(edges) - 1
	var shown []int
	if last < byRank+byValue {
		for bin := range edges {
			shown = append(shown, bin)
		}
		return shown
	}
	for k := range byRank + 1 {
		shown = append(shown, k*last/byRank)
	}
	for k := 1; k < byValue; k++ {
		above, _ := slices.BinarySearch(edges, edges[0]+(edges[last]-edges[0])*float64(k)/byValue)
		shown = append(shown, max(above-1, 0))
	}
	slices.Sort(shown)
	return slices.Compact(shown)
}
