package cholesky

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Sparse is a symmetric matrix on a Pattern, or its factor L. Pattern.Cell gives the places of its Cells.
type Sparse struct {
	*Pattern
	Cells []float64
}

// NewSparse makes a matrix of zeros.
func NewSparse(p *Pattern) *Sparse {
	return &Sparse{p, make([]float64, len(p.rows)+p.dense()*p.dense())}
}

// AddIdentity adds 1 to the diagonal.
func (s *Sparse) AddIdentity() {
	for j := range int32(s.size) {
		s.Cells[s.Cell(j, j)]++
	}
}

func (s *Sparse) tail() Dense { return Dense{s.dense(), s.Cells[len(s.rows):]} }

// below gives the rows and values under the diagonal of a sparse column, and how many of those rows are
// themselves sparse columns.
func (s *Sparse) below(j int) (rows []int32, values []float64, sparse int) {
	lo, hi := s.starts[j]+1, s.starts[j+1]
	rows, values = s.rows[lo:hi], s.Cells[lo:hi]
	for sparse < len(rows) && int(rows[sparse]) < s.sparse {
		sparse++
	}
	return rows, values, sparse
}

// denseRow is a row of the dense part, to be indexed by the columns of the whole matrix less offset.
func (s *Sparse) denseRow(row int32) (cells []float64, offset int32) {
	return s.Cells[len(s.rows)+(int(row)-s.sparse)*s.dense():], int32(s.sparse)
}

// Factorize replaces the matrix by its factor, and reports whether it is positive definite.
func (s *Sparse) Factorize() bool {
	for j := range s.sparse {
		pivot := s.Cells[s.starts[j]]
		if !(pivot > 0) {
			return false
		}
		root := math.Sqrt(pivot)
		s.Cells[s.starts[j]] = root
		rows, values, sparse := s.below(j)
		scale(values, 1/root)
		for a, column := range rows[:sparse] {
			at, end := s.starts[column], s.starts[column+1]
			for b := a; b < len(rows); b, at = b+1, at+1 {
				at = s.seek(at, end, rows[b])
				s.Cells[at] -= values[a] * values[b]
			}
		}
		rows, values = rows[sparse:], values[sparse:]
		for b, row := range rows {
			cells, offset := s.denseRow(row)
			for a, column := range rows[:b+1] {
				cells[column-offset] -= values[a] * values[b]
			}
		}
	}
	return s.tail().Factorize()
}

// LogDeterminant is that of LL′.
func (s *Sparse) LogDeterminant() (sum float64) {
	for j := range int32(s.size) {
		sum += 2 * math.Log(s.Cells[s.Cell(j, j)])
	}
	return sum
}

// Solve replaces a row-major B with width columns by (LL′)⁻¹B.
func (s *Sparse) Solve(B []float64, width int) {
	for j := range s.sparse {
		own, lo, hi := B[j*width:][:width], s.starts[j], s.starts[j+1]
		rows, values := s.rows[lo+1:hi], s.Cells[lo+1:hi]
		if width == 1 {
			first := own[0] / s.Cells[lo]
			for a, row := range rows {
				B[row] -= values[a] * first
			}
			own[0] = first
			continue
		}
		scale(own, 1/s.Cells[lo])
		for a, row := range rows {
			kernel.Axpy(-values[a], own, B[int(row)*width:])
		}
	}
	s.tail().Solve(B[s.sparse*width:], width)
	s.backward(B, width)
}

// Backward replaces b by L′⁻¹b, which turns standard normals into a draw with the covariance (LL′)⁻¹.
func (s *Sparse) Backward(b []float64) {
	s.tail().backward(b[s.sparse:])
	s.backward(b, 1)
}

// backward substitutes in the sparse columns, once the dense ones are done.
func (s *Sparse) backward(B []float64, width int) {
	for j := s.sparse - 1; j >= 0; j-- {
		own, lo, hi := B[j*width:][:width], s.starts[j], s.starts[j+1]
		rows, values := s.rows[lo+1:hi], s.Cells[lo+1:hi]
		if width == 1 {
			rest := own[0]
			for a, row := range rows {
				rest -= values[a] * B[row]
			}
			own[0] = rest / s.Cells[lo]
			continue
		}
		for a, row := range rows {
			kernel.Axpy(-values[a], B[int(row)*width:][:width], own)
		}
		scale(own, 1/s.Cells[lo])
	}
}

// Invert writes the cells of (LL′)⁻¹ that lie on the pattern, which need no others (Takahashi, Fagan and
// Chen 1973).
func (s *Sparse) Invert(inverse *Sparse) {
	s.tail().Invert(inverse.tail().Cells)
	for j := s.sparse - 1; j >= 0; j-- {
		rows, values, sparse := s.below(j)
		_, sums, _ := inverse.below(j) // first the later block of the inverse times values
		clear(sums)
		for a, column := range rows[:sparse] {
			at, end := s.starts[column], s.starts[column+1]
			sums[a] += inverse.Cells[at] * values[a]
			for b := a + 1; b < len(rows); b++ {
				at = s.seek(at+1, end, rows[b])
				sums[a] += inverse.Cells[at] * values[b]
				sums[b] += inverse.Cells[at] * values[a]
			}
		}
		for b := sparse; b < len(rows); b++ {
			cells, offset := inverse.denseRow(rows[b])
			sum := cells[rows[b]-offset] * values[b]
			for a := sparse; a < b; a++ {
				cell := cells[rows[a]-offset]
				sum += cell * values[a]
				sums[a] += cell * values[b]
			}
			sums[b] += sum
		}
		root := s.Cells[s.starts[j]]
		scale(sums, -1/root)
		inverse.Cells[s.starts[j]] = (1/root - kernel.Dot(sums, values)) / root
	}
}
