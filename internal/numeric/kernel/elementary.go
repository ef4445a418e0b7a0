package kernel

import "math"

// Exp sets dst to exp(src), to within two units in the last place.
func Exp(dst, src []float64) {
	src = src[:len(dst):len(src)]
	if hasAVX2 {
		expAVX2(dst, src)
		return
	}
	for i, v := range src {
		dst[i] = math.Exp(v)
	}
}

// Log sets dst to log(src), to within two units in the last place.
func Log(dst, src []float64) {
	src = src[:len(dst):len(src)]
	if hasAVX2 {
		logAVX2(dst, src)
		return
	}
	for i, v := range src {
		dst[i] = math.Log(v)
	}
}
