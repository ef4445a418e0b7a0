package added

import (
	"cmp"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Block is a set of columns that are tested together: each of its numbers within each of its groups. They are
// worked out for a few rows at a time, so that hundreds of blocks take no memory.
type Block struct {
	// Groups counts the groups, and Group writes those of the rows from lo on. Code 0 is the reference, which has
	// no column. A block without groups has 0 and nil.
	Groups int
	Group  func(lo int, codes []int32)
	// Numbers counts the numeric columns, and Fill writes them for the rows from lo on. Without any, a group's
	// column is its indicator.
	Numbers int
	Fill    func(lo int, columns [][]float64, space *Space)
}

// Cols counts the columns.
func (b Block) Cols() int { return max(b.Groups, 1) * max(b.Numbers, 1) }

// span is the block on rows [lo, hi). It lasts until space is reset.
func (b Block) span(lo, hi int, space *Space) *design.Matrix {
	Z := &design.Matrix{Rows: hi - lo, Cols: b.Cols(), Slots: make([]design.Slot, max(b.Numbers, 1))}
	var codes []int32
	if b.Group != nil {
		codes = space.codes.take(hi - lo)
		b.Group(lo, codes)
	}
	for k, values := range b.numbers(lo, hi-lo, space) {
		Z.Slots[k].Values = values
	}
	for k := range Z.Slots {
		slot := &Z.Slots[k]
		if slot.Codes = codes; codes == nil {
			slot.Columns = []int32{int32(k)}
			continue
		}
		slot.Columns = append(make([]int32, 0, b.Groups+1), design.None)
		for group := range b.Groups {
			slot.Columns = append(slot.Columns, int32(k*b.Groups+group))
		}
	}
	return Z
}

func (b Block) numbers(lo, rows int, space *Space) [][]float64 {
	columns := make([][]float64, b.Numbers)
	for k := range columns {
		columns[k] = space.numbers.take(rows)
	}
	if b.Fill != nil {
		b.Fill(lo, columns, space)
	}
	return columns
}

// Numbers is the block of some columns, each centred and scaled.
func Numbers(columns [][]float64, centres, scales []float64) Block {
	return Block{Numbers: len(columns), Fill: func(lo int, dst [][]float64, _ *Space) {
		for k, column := range dst {
			kernel.Affine(column, columns[k][lo:], -centres[k], scales[k])
		}
	}}
}

// Levels is the block of a factor's indicators. The heaviest level is the reference or, where there are more than
// most+1 levels, all but the most heaviest are pooled into it. A row without a level is in the reference.
func Levels(codes []int32, weights []float64, most int) Block {
	order := heaviestFirst(weights)
	if len(order) <= most+1 {
		order = order[min(1, len(order)):]
	}
	order = order[:min(len(order), most)]
	groups := make([]int32, len(weights)+1) // by code + 1, since table.Missing is −1
	for group, level := range order {
		groups[level+1] = int32(group + 1)
	}
	return Block{Groups: max(len(order), 1), Group: func(lo int, dst []int32) {
		for i, code := range codes[lo : lo+len(dst)] {
			dst[i] = groups[code+1]
		}
	}}
}

// heaviestFirst lists the levels that have any weight.
func heaviestFirst(weights []float64) []int {
	order := slices.DeleteFunc(table.Sequence[int](len(weights)), func(level int) bool { return !(weights[level] > 0) })
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(float32(weights[b]), float32(weights[a])) // rounding error must not break a tie
	})
	return order
}

// Product is the block of all products of two blocks' columns.
func Product(a, b Block) Block {
	p := a
	switch {
	case a.Group == nil:
		p.Groups, p.Group = b.Groups, b.Group
	case b.Group != nil:
		p.Groups, p.Group = a.Groups*b.Groups, func(lo int, codes []int32) {
			second := make([]int32, len(codes))
			a.Group(lo, codes)
			b.Group(lo, second)
			for i, code := range second {
				if codes[i] == 0 || code == 0 {
					codes[i] = 0
				} else {
					codes[i] += (code - 1) * int32(a.Groups)
				}
			}
		}
	}
	switch {
	case a.Fill == nil:
		p.Numbers, p.Fill = b.Numbers, b.Fill
	case b.Fill != nil:
		p.Numbers, p.Fill = a.Numbers*b.Numbers, func(lo int, columns [][]float64, space *Space) {
			first, second := a.numbers(lo, len(columns[0]), space), b.numbers(lo, len(columns[0]), space)
			for k, column := range columns {
				kernel.Mul(column, first[k%a.Numbers], second[k/a.Numbers])
			}
		}
	}
	return p
}

// Space is scratch memory for the rows in hand.
type Space struct {
	numbers arena[float64]
	codes   arena[int32]
}

func (s *Space) reset() { s.numbers.used, s.codes.used = 0, 0 }

// arena hands out slices with any content, and the same ones again after a reset.
type arena[T any] struct {
	slices [][]T
	used   int
}

func (a *arena[T]) take(n int) []T {
	if a.used == len(a.slices) {
		a.slices = append(a.slices, nil)
	}
	if a.used++; len(a.slices[a.used-1]) < n {
		a.slices[a.used-1] = make([]T, n)
	}
	return a.slices[a.used-1][:n]
}
