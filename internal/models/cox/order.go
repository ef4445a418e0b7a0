package cox

import (
	"math"
	"slices"
)

// rank gives the distinct values in ascending order, and each value's index among them.
func rank(values []float64) (ranks []int32, distinct []float64) {
	ranks, distinct = make([]int32, len(values)), make([]float64, 0, len(values))
	for k, i := range ascending(values) {
		if k == 0 || values[i] != distinct[len(distinct)-1] {
			distinct = append(distinct, values[i])
		}
		ranks[i] = int32(len(distinct) - 1)
	}
	return ranks, distinct
}

// ascending gives the indexes of values from the least to the greatest, by a radix sort.
func ascending(values []float64) []int32 {
	type item struct {
		key   uint64
		index int32
	}
	from, to := make([]item, len(values)), make([]item, len(values))
	var counts [8][256]int32
	for i, value := range values {
		key := math.Float64bits(value)
		key ^= uint64(int64(key)>>63) | 1<<63 // now ordered as the numbers are
		from[i] = item{key, int32(i)}
		for digit := range counts {
			counts[digit][byte(key>>(8*digit))]++
		}
	}
	for digit := range counts {
		next := &counts[digit]
		if slices.Contains(next[:], int32(len(values))) {
			continue
		}
		var start int32
		for b, count := range next {
			next[b], start = start, start+count
		}
		for _, it := range from {
			b := byte(it.key >> (8 * digit))
			to[next[b]] = it
			next[b]++
		}
		from, to = to, from
	}
	order := make([]int32, len(values))
	for k, it := range from {
		order[k] = it.index
	}
	return order
}

// groups lists items by a small whole key, each group in the order given.
type groups struct {
	items  []int32
	starts []int32 // one more than there are keys
}

// groupBy sorts items by keys[item], which is below count.
func groupBy(items, keys []int32, count int) groups {
	starts := make([]int32, count+2)
	for _, item := range items {
		starts[keys[item]+2]++
	}
	for k := 2; k < len(starts); k++ {
		starts[k] += starts[k-1]
	}
	sorted := make([]int32, len(items))
	for _, item := range items {
		next := &starts[keys[item]+1]
		sorted[*next] = item
		*next++
	}
	return groups{sorted, starts[:count+1]}
}

func (g groups) of(key int) []int32 { return g.items[g.starts[key]:g.starts[key+1]] }
