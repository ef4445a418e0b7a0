// Package kernel holds the vector loops that passes over the rows spend their time in. Each has a
// portable form, and one in assembly that is chosen at run time where the processor has AVX2 and FMA.
// The two agree to rounding. The build tag purego leaves the assembly out.
//
// An element's result never depends on its position in the slice. Slices are at least as long as
// the first one, and a destination may be one of the sources unless these are columns or panels.
package kernel

import "math"

// Dot is Σ a·b.
func Dot(a, b []float64) float64 {
	b = b[:len(a):len(b)]
	if hasAVX2 {
		return dotAVX2(a, b)
	}
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Sum is Σ a.
func Sum(a []float64) float64 {
	if hasAVX2 {
		return sumAVX2(a)
	}
	sum := 0.0
	for _, v := range a {
		sum += v
	}
	return sum
}

// Range gives the least and the greatest of the values that are not NaN: +∞ and −∞ where there is none.
func Range(a []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	if hasAVX2 {
		lows, highs := [4]float64{low, low, low, low}, [4]float64{high, high, high, high}
		rangeAVX2(a, &lows, &highs)
		low, high = min(lows[0], lows[1], lows[2], lows[3]), max(highs[0], highs[1], highs[2], highs[3])
		a = a[len(a)&^7:]
	}
	for _, v := range a {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	return low, high
}

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) {
	y = y[:len(x):len(y)]
	if hasAVX2 {
		axpyAVX2(alpha, x, y)
		return
	}
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Mul sets dst to a·b.
func Mul(dst, a, b []float64) {
	a, b = a[:len(dst):len(a)], b[:len(dst):len(b)]
	if hasAVX2 {
		mulAVX2(dst, a, b)
		return
	}
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// AddMul adds a·b to dst.
func AddMul(dst, a, b []float64) {
	a, b = a[:len(dst):len(a)], b[:len(dst):len(b)]
	if hasAVX2 {
		addMulAVX2(dst, a, b)
		return
	}
	for i := range dst {
		dst[i] += a[i] * b[i]
	}
}

// Affine sets dst to (x + shift)·scale.
func Affine(dst, x []float64, shift, scale float64) {
	x = x[:len(dst):len(x)]
	if hasAVX2 {
		affineAVX2(dst, x, shift, scale)
		return
	}
	for i, v := range x {
		dst[i] = (v + shift) * scale
	}
}

// AddPositiveCube adds scale·max(x + shift, 0)³ to dst. Splines are sums of these.
func AddPositiveCube(dst, x []float64, shift, scale float64) {
	x = x[:len(dst):len(x)]
	if hasAVX2 {
		addPositiveCubeAVX2(dst, x, shift, scale)
		return
	}
	for i, v := range x {
		v = max(v+shift, 0)
		dst[i] += scale * v * (v * v)
	}
}

// AddDots adds Σ x·columns[j] to sums[j].
func AddDots(x []float64, columns [][]float64, sums []float64) {
	checkLengths(columns, len(x))
	for ; len(columns) >= 4; columns, sums = columns[4:], sums[4:] {
		addFourDots(x, (*[4][]float64)(columns), (*[4]float64)(sums))
	}
	if len(columns) == 3 { // one pass with a column repeated is quicker than three
		var four [4]float64
		addFourDots(x, &[4][]float64{columns[0], columns[1], columns[2], columns[2]}, &four)
		sums[0], sums[1], sums[2] = sums[0]+four[0], sums[1]+four[1], sums[2]+four[2]
		return
	}
	for j, column := range columns {
		sums[j] += Dot(x, column)
	}
}

func addFourDots(x []float64, columns *[4][]float64, sums *[4]float64) {
	if hasAVX2 {
		addFourDotsAVX2(x, columns, sums)
		return
	}
	a, b, c, d := columns[0][:len(x)], columns[1][:len(x)], columns[2][:len(x)], columns[3][:len(x)]
	var sa, sb, sc, sd float64
	for i, v := range x {
		sa, sb, sc, sd = sa+v*a[i], sb+v*b[i], sc+v*c[i], sd+v*d[i]
	}
	sums[0], sums[1], sums[2], sums[3] = sums[0]+sa, sums[1]+sb, sums[2]+sc, sums[3]+sd
}

// Combine adds Σ weights[j]·columns[j] to dst.
func Combine(dst []float64, columns [][]float64, weights []float64) {
	checkLengths(columns, len(dst))
	weights = weights[:len(columns):len(weights)]
	if hasAVX2 && len(columns) > 0 {
		combineAVX2(dst, columns, weights)
		return
	}
	for j, column := range columns {
		Axpy(weights[j], column[:len(dst)], dst)
	}
}

// GroupWidth is the length of a row of AddByGroup's table.
const GroupWidth = 8

// AddByGroup adds a[i] times the four columns at i, then b[i] times them, to row groups[i] of a
// table. It skips any i whose row lies outside the table.
func AddByGroup(table []float64, groups []int32, a, b []float64, columns *[4][]float64) {
	checkLengths(columns[:], len(groups))
	a, b = a[:len(groups):len(a)], b[:len(groups):len(b)]
	done := 0
	if hasAVX2 {
		done = len(groups) &^ 3
		addByGroupAVX2(table, groups[:done], a, b, columns)
	}
	for i := done; i < len(groups); i++ {
		if uint(groups[i]) < uint(len(table)/GroupWidth) {
			row := (*[GroupWidth]float64)(table[int(groups[i])*GroupWidth:])
			for j, column := range columns {
				row[j] += a[i] * column[i]
				row[4+j] += b[i] * column[i]
			}
		}
	}
}

// checkLengths panics if a column is too short, since the assembly has no bounds checks.
func checkLengths(columns [][]float64, length int) {
	for _, column := range columns {
		if len(column) < length {
			panic("kernel: a column is too short")
		}
	}
}
