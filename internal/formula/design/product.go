package design

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// MulSpan sets out to Xβ on rows [lo, hi); out[0] is row lo. Equal rows give equal results, bit for bit.
func (m *Matrix) MulSpan(lo, hi int, beta, out []float64) {
	l := m.layout()
	out = out[:hi-lo]
	columns, weights := make([][]float64, len(l.dense)), make([]float64, len(l.dense))
	for k, slot := range l.dense {
		weights[k] = beta[slot.Columns[0]]
	}
	for from := lo; from < hi; from += block {
		to := min(from+block, hi)
		l.view(from, to, columns)
		clear(out[from-lo : to-lo])
		kernel.Combine(out[from-lo:to-lo], columns, weights)
	}
	for _, slot := range l.coded {
		table, codes := slot.byCode(beta), slot.Codes[lo:hi]
		if slot.Values == nil {
			for i, code := range codes {
				out[i] += table[code]
			}
			continue
		}
		for i, value := range slot.Values[lo:hi] {
			out[i] += table[codes[i]] * value
		}
	}
}

// AddTMulSpan adds X′v over rows [lo, hi) to sum; v[0] is row lo, and a nil v is all 1.
func (m *Matrix) AddTMulSpan(lo, hi int, v, sum []float64) {
	// Callers ask for thousands of short spans, so narrow matrices allocate nothing.
	const narrow = 16
	dense, columns, sums := make([]*Slot, 0, narrow), make([][]float64, 0, narrow), make([]float64, 0, narrow)
	for k := range m.Slots {
		if slot := &m.Slots[k]; slot.isDense() {
			dense, columns, sums = append(dense, slot), append(columns, nil), append(sums, 0)
		}
	}
	for from := lo; from < hi; from += block {
		to := min(from+block, hi)
		for k, slot := range dense {
			columns[k] = part(slot.Values, from, to)
		}
		kernel.AddDots(part(v, from-lo, to-lo), columns, sums)
	}
	for k, slot := range dense {
		sum[slot.Columns[0]] += sums[k]
	}
	for k := range m.Slots {
		slot := &m.Slots[k]
		if slot.Codes == nil {
			continue
		}
		table := make([]float64, len(slot.Columns))
		for from := lo; from < hi; from += block {
			to := min(from+block, hi)
			addByCode(table, slot.Codes[from:to], part(v, from-lo, to-lo), part(slot.Values, from, to))
		}
		for code, column := range slot.Columns {
			if column != None {
				sum[column] += table[code]
			}
		}
	}
}

// addByCode adds a·b to each row's entry of table.
func addByCode(table []float64, codes []int32, a, b []float64) {
	a, b = a[:len(codes)], b[:len(codes)]
	for i, code := range codes {
		table[code] += a[i] * b[i]
	}
}

// Mul is Xβ.
func (m *Matrix) Mul(beta []float64) []float64 {
	out := make([]float64, m.Rows)
	parallel.Spans(m.Rows, func(lo, hi int) { m.MulSpan(lo, hi, beta, out[lo:hi]) })
	return out
}

// TMul is X′v. A nil v is all 1.
func (m *Matrix) TMul(v []float64) []float64 {
	return parallel.Sum(m.Rows, m.Cols, func(lo, hi int, sum []float64) { m.AddTMulSpan(lo, hi, span(v, lo, hi), sum) })
}

// span is values[lo:hi], and nil for nil.
func span[T any](values []T, lo, hi int) []T {
	if values == nil {
		return nil
	}
	return values[lo:hi]
}

// SumBy is the count × Cols matrix of Σ wᵢxᵢ by group. A nil w is all 1, and nil groups put each
// row in its own. It is empty where either size is 0.
func (m *Matrix) SumBy(groups []int32, count int, w []float64) *mat.Dense {
	if count == 0 || m.Cols == 0 {
		return &mat.Dense{}
	}
	sums := make([]float64, count*m.Cols)
	if groups == nil {
		groups = table.Sequence[int32](m.Rows)
	}
	m.AddSumBy(sums, groups, w)
	return mat.NewDense(count, m.Cols, sums)
}

// AddSumBy adds Σ wᵢxᵢ by group to row-major sums. A nil w is all 1.
func (m *Matrix) AddSumBy(sums []float64, groups []int32, w []float64) {
	l := m.layout()
	for lo := 0; lo < m.Rows; lo += block {
		hi := min(lo+block, m.Rows)
		of, weights := groups[lo:hi], part(w, lo, hi)
		for _, slot := range l.dense {
			column, values := sums[slot.Columns[0]:], part(slot.Values, lo, hi)
			// A run of one group, as in sorted data, is summed in a register.
			sum, last := 0.0, of[0]
			for i, group := range of {
				if group != last {
					column[int(last)*m.Cols] += sum
					sum, last = 0, group
				}
				sum += weights[i] * values[i]
			}
			column[int(last)*m.Cols] += sum
		}
		for _, slot := range l.coded {
			values := part(slot.Values, lo, hi)
			for i, code := range slot.Codes[lo:hi] {
				if column := int(slot.Columns[code]); column != None {
					sums[int(of[i])*m.Cols+column] += weights[i] * values[i]
				}
			}
		}
	}
}
