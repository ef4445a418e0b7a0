package cholesky

import (
	"math"
	"slices"
)

// Pattern says which cells of a sparse matrix's factor can be other than 0. The columns are eliminated in their
// own order. The first ones are stored sparsely, and the rest, once elimination has filled them in, as a Dense.
type Pattern struct {
	size, sparse int     // columns in all, and those that are stored sparsely
	starts       []int32 // of each sparse column in rows, then the length of rows
	rows         []int32 // of each sparse column, ascending from its diagonal
}

// Analyze finds the pattern of I + Σ aᵢaᵢ′, where aᵢ is 0 but at the indexes[k][i], which ascend with k.
// The first leading columns stay sparse. It also gives the number of cells. Where that would exceed most,
// it stops at once, with a nil pattern and a lower bound.
func Analyze(size, leading int, indexes [][]int32, most float64) (*Pattern, float64) {
	// A column that reaches this share of the later ones fills them in, and dense arithmetic is then faster.
	const denseShare, fewestDense = 0.2, 16
	most = min(most, math.MaxInt32)
	p := &Pattern{size: size, starts: []int32{0}}
	// Eliminating a term's first column joins all its others, so the term need only be listed there.
	terms, children := newLists(size, len(indexes[0])), newLists(size, size)
	for i, column := range indexes[0] {
		terms.add(column, int32(i))
	}
	seen := slices.Repeat([]int32{-1}, size)
	for j := range int32(size) {
		start := len(p.rows)
		reach := func(row int32) {
			if seen[row] != j {
				seen[row], p.rows = j, append(p.rows, row)
			}
		}
		reach(j)
		for i := terms.first[j]; i >= 0; i = terms.next[i] {
			for _, index := range indexes[1:] {
				reach(index[i])
			}
		}
		for child := children.first[j]; child >= 0; child = children.next[child] {
			for _, row := range p.rows[p.starts[child]+1 : p.starts[child+1]] {
				reach(row)
			}
		}
		column := p.rows[start:]
		count := float64(len(column))
		if int(j) >= leading && count >= max(fewestDense, denseShare*float64(size-int(j))) {
			p.rows = p.rows[:start]
			break
		}
		if least := float64(len(p.rows)) + count*count/2; least > most {
			return nil, least
		}
		if slices.Sort(column); len(column) > 1 {
			children.add(column[1], j)
		}
		p.sparse, p.starts = p.sparse+1, append(p.starts, int32(len(p.rows)))
	}
	cells := float64(len(p.rows)) + float64(p.dense())*float64(p.dense())
	if cells > most {
		return nil, cells
	}
	return p, cells
}

// lists holds a linked list of items for each owner. −1 ends a list.
type lists struct{ first, next []int32 }

func newLists(owners, items int) lists {
	return lists{slices.Repeat([]int32{-1}, owners), make([]int32, items)}
}

func (l lists) add(owner, item int32) { l.first[owner], l.next[item] = item, l.first[owner] }

// dense counts the columns that are stored as a Dense.
func (p *Pattern) dense() int { return p.size - p.sparse }

// Work is about the number of multiplications in a factorization, with those of the dense part, which are
// vectorized, counted at a tenth.
func (p *Pattern) Work() float64 {
	work := math.Pow(float64(p.dense()), 3) / 60
	for j := range p.sparse {
		count := float64(p.starts[j+1] - p.starts[j])
		work += count * count / 2
	}
	return work
}

// Cell is the place in Sparse.Cells of a cell of the pattern, for row ≥ column.
func (p *Pattern) Cell(row, column int32) int32 {
	if int(column) >= p.sparse {
		return int32(len(p.rows) + (int(row)-p.sparse)*p.dense() + int(column) - p.sparse)
	}
	return p.seek(p.starts[column], p.starts[column+1], row)
}

// seek finds a row among the cells from … to − 1 of a sparse column. It is most often the first.
func (p *Pattern) seek(from, to, row int32) int32 {
	if p.rows[from] == row {
		return from
	}
	at, _ := slices.BinarySearch(p.rows[from:to], row)
	return from + int32(at)
}
