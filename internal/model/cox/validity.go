package cox

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/kernel"
	"github.com/gofreport/gofreport/internal/model"
)

// UnreliablePaths says why tests against null paths may not vote on these data; "" where they may.
func (f *Fit) UnreliablePaths() string { return f.heavyTies() }

// tiedShare is the share of its risk set that has an event at the same time, averaged over the events.
func (r *riskSets) tiedShare() float64 {
	share := 0.0
	for k, size := range r.sumAtRisk(slices.Repeat([]float64{1}, len(r.spell))) {
		d := float64(r.deaths[k])
		share += d * (d - 1) / size
	}
	return share / float64(sumOf(r.deaths))
}

func (f *Fit) heavyTies() string {
	if share := f.best.tiedShare(); share > 0.3 {
		return fmt.Sprintf("Ties are heavy: %s.", content.Share(share))
	}
	return ""
}

// checkPaths is an error where rounding would swamp the null paths, whose running sums subtract
// members that enter late, and whose weights hold the square of a risk.
func (p *point) checkPaths() error {
	const widestRange, mostCancelled = 600, 1e13
	tooWide := p.reach > widestRange
	for _, b := range p.blocks {
		for k, seen := b.hi-1, 0.0; k >= b.lo && p.late != nil; k-- {
			from, to := p.members(k, k+1)
			seen += kernel.Sum(p.risk[from:to])
			tooWide = tooWide || seen > mostCancelled*p.atRisk[k]
		}
	}
	if tooWide {
		return model.Unavailable(fmt.Sprintf("The linear predictor spans %s, too wide a range to simulate null paths accurately. "+
			"Look for extreme values of a covariate, or one that follows time.", content.Figure(math.Round(p.reach))))
	}
	return nil
}
