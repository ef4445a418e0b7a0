package design

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
)

// Select is the matrix of the given distinct columns, in that order. It shares the rows' storage.
func (m *Matrix) Select(columns []int) *Matrix {
	moved := slices.Repeat([]int32{None}, m.Cols)
	for to, from := range columns {
		moved[from] = int32(to)
	}
	return &Matrix{Rows: m.Rows, Cols: len(columns), Slots: m.renumbered(func(j int32) int32 { return moved[j] })}
}

// renumbered gives the slots with their columns moved, less those that are left with none.
func (m *Matrix) renumbered(move func(column int32) int32) []Slot {
	var slots []Slot
	for _, slot := range m.Slots {
		slot.Columns = slices.Clone(slot.Columns)
		used := false
		for code, column := range slot.Columns {
			if column != None {
				slot.Columns[code] = move(column)
				used = used || slot.Columns[code] != None
			}
		}
		if used {
			slots = append(slots, slot)
		}
	}
	return slots
}

// Take is the matrix of the given rows, in that order; they may repeat.
func (m *Matrix) Take(rows []int32) *Matrix {
	taken := &Matrix{Rows: len(rows), Cols: m.Cols, Slots: slices.Clone(m.Slots)}
	for k := range taken.Slots {
		slot := &taken.Slots[k]
		slot.Codes, slot.Values = table.Take(slot.Codes, rows), table.Take(slot.Values, rows)
	}
	return taken
}

// Span is rows [lo, hi). It shares their storage.
func (m *Matrix) Span(lo, hi int) *Matrix {
	rows := &Matrix{Rows: hi - lo, Cols: m.Cols, Slots: slices.Clone(m.Slots)}
	for k := range rows.Slots {
		slot := &rows.Slots[k]
		slot.Codes, slot.Values = span(slot.Codes, lo, hi), span(slot.Values, lo, hi)
	}
	return rows
}

// Append is the matrix with other's columns after its own. It shares the storage of both.
func (m *Matrix) Append(other *Matrix) *Matrix {
	shifted := other.renumbered(func(j int32) int32 { return j + int32(m.Cols) })
	return &Matrix{Rows: m.Rows, Cols: m.Cols + other.Cols, Slots: slices.Concat(m.Slots, shifted)}
}

// Column returns a copy of one column.
func (m *Matrix) Column(j int) []float64 {
	values := make([]float64, m.Rows)
	for k := range m.Slots {
		slot := &m.Slots[k]
		if !slices.Contains(slot.Columns, int32(j)) {
			continue
		}
		for row := range values {
			if column, value := slot.At(row); column == j {
				values[row] = value
			}
		}
	}
	return values
}

// withColumn is the matrix with one column replaced by values.
func (m *Matrix) withColumn(j int, values []float64) *Matrix {
	slots := m.renumbered(func(column int32) int32 {
		if int(column) == j {
			return None
		}
		return column
	})
	return &Matrix{Rows: m.Rows, Cols: m.Cols, Slots: append(slots, Slot{Columns: []int32{int32(j)}, Values: values})}
}

// scaled is the matrix with each column multiplied by its scale. Slots whose scales are all 1 are shared.
func (m *Matrix) scaled(scales []float64) *Matrix {
	out := &Matrix{Rows: m.Rows, Cols: m.Cols, Slots: slices.Clone(m.Slots)}
	for k := range m.Slots {
		slot := &m.Slots[k]
		if !slices.ContainsFunc(slot.Columns, func(j int32) bool { return j != None && scales[j] != 1 }) {
			continue
		}
		values := make([]float64, m.Rows)
		for row := range values {
			if column, value := slot.At(row); column != None {
				values[row] = value * scales[column]
			}
		}
		out.Slots[k].Values = values
	}
	return out
}
