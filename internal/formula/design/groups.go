package design

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Grouping puts each row in one of Count groups. A row whose group is Count is in none.
type Grouping struct {
	Of    []int32
	Count int
}

// SumsBy gives, for each grouping, the Count × Cols matrices of Σ aᵢxᵢ and of Σ bᵢxᵢ by group, in
// row-major order. Nil weights are all 1.
func (m *Matrix) SumsBy(groupings []Grouping, a, b []float64) (byA, byB [][]float64) {
	const together = 4 // groupings whose tables stay in cache during one pass over the rows
	sums := make([]groupSums, len(groupings))
	for k, g := range groupings {
		sums[k] = groupSums{g, m.Cols, make([]float64, g.Count*m.Cols), make([]float64, g.Count*m.Cols)}
		clear(sums[k].byA) // a new page that is read before it is written faults twice
		clear(sums[k].byB)
		byA, byB = append(byA, sums[k].byA), append(byB, sums[k].byB)
	}
	// Each task has cells of its own, and takes the rows in order.
	var tasks []func()
	l := m.layout()
	for slots := range slices.Chunk(l.dense, 4) {
		for some := range slices.Chunk(sums, together) {
			tasks = append(tasks, func() { sumDense(m.Rows, slots, some, a, b) })
		}
	}
	for _, slot := range l.coded {
		tasks = append(tasks, func() { sumCoded(slot, sums, a, b) })
	}
	_ = parallel.Each(context.Background(), len(tasks), func(i int) error { // nothing here fails
		tasks[i]()
		return nil
	})
	return byA, byB
}

// groupSums is the result of SumsBy for one grouping.
type groupSums struct {
	Grouping
	cols     int
	byA, byB []float64
}

func (s *groupSums) add(group int, column int32, a, b float64) {
	s.byA[group*s.cols+int(column)] += a
	s.byB[group*s.cols+int(column)] += b
}

// sumDense serves up to four dense slots.
func sumDense(rows int, slots []*Slot, sums []groupSums, a, b []float64) {
	const width = kernel.GroupWidth
	tables := make([][]float64, len(sums))
	for k, s := range sums {
		tables[k] = kernel.Aligned(s.Count * width)
	}
	columns := [4][]float64{ones, ones, ones, ones}
	for lo := 0; lo < rows; lo += block {
		hi := min(lo+block, rows)
		layout{dense: slots}.view(lo, hi, columns[:])
		for k := range sums {
			kernel.AddByGroup(tables[k], sums[k].Of[lo:hi], part(a, lo, hi), part(b, lo, hi), &columns)
		}
	}
	for k, table := range tables {
		for group := range sums[k].Count {
			for j, slot := range slots {
				sums[k].add(group, slot.Columns[0], table[group*width+j], table[group*width+width/2+j])
			}
		}
	}
}

func sumCoded(slot *Slot, sums []groupSums, a, b []float64) {
	levels := len(slot.Columns)
	var table [][2]float64
	for _, s := range sums {
		table = append(table[:0], make([][2]float64, (s.Count+1)*levels)...)
		for lo := 0; lo < len(s.Of); lo += block {
			hi := min(lo+block, len(s.Of))
			addPairs(table, levels, s.Of[lo:hi], slot.Codes[lo:hi], part(slot.Values, lo, hi), part(a, lo, hi), part(b, lo, hi))
		}
		for group := range s.Count {
			for code, column := range slot.Columns {
				if column != None {
					cell := table[group*levels+code]
					s.add(group, column, cell[0], cell[1])
				}
			}
		}
	}
}

// addPairs adds a·value and b·value to each row's cell of a two-way table.
func addPairs(table [][2]float64, width int, groups, codes []int32, values, a, b []float64) {
	codes, values, a, b = codes[:len(groups)], values[:len(groups)], a[:len(groups)], b[:len(groups)]
	for i, group := range groups {
		cell := &table[int(group)*width+int(codes[i])]
		cell[0] += a[i] * values[i]
		cell[1] += b[i] * values[i]
	}
}
