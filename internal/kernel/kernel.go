// Package kernel holds the vector loops that passes over the rows spend their time in.
//
// An element's result never depends on its position in the slice. Slices are at least as long as
// the first one, and a destination may be one of the sources.
package kernel

import (
	"math"
	"math/rand/v2"
)

// Dot is Σ a·b.
func Dot(a, b []float64) float64 {
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Sum is Σ a.
func Sum(a []float64) float64 {
	sum := 0.0
	for _, v := range a {
		sum += v
	}
	return sum
}

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) {
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Mul sets dst to a·b.
func Mul(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// AddMul adds a·b to dst.
func AddMul(dst, a, b []float64) {
	for i := range dst {
		dst[i] += a[i] * b[i]
	}
}

// AddDots adds Σ x·columns[j] to sums[j].
func AddDots(x []float64, columns [][]float64, sums []float64) {
	for j, column := range columns {
		sums[j] += Dot(x, column)
	}
}

// Combine adds Σ weights[j]·columns[j] to dst.
func Combine(dst []float64, columns [][]float64, weights []float64) {
	for j, column := range columns {
		Axpy(weights[j], column[:len(dst)], dst)
	}
}

// Exp sets dst to exp(src).
func Exp(dst, src []float64) {
	for i := range dst {
		dst[i] = math.Exp(src[i])
	}
}

// Log sets dst to log(src).
func Log(dst, src []float64) {
	for i := range dst {
		dst[i] = math.Log(src[i])
	}
}

// Normals fills dst with independent standard normals. It is fastest for some thousands at a time.
func Normals(rng *rand.Rand, dst []float64) {
	for i := range dst {
		dst[i] = rng.NormFloat64()
	}
}
