package design

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// QuadForms is xᵢ′Axᵢ for each row.
func (m *Matrix) QuadForms(A *mat.SymDense) []float64 {
	l := m.layout()
	cells := make([]float64, l.pairCells())
	l.eachCell(func(cell, i, j int) {
		cells[cell] = A.At(i, j)
		if i != j {
			cells[cell] *= 2
		}
	})
	out := make([]float64, m.Rows)
	parallel.Spans(m.Rows, func(lo, hi int) {
		columns, inner := make([][]float64, len(l.dense)), make([]float64, block)
		for from := lo; from < hi; from += block {
			to := min(from+block, hi)
			l.view(from, to, columns)
			clear(out[from:to]) // a new page that is read before it is written faults twice
			l.addQuadForms(from, cells, columns, inner[:to-from], out[from:to])
		}
	})
	return out
}

// addQuadForms serves the block of rows that starts at lo. Each slot's value multiplies inner, its
// sum over the slots that it is paired with.
func (l layout) addQuadForms(lo int, cells tables, columns [][]float64, inner, out []float64) {
	hi := lo + len(out)
	for k, column := range columns {
		clear(inner)
		kernel.Combine(inner, columns[k:], cells.next(len(columns)-k))
		kernel.AddMul(out, inner, column)
	}
	for k, a := range l.coded {
		codes, values := a.Codes[lo:hi], part(a.Values, lo, hi)
		clear(inner)
		addLookups(inner, cells.next(len(a.Columns)), codes, values)
		for _, column := range columns {
			addLookups(inner, cells.next(len(a.Columns)), codes, column)
		}
		for _, b := range l.coded[k+1:] {
			table := cells.next(len(a.Columns) * len(b.Columns))
			addPairLookups(inner, table, len(b.Columns), codes, b.Codes[lo:hi], part(b.Values, lo, hi))
		}
		kernel.AddMul(out, inner, values)
	}
}

func addLookups(dst, table []float64, codes []int32, by []float64) {
	dst, by = dst[:len(codes)], by[:len(codes)]
	for i, code := range codes {
		dst[i] += table[code] * by[i]
	}
}

func addPairLookups(dst, table []float64, width int, first, second []int32, by []float64) {
	dst, second, by = dst[:len(first)], second[:len(first)], by[:len(first)]
	for i, code := range first {
		dst[i] += table[int(code)*width+int(second[i])] * by[i]
	}
}
