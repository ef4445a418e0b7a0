//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var (
	hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	// The AVX-512 kernels give the same bits as their AVX2 forms.
	hasAVX512 = hasAVX2 && cpu.X86.HasAVX512F
)

// The callers check every length.

//go:noescape
func dotAVX2(a, b []float64) float64

//go:noescape
func sumAVX2(a []float64) float64

//go:noescape
func rangeAVX2(a []float64, lows, highs *[4]float64)

//go:noescape
func axpyAVX2(alpha float64, x, y []float64)

//go:noescape
func mulAVX2(dst, a, b []float64)

//go:noescape
func addMulAVX2(dst, a, b []float64)

//go:noescape
func affineAVX2(dst, x []float64, shift, scale float64)

//go:noescape
func addPositiveCubeAVX2(dst, x []float64, shift, scale float64)

//go:noescape
func addFourDotsAVX2(x []float64, columns *[4][]float64, sums *[4]float64)

//go:noescape
func combineAVX2(dst []float64, columns [][]float64, weights []float64)

//go:noescape
func addByGroupAVX2(table []float64, groups []int32, a, b []float64, columns *[4][]float64)

//go:noescape
func expAVX2(dst, src []float64)

//go:noescape
func logAVX2(dst, src []float64)

//go:noescape
func uniformsAVX2(state *streams, radii, turns []float64)

//go:noescape
func polarAVX2(dst, logs, turns []float64)

//go:noescape
func addProductAVX2(dst, a []float64, stride int, src []float64)

//go:noescape
func addProductByThreeAVX2(dst, a []float64, stride int, src []float64)

//go:noescape
func addProductAVX512(dst, a []float64, stride int, src []float64)

//go:noescape
func addRowsAVX2(dst []float64, to []int32, src []float64, from []int32, scale []float64)

//go:noescape
func addRowsAVX512(dst []float64, to []int32, src []float64, from []int32, scale []float64)

//go:noescape
func scaleRowsAVX2(dst, src, scale []float64)

//go:noescape
func cumulateAVX2(panel []float64)

//go:noescape
func halfNormsAVX2(panel, weights []float64, largest, squares *float64)
