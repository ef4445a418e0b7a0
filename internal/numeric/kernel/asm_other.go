//go:build !amd64 || purego

package kernel

const hasAVX2, hasAVX512 = false, false

// These let the calls compile. The constants above remove every one of them.

const noAssembly = "kernel: built without assembly"

func dotAVX2([]float64, []float64) float64                                   { panic(noAssembly) }
func sumAVX2([]float64) float64                                              { panic(noAssembly) }
func rangeAVX2([]float64, *[4]float64, *[4]float64)                          { panic(noAssembly) }
func axpyAVX2(float64, []float64, []float64)                                 { panic(noAssembly) }
func mulAVX2([]float64, []float64, []float64)                                { panic(noAssembly) }
func addMulAVX2([]float64, []float64, []float64)                             { panic(noAssembly) }
func affineAVX2([]float64, []float64, float64, float64)                      { panic(noAssembly) }
func addPositiveCubeAVX2([]float64, []float64, float64, float64)             { panic(noAssembly) }
func addFourDotsAVX2([]float64, *[4][]float64, *[4]float64)                  { panic(noAssembly) }
func combineAVX2([]float64, [][]float64, []float64)                          { panic(noAssembly) }
func addByGroupAVX2([]float64, []int32, []float64, []float64, *[4][]float64) { panic(noAssembly) }
func expAVX2([]float64, []float64)                                           { panic(noAssembly) }
func logAVX2([]float64, []float64)                                           { panic(noAssembly) }
func uniformsAVX2(*streams, []float64, []float64)                            { panic(noAssembly) }
func polarAVX2([]float64, []float64, []float64)                              { panic(noAssembly) }
func addProductAVX2([]float64, []float64, int, []float64)                    { panic(noAssembly) }
func addProductByThreeAVX2([]float64, []float64, int, []float64)             { panic(noAssembly) }
func addProductAVX512([]float64, []float64, int, []float64)                  { panic(noAssembly) }
func addRowsAVX2([]float64, []int32, []float64, []int32, []float64)          { panic(noAssembly) }
func addRowsAVX512([]float64, []int32, []float64, []int32, []float64)        { panic(noAssembly) }
func scaleRowsAVX2([]float64, []float64, []float64)                          { panic(noAssembly) }
func cumulateAVX2([]float64)                                                 { panic(noAssembly) }
func halfNormsAVX2([]float64, []float64, *float64, *float64)                 { panic(noAssembly) }
