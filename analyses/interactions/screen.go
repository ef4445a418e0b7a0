package interactions

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

const (
	// screenedLevels is the most columns of one term in the screen, and mostScreened the most of all terms.
	screenedLevels = 24
	mostScreened   = 800
)

// strongest keeps as many variables as the screen can take, those with the largest z statistics. It names the rest.
func strongest(t *added.Tester, variables []*variable) (kept []*variable, rest []string) {
	e, strength := t.Fit.Estimates(), map[*variable]float64{}
	width := func(v *variable) int { return min(v.width(), screenedLevels) + 1 }
	total := 0
	for _, v := range variables {
		total += width(v)
	}
	if total <= mostScreened {
		return variables, nil
	}
	for _, v := range variables {
		for _, j := range model.CoefficientsOf(t.Fit, v.Index) {
			if z := math.Abs(e.Values[j] / e.SE(j)); z > strength[v] {
				strength[v] = z
			}
		}
	}
	kept = slices.Clone(variables)
	slices.SortStableFunc(kept, func(a, b *variable) int { return cmp.Compare(strength[b], strength[a]) })
	for total > mostScreened {
		weakest := kept[len(kept)-1]
		total, kept, rest = total-width(weakest), kept[:len(kept)-1], append(rest, weakest.Label)
	}
	slices.SortFunc(kept, func(a, b *variable) int { return cmp.Compare(a.Index, b.Index) })
	return kept, rest
}

// testedInFull is the number of pairs that the screen lets through. It depends on the design alone. On long data,
// where a pass is dear, a fault beyond the tolerance stands far out from the other pairs, so a few are enough.
func testedInFull(t *added.Tester) int {
	const least, cells = 4, 40_000_000
	return min(max(cells/(t.Rows.Len*len(t.Rows.X.Slots)), least), added.MostVotes)
}

// screen keeps the pairs with the largest raw scores, in their order.
func screen(t *added.Tester, variables []*variable, pairs []pair) []pair {
	most := testedInFull(t)
	if len(pairs) <= most {
		return pairs
	}
	blocks, place := make([]added.Block, len(variables)), map[*variable]int{}
	for k, v := range variables {
		blocks[k], place[v] = v.block(screenedLevels), k
	}
	raw := t.ScreenProducts(blocks)
	order, sizes := table.Sequence[int](len(pairs)), make([]float64, len(pairs))
	for k, p := range pairs {
		sizes[k] = raw(place[p.a], place[p.b])
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	kept := make([]pair, most)
	for k, at := range slices.Sorted(slices.Values(order[:most])) {
		kept[k] = pairs[at]
	}
	return kept
}
