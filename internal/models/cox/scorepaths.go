package cox

import (
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// scoreNull is the null distribution of the score processes (Holst 2015, 2.3). With a multiplier G for
// each unit a path is U*(t) − I(t)·I⁻¹·U*(∞), where U*(t) = ΣG·∫ᵗ(x − mean)dM and I(t) is the
// information up to t. A frozen model has only the first term.
type scoreNull struct {
	cells         []cell // by block, backwards in time
	bins, columns int
	sharedUnits   int
	mostShared    int       // in one cell
	info          []float64 // [bin][row][column]
	inverse       []float64 // I⁻¹, row-major; nil for a frozen model
	loadings      matrix    // of each process on the working columns
}

// newScoreNull takes each set's bin, of so many.
func (f *Fit) newScoreNull(binOf []int32, bins int, loadings matrix) *scoreNull {
	p := f.best.X.Cols
	builder, sharedUnits := f.newCellBuilder()
	n := &scoreNull{bins: bins, columns: p, sharedUnits: sharedUnits, info: make([]float64, bins*p*p), loadings: loadings}
	if !f.estimates.Frozen {
		n.inverse = slices.Concat(rowsOf(f.best.inverse)...)
	}
	for _, b := range f.best.blocks {
		for hi := b.hi; hi > b.lo; {
			lo, bin := hi-1, int(binOf[hi-1])
			for lo > b.lo && binOf[lo-1] == binOf[lo] {
				lo--
			}
			c := builder.build(b, lo, hi, n.info[bin*p*p:][:p*p])
			c.bin, hi = bin, lo
			n.cells, n.mostShared = append(n.cells, c), max(n.mostShared, len(c.units))
		}
	}
	return n
}

// Sampler implements cusum.Null.
func (n *scoreNull) Sampler() cusum.Sampler {
	const L = cusum.Lanes
	p := n.columns
	var (
		scores   = kernel.NewPanel(n.bins * p) // by bin, then column
		running  = kernel.NewPanel(p + 1)      // ΣG·risk, then ΣG·risk·x
		shared   = kernel.NewPanel(n.sharedUnits)
		gathered = kernel.NewPanel(n.mostShared)
		fresh    = kernel.NewPanel(min(max(256, 4*p), len(n.cells)*(2*p+1)))
	)
	// apply adds a matrix of entries, times their multipliers.
	apply := func(score, entries, multipliers []float64) {
		if count := len(multipliers) / L; count > 0 {
			kernel.AddProduct(score, entries[:p*count], multipliers)
			kernel.AddProduct(running, entries[p*count:], multipliers)
		}
	}
	return func(key random.Key, steps [][]float64) {
		rng := key.Rand()
		kernel.Normals(rng, shared)
		clear(scores)
		var unused []float64
		for i := range n.cells {
			c := &n.cells[i]
			score := scores[c.bin*p*L:][:p*L]
			if c.lastOfBlock {
				clear(running)
			}
			kernel.Axpy(-c.hazard, running[L:], score)
			kernel.AddProduct(score, c.meanHazard, running[:L])
			needed := len(c.private) / (2*p + 1) * L
			if len(unused) < needed {
				kernel.Normals(rng, fresh)
				unused = fresh
			}
			apply(score, c.private, unused[:needed])
			unused = unused[needed:]
			for k, unit := range c.units {
				copy(gathered[k*L:], shared[int(unit)*L:][:L])
			}
			apply(score, c.shared, gathered[:len(c.units)*L])
		}
		n.addEstimation(scores)
		n.toProcesses(scores, steps)
	}
}

// addEstimation takes I(bin)·I⁻¹·U*(∞) from each bin's scores.
func (n *scoreNull) addEstimation(scores []float64) {
	if n.inverse == nil {
		return
	}
	total, theta := kernel.NewPanel(n.columns), kernel.NewPanel(n.columns)
	for score := range slices.Chunk(scores, len(total)) {
		kernel.Axpy(-1, score, total)
	}
	kernel.AddProduct(theta, n.inverse, total)
	kernel.AddProduct(scores, n.info, theta)
}

// toProcesses turns the scores of the working columns into those of the original ones.
func (n *scoreNull) toProcesses(scores []float64, steps [][]float64) {
	const L = cusum.Lanes
	for j, path := range steps {
		clear(path)
		for m, loading := range n.loadings[j] {
			if loading == 0 {
				continue
			}
			for bin := range n.bins {
				kernel.Axpy(loading, scores[(bin*n.columns+m)*L:][:L], path[bin*L:])
			}
		}
	}
}
