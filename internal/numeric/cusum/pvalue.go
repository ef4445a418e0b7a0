package cusum

import "slices"

// pValue is (1 + paths at least as extreme) / (1 + paths).
func pValue(null []float64, observed float64) float64 {
	count := 1
	for _, v := range null {
		if v >= observed {
			count++
		}
	}
	return float64(count) / float64(1+len(null))
}

// jointPValue compares the last path, the observed one, with all. Under the model they are exchangeable,
// so ranking them by the smaller of their two p-values, then by the larger, gives a valid p-value.
func jointPValue(ks, cvm []float64) float64 {
	byKS, byCvM := slices.Sorted(slices.Values(ks)), slices.Sorted(slices.Values(cvm))
	rank := func(path int) (low, high int) {
		a, b := asExtreme(byKS, ks[path]), asExtreme(byCvM, cvm[path])
		return min(a, b), max(a, b)
	}
	low, high := rank(len(ks) - 1)
	// Only a path among the low largest of either statistic can rank as high.
	leastKS, leastCvM := byKS[len(ks)-low], byCvM[len(ks)-low]
	count := 0
	for path := range ks {
		if ks[path] < leastKS && cvm[path] < leastCvM {
			continue
		}
		if a, b := rank(path); a < low || a == low && b <= high {
			count++
		}
	}
	return float64(count) / float64(len(ks))
}

// asExtreme counts the sorted values that are at least v.
func asExtreme(sorted []float64, v float64) int {
	below, _ := slices.BinarySearch(sorted, v)
	return len(sorted) - below
}
