package kernel

import (
	"math"
	"unsafe"
)

// Lanes is the width of a panel: a row-major matrix whose columns are simulations run side by side.
const Lanes = 32

// NewPanel makes a panel of zeros that starts on a cache line, where the kernels run fastest.
func NewPanel(rows int) []float64 {
	const line = 8 // elements
	values := make([]float64, rows*Lanes+line)
	skip := -(uintptr(unsafe.Pointer(&values[0])) / 8) % line
	return values[skip:][: rows*Lanes : rows*Lanes]
}

// AddProduct adds A·src to dst. Both are panels, and A is row-major with a row for each of dst's and
// a column for each of src's.
func AddProduct(dst, A, src []float64) {
	rows, inner := len(dst)/Lanes, len(src)/Lanes
	for r := range rows {
		for k, a := range A[r*inner : (r+1)*inner] {
			Axpy(a, src[k*Lanes:(k+1)*Lanes], dst[r*Lanes:])
		}
	}
}

// AddRows adds scale[i] times row from[i] of the panel src to row to[i] of the panel dst.
// It passes over any i whose row lies outside either panel.
func AddRows(dst []float64, to []int32, src []float64, from []int32, scale []float64) {
	for i, row := range to {
		if uint(row) < uint(len(dst)/Lanes) && uint(from[i]) < uint(len(src)/Lanes) {
			Axpy(scale[i], src[int(from[i])*Lanes:][:Lanes], dst[int(row)*Lanes:])
		}
	}
}

// ScaleRows sets each row of the panel dst to its scale times that row of src.
func ScaleRows(dst, src, scale []float64) {
	for i := range dst {
		dst[i] = scale[i/Lanes] * src[i]
	}
}

// Cumulate replaces each row of a panel by the sum of the rows up to it.
func Cumulate(panel []float64) {
	for i := Lanes; i < len(panel); i++ {
		panel[i] += panel[i-Lanes]
	}
}

// Norms gives, for each lane of a panel, the largest size and the sum of squares weighted by row.
func Norms(panel, weights []float64) (largest, squares [Lanes]float64) {
	for i, v := range panel {
		largest[i%Lanes] = max(largest[i%Lanes], math.Abs(v))
		squares[i%Lanes] += weights[i/Lanes] * v * v
	}
	return largest, squares
}
