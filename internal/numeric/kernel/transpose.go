package kernel

// Transpose returns the transpose of a row-major matrix with the given number of columns, which is not 0.
func Transpose(values []float64, cols int) []float64 {
	const tile = 8
	rows := len(values) / cols
	out := make([]float64, len(values))
	for from := 0; from < rows; from += tile {
		for j := range cols {
			for i := from; i < min(from+tile, rows); i++ {
				out[j*rows+i] = values[i*cols+j]
			}
		}
	}
	return out
}
