package design

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Gram gathers X′WX over spans of rows. It keeps a table of sums for each pair of slots, indexed by
// their codes, so a row costs the same whatever the number of levels.
type Gram struct {
	layout
	cols     int
	sums     []float64 // the tables, in the order that AddSpan fills them
	columns  [][]float64
	weighted []float64

	partners   [][]float64 // a coded slot's own values, then columns
	sideBySide []float64
}

// NewGram starts an empty sum.
func (m *Matrix) NewGram() *Gram {
	l := m.layout()
	return &Gram{
		layout: l, cols: m.Cols, sums: make([]float64, l.pairCells()),
		columns: make([][]float64, len(l.dense)), weighted: make([]float64, min(block, m.Rows)),
	}
}

// pairCells counts the cells that eachCell visits.
func (l layout) pairCells() int {
	cells, later := len(l.dense)*(len(l.dense)+1)/2, 0
	for _, slot := range l.coded {
		cells += len(slot.Columns) * (1 + len(l.dense) + later)
		later += len(slot.Columns)
	}
	return cells
}

// eachCell visits the pair of columns behind each cell of the tables: the upper triangle of the dense
// slots, then each coded slot with itself, with each dense slot and with each later coded one.
func (l layout) eachCell(visit func(cell, i, j int)) {
	cell := 0
	next := func(i, j int32) {
		if i != None && j != None {
			visit(cell, int(i), int(j))
		}
		cell++
	}
	for k, a := range l.dense {
		for _, b := range l.dense[k:] {
			next(a.Columns[0], b.Columns[0])
		}
	}
	for k, a := range l.coded {
		for _, i := range a.Columns {
			next(i, i)
		}
		for _, b := range l.dense {
			for _, i := range a.Columns {
				next(i, b.Columns[0])
			}
		}
		for _, b := range l.coded[k+1:] {
			for _, i := range a.Columns {
				for _, j := range b.Columns {
					next(i, j)
				}
			}
		}
	}
}

// tables hands out the consecutive tables of a list of cells.
type tables []float64

func (t *tables) next(size int) []float64 {
	table := (*t)[:size]
	*t = (*t)[size:]
	return table
}

// AddSpan adds rows [lo, hi); w[0] is the weight of row lo, and a nil w is all 1.
func (g *Gram) AddSpan(lo, hi int, w []float64) {
	for from := lo; from < hi; from += block {
		to := min(from+block, hi)
		g.addBlock(from, to, part(w, from-lo, to-lo))
	}
}

func (g *Gram) addBlock(lo, hi int, w []float64) {
	g.view(lo, hi, g.columns)
	sums, weighted := tables(g.sums), g.weighted[:hi-lo]
	for k, column := range g.columns {
		kernel.Mul(weighted, w, column)
		kernel.AddDots(weighted, g.columns[k:], sums.next(len(g.columns)-k))
	}
	for k, a := range g.coded {
		codes, values := a.Codes[lo:hi], part(a.Values, lo, hi)
		kernel.Mul(weighted, w, values)
		g.partners = append(append(g.partners[:0], values), g.columns...)
		for some := range slices.Chunk(g.partners, 4) {
			g.addByCode(sums.next(len(some)*len(a.Columns)), codes, weighted, some)
		}
		for _, b := range g.coded[k+1:] {
			table := sums.next(len(a.Columns) * len(b.Columns))
			addByCodes(table, len(b.Columns), codes, b.Codes[lo:hi], weighted, part(b.Values, lo, hi))
		}
	}
}

// addByCode fills the consecutive tables of up to four columns. With few levels they are summed side
// by side, and sorted into their tables afterwards.
func (g *Gram) addByCode(sums tables, codes []int32, w []float64, columns [][]float64) {
	const width = kernel.GroupWidth
	levels := len(sums) / len(columns)
	if len(columns) == 1 || levels*4 > len(codes) {
		for _, column := range columns {
			addByCode(sums.next(levels), codes, w, column)
		}
		return
	}
	if g.sideBySide == nil {
		g.sideBySide = kernel.Aligned(len(g.weighted) / 4 * width)
	}
	rows, four := g.sideBySide[:levels*width], [4][]float64{ones, ones, ones, ones}
	copy(four[:], columns)
	clear(rows)
	kernel.AddByGroup(rows, codes, w, w, &four)
	for j := range columns {
		table := sums.next(levels)
		for code := range table {
			table[code] += rows[code*width+j]
		}
	}
}

// addByCodes adds a·b to each row's cell of a two-way table.
func addByCodes(table []float64, width int, first, second []int32, a, b []float64) {
	second, a, b = second[:len(first)], a[:len(first)], b[:len(first)]
	for i, code := range first {
		table[int(code)*width+int(second[i])] += a[i] * b[i]
	}
}

// Merge adds the rows that another Gram of the same matrix has gathered.
func (g *Gram) Merge(other *Gram) { kernel.Axpy(1, other.sums, g.sums) }

// Reset empties the sum.
func (g *Gram) Reset() { clear(g.sums) }

// Sym returns the sum as a new matrix, which is empty where there are no columns.
func (g *Gram) Sym() *mat.SymDense {
	if g.cols == 0 {
		return &mat.SymDense{}
	}
	data := make([]float64, g.cols*g.cols)
	g.eachCell(func(cell, i, j int) { data[min(i, j)*g.cols+max(i, j)] += g.sums[cell] })
	return mat.NewSymDense(g.cols, data)
}

// Gram is X′WX. A nil w is all 1.
func (m *Matrix) Gram(w []float64) *mat.SymDense {
	const (
		leastRows = 16384
		mostParts = 32
		mostCells = 4 << 20 // over all parts
	)
	count := max(1, min(m.Rows/leastRows, mostParts, mostCells/(1+m.layout().pairCells())))
	parts := make([]*Gram, count)
	_ = parallel.Each(context.Background(), count, func(i int) error { // nothing here fails
		lo, hi := m.Rows*i/count, m.Rows*(i+1)/count
		parts[i] = m.NewGram()
		parts[i].AddSpan(lo, hi, span(w, lo, hi))
		return nil
	})
	for _, other := range parts[1:] {
		parts[0].Merge(other)
	}
	return parts[0].Sym()
}
