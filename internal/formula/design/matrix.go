// Package design holds model matrices with factors kept as codes, and the products that fitting needs.
// The cost of a pass over the rows follows the number of terms, not of levels.
package design

// Matrix is a Rows × Cols matrix, stored as slots. Each column belongs to at most one slot; one that
// belongs to none is all zeros. A Matrix does not change once made.
type Matrix struct {
	Rows, Cols int
	Slots      []Slot
}

// Slot is a set of columns of which at most one is not zero in any row.
//
//	the intercept:     Columns {0}
//	a number:          Columns {j}, Values
//	a factor:          Columns {None, j, j+1, …}, Codes
//	factor by number:  Columns {None, j, j+1, …}, Codes, Values
type Slot struct {
	Columns []int32   // the column of each code, or None
	Codes   []int32   // by row; nil means code 0 throughout
	Values  []float64 // by row; nil means 1 throughout
}

// None is the column of a code that has none, such as a reference level.
const None = -1

// Dense wraps columns of one length, without copying them.
func Dense(rows int, columns ...[]float64) *Matrix {
	m := &Matrix{Rows: rows, Cols: len(columns)}
	for j, values := range columns {
		m.Slots = append(m.Slots, Slot{Columns: []int32{int32(j)}, Values: values})
	}
	return m
}

// At returns the slot's column and value in a row.
func (s *Slot) At(row int) (column int, value float64) {
	column, value = int(s.Columns[0]), 1
	if s.Codes != nil {
		column = int(s.Columns[s.Codes[row]])
	}
	if s.Values != nil {
		value = s.Values[row]
	}
	return column, value
}

// Row writes one row to dst, which has length Cols.
func (m *Matrix) Row(row int, dst []float64) {
	clear(dst)
	for k := range m.Slots {
		if column, value := m.Slots[k].At(row); column != None {
			dst[column] = value
		}
	}
}
