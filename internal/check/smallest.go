package check

import (
	"cmp"
	"slices"
)

// Smallest keeps the votes of smallest p where there are more than most, so that one check of a wide model does not
// use up alpha. Their p-values are multiplied by the ratio of the two numbers, so every test is still counted.
func Smallest(votes []Vote, most int) []Vote {
	tests := len(votes)
	if tests <= most {
		return votes
	}
	votes = slices.SortedStableFunc(slices.Values(votes), func(a, b Vote) int { return cmp.Compare(a.P, b.P) })[:most]
	for i := range votes {
		votes[i].P = min(votes[i].P*float64(tests)/float64(most), 1)
	}
	return votes
}
