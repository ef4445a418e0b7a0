package cox

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

func product(a, b []float64) []float64 {
	out := make([]float64, len(a))
	kernel.Mul(out, a, b)
	return out
}

// extent gives the least and the greatest of some values.
func extent(values []float64) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, value := range values {
		if value < least {
			least = value
		}
		if value > most {
			most = value
		}
	}
	return least, most
}

func pick[T any](values []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for k, j := range indexes {
		picked[k] = values[j]
	}
	return picked
}

// sequence is 0, 1, …, n−1.
func sequence[T int | int32](n int) []T {
	all := make([]T, n)
	for i := range all {
		all[i] = T(i)
	}
	return all
}

func unitVector(n, j int) []float64 {
	unit := make([]float64, n)
	unit[j] = 1
	return unit
}
