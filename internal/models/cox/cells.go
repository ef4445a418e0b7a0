package cox

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// A cell is the risk sets of one block in one bin of time. Cells make a null score path cost one pass
// over the bins, and not over the event times.
//
// With the multiplier G, a member that is at risk throughout a cell adds G·risk·(Σ hazard·mean − x·Σ hazard)
// to the bin's score. So a path needs only running sums of G·risk and G·risk·x, taken backwards in time.
// In the cell where a member leaves, its score is computed directly, and it is added to those sums. Late
// entry is treated as leaving with a negative risk, just before the member's first set.
//
// A unit's entry in a cell has 2p+1 numbers: p for the score, one for risk, and p for risk·x.
type cell struct {
	bin         int
	lastOfBlock bool // it is the last of its block, where the running sums start
	hazard      float64
	meanHazard  []float64
	// Entries, as a matrix of 2p+1 rows with a column for each multiplier. A private entry's multiplier
	// is used in this cell only. A shared entry belongs to a unit, listed in units, that has several entries.
	private, shared []float64
	units           []int32
}

// cellBuilder makes the cells, and the information in each bin.
type cellBuilder struct {
	*point
	width    int     // of an entry
	unit     []int32 // by member
	sharing  []int32 // by unit: its number among those with several entries, or −1
	entering groups
	// By set: the hazard and by column the hazard times the mean, summed from the start of the cell,
	// and Efron's discount on the second.
	hazardSum                   []float64
	meanHazardSum, meanDiscount [][]float64

	squares []float64 // Σ risk·xx′ of the members in the running sums
	x       []float64
	// The entries of the current cell, one after another.
	private, shared []float64
	units           []int32
	place           map[int32]int // a unit's index in units
}

func (f *Fit) newCellBuilder() (builder *cellBuilder, sharedUnits int) {
	p := new(*f.best.point)
	p.keepMeans()
	columns := p.X.Cols
	b := &cellBuilder{
		point: p, width: 2*columns + 1, entering: p.lateByFirst(), hazardSum: slices.Clone(p.hazard),
		squares: make([]float64, columns*columns), x: make([]float64, columns), place: map[int32]int{},
	}
	for j := range columns {
		all, discount := p.meanHazard(j)
		b.meanHazardSum, b.meanDiscount = append(b.meanHazardSum, all), append(b.meanDiscount, discount)
	}
	var units int
	b.unit, units = f.numberUnits()
	b.sharing = make([]int32, units)
	for _, unit := range b.unit {
		b.sharing[unit]++
	}
	for _, i := range b.entering.items {
		b.sharing[b.unit[i]]++
	}
	for unit, entries := range b.sharing {
		if b.sharing[unit] = -1; entries > 1 {
			b.sharing[unit] = int32(sharedUnits)
			sharedUnits++
		}
	}
	return b, sharedUnits
}

// build makes the cell of the sets [lo, hi) in a block, and adds its information to info.
func (b *cellBuilder) build(in block, lo, hi int, info []float64) cell {
	c := cell{lastOfBlock: hi == in.hi, meanHazard: make([]float64, len(b.x))}
	if c.lastOfBlock {
		clear(b.squares)
	}
	sumForward(b.hazardSum[lo:hi])
	c.hazard = b.hazardSum[hi-1]
	for j, sums := range b.meanHazardSum {
		sumForward(sums[lo:hi])
		c.meanHazard[j] = sums[hi-1]
	}
	kernel.Axpy(c.hazard, b.squares, info)
	b.private, b.shared, b.units = b.private[:0], b.shared[:0], nil
	for k := lo; k < hi; k++ {
		for i, to := b.members(k, k+1); i < to; i++ {
			b.enter(i, k, b.risk[i], b.event[i], info)
		}
		if k+1 < in.hi {
			for _, i := range b.entering.of(k + 1) {
				b.enter(int(i), k, -b.risk[i], false, info)
			}
		}
		addOuter(info, -b.eventWeight[k], gather(b.x, b.mean, k))
		if b.steps(k) > 1 {
			addOuter(info, -b.ties.deltaSquares[k], gather(b.x, b.meanGap, k))
		}
	}
	for _, unit := range b.units {
		delete(b.place, unit)
	}
	c.private, c.shared, c.units = b.compress(), kernel.Transpose(b.shared, b.width), b.units
	return c
}

// enter adds the entry of member i, at risk from the start of the cell up to set k.
func (b *cellBuilder) enter(i, k int, risk float64, event bool, info []float64) {
	p, entry := len(b.x), b.entryOf(b.sharing[b.unit[i]])
	discount := event && b.ties != nil
	hazard := b.hazardSum[k]
	if discount {
		hazard -= b.ties.discount[k]
	}
	b.X.Row(i, b.x)
	for j, x := range b.x {
		entry[j] += risk * (b.meanHazardSum[j][k] - x*hazard)
		if event {
			entry[j] += b.weight[i] * (x - b.mean[j][k])
		}
		if discount {
			entry[j] -= risk * b.meanDiscount[j][k]
		}
		entry[p+1+j] += risk * x
	}
	entry[p] += risk
	addOuter(info, risk*hazard, b.x)
	addOuter(b.squares, risk, b.x)
}

// entryOf finds or starts a shared unit's entry in the cell. For −1 it starts a private one.
func (b *cellBuilder) entryOf(unit int32) []float64 {
	if unit < 0 {
		b.private = append(b.private, make([]float64, b.width)...)
		return b.private[len(b.private)-b.width:]
	}
	at, started := b.place[unit]
	if !started {
		at, b.place[unit] = len(b.units), len(b.units)
		b.units, b.shared = append(b.units, unit), append(b.shared, make([]float64, b.width)...)
	}
	return b.shared[at*b.width:][:b.width]
}

// compress gives the private entries as a matrix. Their sum under independent multipliers is normal
// with the covariance Σ entry·entry′, so the columns of its Cholesky factor have the same distribution,
// and there are at most 2p+1 of those however many rows the cell has.
func (b *cellBuilder) compress() []float64 {
	if len(b.private) <= b.width*b.width {
		return kernel.Transpose(b.private, b.width)
	}
	covariance := make([]float64, b.width*b.width)
	for entry := range slices.Chunk(b.private, b.width) {
		addOuter(covariance, 1, entry)
	}
	out := make([]float64, b.width*b.width)
	for j, row := range cholesky.Factorize(mat.NewSymDense(b.width, covariance), nil, 1e-12) {
		copy(out[j*b.width:], row)
	}
	return out
}

// addOuter adds scale·xx′ to a square matrix.
func addOuter(out []float64, scale float64, x []float64) {
	for j, value := range x {
		if value == 0 {
			continue
		}
		row, factor := out[j*len(x):][:len(x)], scale*value
		for m, other := range x {
			row[m] += factor * other
		}
	}
}

// gather sets dst to element k of each column.
func gather(dst []float64, columns [][]float64, k int) []float64 {
	for j, column := range columns {
		dst[j] = column[k]
	}
	return dst
}
