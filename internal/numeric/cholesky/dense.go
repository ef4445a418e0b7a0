package cholesky

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

const lanes = kernel.Lanes

// Dense is a large positive definite matrix, or its factor L, in N × N row-major Cells. It is worked on in
// panels of kernel.Lanes columns, so that nearly all the arithmetic is matrix products.
//
// Factorize reads the lower triangle. It leaves L's diagonal in place, −L below it and −L′ above it, so that
// both substitutions only add, and read along rows.
type Dense struct {
	N     int
	Cells []float64
}

// Factorize reports whether the matrix is positive definite.
func (d Dense) Factorize() bool {
	n := d.N
	earlier, current := kernel.NewPanel(n), kernel.NewPanel(n)
	for first := 0; first < n; first += lanes {
		width := min(lanes, n-first)
		for c := range width {
			for k, value := range d.Cells[(first+c)*n:][:first] {
				earlier[k*lanes+c] = -value
			}
		}
		parallel.Do((n-first+taskRows-1)/taskRows, func(task int) {
			lo := first + task*taskRows
			d.reducePanel(first, lo, min(lo+taskRows, n), earlier[:first*lanes], current)
		})
		if !d.finishPanel(first, width) {
			return false
		}
	}
	return true
}

// taskRows is how many rows of a panel are worth a thread.
const taskRows = 144

// reducePanel frees rows [lo, hi) of the panel that starts at column first of the earlier columns. It writes their
// transpose to the upper triangle.
func (d Dense) reducePanel(first, lo, hi int, earlier, scratch []float64) {
	n, width := d.N, min(lanes, d.N-first)
	for i := lo; i < hi; i++ {
		copy(scratch[i*lanes:], d.Cells[i*n+first:][:width])
	}
	kernel.AddSubmatrixProduct(scratch[lo*lanes:hi*lanes], d.Cells[lo*n:], n, earlier)
	for c := range width {
		row := d.Cells[(first+c)*n:][:hi]
		for i := max(lo, first+c); i < hi; i++ {
			row[i] = scratch[i*lanes+c]
		}
	}
}

// finishPanel factors the columns from first on, in their transposed place, and copies them to the lower triangle.
func (d Dense) finishPanel(first, width int) bool {
	n := d.N
	columns, weights := make([][]float64, width), make([]float64, width)
	for c := range width {
		j := first + c
		column := d.Cells[j*n+j : (j+1)*n]
		for k := range c {
			columns[k] = d.Cells[(first+k)*n+j:][:n-j]
			weights[k] = -columns[k][0]
		}
		kernel.Combine(column, columns[:c], weights)
		if !(column[0] > 0) {
			return false
		}
		root := math.Sqrt(column[0])
		scale(column, -1/root)
		column[0] = root
	}
	for i := first; i < n; i++ {
		for j := first; j < min(first+width, i); j++ {
			d.Cells[i*n+j] = d.Cells[j*n+i]
		}
	}
	return true
}

// blockRows is how many rows of a substitution share one matrix product.
const blockRows = 12

// solvePanel replaces a panel B by (LL′)⁻¹B. Its rows before first must be 0, and are not computed.
func (d Dense) solvePanel(panel []float64, first int) {
	n := d.N
	add := func(lo, hi, from, to int) {
		if from < to {
			kernel.AddSubmatrixProduct(panel[lo*lanes:hi*lanes], d.Cells[lo*n+from:], n, panel[from*lanes:to*lanes])
		}
	}
	divide := func(i int) {
		row := panel[i*lanes:][:lanes]
		scale(row, 1/d.Cells[i*n+i])
	}
	for lo := first; lo < n; lo += blockRows {
		hi := min(lo+blockRows, n)
		add(lo, hi, first, lo)
		for i := lo; i < hi; i++ {
			add(i, i+1, lo, i)
			divide(i)
		}
	}
	for hi := n; hi > first; hi -= blockRows {
		lo := max(hi-blockRows, first)
		add(lo, hi, hi, n)
		for i := hi - 1; i >= lo; i-- {
			add(i, i+1, i+1, hi)
			divide(i)
		}
	}
}

func scale(values []float64, by float64) { kernel.Affine(values, values, 0, by) }

// Solve replaces a row-major B with width columns by (LL′)⁻¹B.
func (d Dense) Solve(B []float64, width int) {
	n := d.N
	if width == 1 {
		for i := range n {
			B[i] = (B[i] + kernel.Dot(d.Cells[i*n:][:i], B)) / d.Cells[i*n+i]
		}
		d.backward(B)
		return
	}
	panel := kernel.NewPanel(n)
	for first := 0; first < width; first += lanes {
		count := min(lanes, width-first)
		clear(panel)
		for i := range n {
			copy(panel[i*lanes:], B[i*width+first:][:count])
		}
		d.solvePanel(panel, 0)
		for i := range n {
			copy(B[i*width+first:][:count], panel[i*lanes:])
		}
	}
}

// backward replaces b by L′⁻¹b.
func (d Dense) backward(b []float64) {
	for n, i := d.N, d.N-1; i >= 0; i-- {
		b[i] = (b[i] + kernel.Dot(d.Cells[i*n+i+1:(i+1)*n], b[i+1:])) / d.Cells[i*n+i]
	}
}

// Invert writes the lower triangle of (LL′)⁻¹ to an N × N row-major matrix.
func (d Dense) Invert(inverse []float64) {
	n := d.N
	newPanel := func() []float64 { return kernel.NewPanel(n) }
	_ = parallel.EachWith(context.Background(), (n+lanes-1)/lanes, newPanel, func(panel []float64, k int) error {
		first := k * lanes
		width := min(lanes, n-first)
		clear(panel[first*lanes:])
		for c := range width {
			panel[(first+c)*lanes+c] = 1
		}
		d.solvePanel(panel, first)
		for i := first; i < n; i++ {
			copy(inverse[i*n+first:][:width], panel[i*lanes:])
		}
		return nil // nothing here fails
	})
}
