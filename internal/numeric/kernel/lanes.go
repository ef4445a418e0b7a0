package kernel

import (
	"math"
	"unsafe"
)

// Lanes is the width of a panel: a row-major matrix whose columns are simulations run side by side.
const Lanes = 32

// NewPanel makes a panel of zeros that starts on a cache line.
func NewPanel(rows int) []float64 { return Aligned(rows * Lanes) }

// Aligned makes a slice that starts on a cache line, where the kernels run fastest.
func Aligned(length int) []float64 {
	const line = 8 // elements
	values := make([]float64, length+line)
	skip := -(uintptr(unsafe.Pointer(&values[0])) / 8) % line
	return values[skip:][:length:length]
}

// AddProduct adds A·src to dst. Both are panels, and A is row-major with a row for each of dst's and
// a column for each of src's.
func AddProduct(dst, A, src []float64) { AddSubmatrixProduct(dst, A, len(src)/Lanes, src) }

// AddSubmatrixProduct is AddProduct for an A whose rows are stride apart.
func AddSubmatrixProduct(dst, A []float64, stride int, src []float64) {
	const cached = 120 // rows of src that stay in the first-level cache
	rows, inner := len(dst)/Lanes, len(src)/Lanes
	if rows == 0 || inner == 0 {
		return
	}
	dst, A = dst[:rows*Lanes], A[:(rows-1)*stride+inner:len(A)]
	for from := 0; from < inner; from += cached {
		part := src[from*Lanes : min(from+cached, inner)*Lanes]
		done := 0
		if hasAVX512 {
			done = rows &^ 3
			addProductAVX512(dst[:done*Lanes], A[from:], stride, part)
		} else if hasAVX2 {
			done = rows - rows%3
			addProductByThreeAVX2(dst[:done*Lanes], A[from:], stride, part)
		}
		if done < rows {
			addProduct(dst[done*Lanes:], A[done*stride+from:], stride, part)
		}
	}
}

func addProduct(dst, A []float64, stride int, src []float64) {
	if hasAVX2 {
		addProductAVX2(dst, A, stride, src)
		return
	}
	for at := 0; at < len(dst); at += 4 {
		out := (*[4]float64)(dst[at:])
		s0, s1, s2, s3 := out[0], out[1], out[2], out[3]
		for k, a := range A[at/Lanes*stride:][:len(src)/Lanes] {
			in := (*[4]float64)(src[k*Lanes+at%Lanes:])
			s0, s1, s2, s3 = s0+a*in[0], s1+a*in[1], s2+a*in[2], s3+a*in[3]
		}
		out[0], out[1], out[2], out[3] = s0, s1, s2, s3
	}
}

// AddRows adds scale[i] times row from[i] of the panel src to row to[i] of the panel dst.
// It skips any i whose row lies outside either panel.
func AddRows(dst []float64, to []int32, src []float64, from []int32, scale []float64) {
	from, scale = from[:len(to):len(from)], scale[:len(to):len(scale)]
	switch {
	case hasAVX512:
		addRowsAVX512(dst, to, src, from, scale)
	case hasAVX2:
		addRowsAVX2(dst, to, src, from, scale)
	default:
		for i, row := range to {
			if uint(row) < uint(len(dst)/Lanes) && uint(from[i]) < uint(len(src)/Lanes) {
				Axpy(scale[i], src[int(from[i])*Lanes:][:Lanes], dst[int(row)*Lanes:])
			}
		}
	}
}

// ScaleRows sets each row of the panel dst to its scale times that row of src.
func ScaleRows(dst, src, scale []float64) {
	src, scale = src[:len(dst):len(src)], scale[:len(dst)/Lanes:len(scale)]
	if hasAVX2 {
		scaleRowsAVX2(dst, src, scale)
		return
	}
	for i := range len(scale) * Lanes {
		dst[i] = scale[i/Lanes] * src[i]
	}
}

// Cumulate replaces each row of a panel by the sum of the rows up to it.
func Cumulate(panel []float64) {
	if hasAVX2 {
		cumulateAVX2(panel)
		return
	}
	for i := Lanes; i < len(panel); i++ {
		panel[i] += panel[i-Lanes]
	}
}

// Norms gives, for each lane of a panel, max|x| and Σ weight·x² over the rows.
// A NaN in a lane makes its sum of squares NaN.
func Norms(panel, weights []float64) (largest, squares [Lanes]float64) {
	weights = weights[: len(panel)/Lanes : len(weights)]
	if hasAVX2 && len(weights) > 0 {
		const half = Lanes / 2
		halfNormsAVX2(panel, weights, &largest[0], &squares[0])
		halfNormsAVX2(panel[half:], weights, &largest[half], &squares[half])
		return largest, squares
	}
	for row, weight := range weights {
		for lane, v := range (*[Lanes]float64)(panel[row*Lanes:]) {
			largest[lane] = max(largest[lane], math.Abs(v))
			squares[lane] += weight * v * v
		}
	}
	return largest, squares
}
