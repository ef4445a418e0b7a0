package kernel

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return x-x == 0 }

// CountFinite counts the finite values.
func CountFinite(values []float64) (n int) {
	if Finite(Sum(values)) {
		return len(values)
	}
	for _, value := range values {
		if Finite(value) {
			n++
		}
	}
	return n
}
