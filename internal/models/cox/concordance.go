package cox

import (
	"math"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Concordance implements model.Survival. A pair is an event and a member of its risk set who survives
// it, weighted by the product of their weights. A tie in the linear predictor counts a half. The
// standard error is the infinitesimal jackknife's, by cluster. Both are NaN where there is no pair.
func (f *Fit) Concordance() (c, se float64) { return f.concordance() }

// countPairs goes backwards in time. An event is compared with the tree of those at risk. A member is
// compared with the events that join their tree between its exit and its entry.
func (f *Fit) countPairs() (c, se float64) {
	r := f.best.riskSets
	ranks, distinct := rank(table.Take(f.predictor, r.interval))
	atRisk, events := newFenwick(len(distinct)), newFenwick(len(distinct))
	// By member: the weight of its partners, and that of the concordant less that of the discordant.
	partners, margin := make([]float64, len(ranks)), make([]float64, len(ranks))
	move := func(i int, sign float64) {
		atRisk.add(ranks[i], sign*r.weight[i])
		margin[i] += sign * events.balance(ranks[i])
		partners[i] -= sign * events.total
	}
	entering := groupBy(table.Sequence[int32](len(ranks)), r.first, len(r.time))
	for k := len(r.time) - 1; k >= 0; k-- {
		from, to := r.members(k, k+1)
		for i := from; i < to; i++ {
			if !r.event[i] {
				move(i, 1)
			}
		}
		for i := from; i < to; i++ {
			if r.event[i] {
				margin[i] += atRisk.balance(ranks[i])
				partners[i] += atRisk.total
				events.add(ranks[i], r.weight[i])
			}
		}
		for i := from; i < to; i++ {
			if r.event[i] {
				move(i, 1)
			}
		}
		for _, i := range entering.of(k) {
			move(int(i), -1)
		}
	}
	pairs := kernel.Dot(partners, r.weight) / 2
	if !(pairs > 0) {
		return math.NaN(), math.NaN()
	}
	somers := kernel.Dot(margin, r.weight) / 2 / pairs
	for i, weight := range r.weight {
		margin[i] = weight * (margin[i] - somers*partners[i]) / (2 * pairs)
	}
	return (1 + somers) / 2, math.Sqrt(f.model.derivatives(r, [][]float64{margin}, nil, nil).Meat().At(0, 0))
}

// fenwick is a Fenwick (1994) tree of weights by rank.
type fenwick struct {
	tree, at []float64
	total    float64
}

func newFenwick(ranks int) *fenwick {
	return &fenwick{tree: make([]float64, ranks+1), at: make([]float64, ranks)}
}

func (t *fenwick) add(rank int32, weight float64) {
	t.at[rank] += weight
	t.total += weight
	for k := int(rank) + 1; k < len(t.tree); k += k & -k {
		t.tree[k] += weight
	}
}

// balance is the weight below a rank less the weight above it.
func (t *fenwick) balance(rank int32) float64 {
	below := 0.0
	for k := rank; k > 0; k &= k - 1 {
		below += t.tree[k]
	}
	return 2*below + t.at[rank] - t.total
}
