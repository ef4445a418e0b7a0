package design

import "slices"

// block is the number of rows that a product keeps in cache at a time.
const block = 512

var ones = slices.Repeat([]float64{1}, block)

// layout sorts a matrix's slots into those that vector kernels serve and those read through codes.
type layout struct {
	dense, coded []*Slot
}

func (m *Matrix) layout() layout {
	l := layout{dense: make([]*Slot, 0, len(m.Slots))}
	for k := range m.Slots {
		switch slot := &m.Slots[k]; {
		case slot.Codes != nil:
			l.coded = append(l.coded, slot)
		case slot.isDense():
			l.dense = append(l.dense, slot)
		}
	}
	return l
}

func (s *Slot) isDense() bool { return s.Codes == nil && len(s.Columns) > 0 && s.Columns[0] != None }

// view points columns at rows [lo, hi) of the dense slots, at most a block of them.
func (l layout) view(lo, hi int, columns [][]float64) {
	for k, slot := range l.dense {
		columns[k] = part(slot.Values, lo, hi)
	}
}

// part is values[lo:hi], at most a block long, where nil values are all 1.
func part(values []float64, lo, hi int) []float64 {
	if values == nil {
		return ones[:hi-lo]
	}
	return values[lo:hi]
}

// byCode looks up the value of each of a slot's codes in a vector by column.
func (s *Slot) byCode(values []float64) []float64 {
	table := make([]float64, len(s.Columns))
	for code, column := range s.Columns {
		if column != None {
			table[code] = values[column]
		}
	}
	return table
}
