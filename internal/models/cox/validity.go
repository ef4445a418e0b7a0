package cox

import "github.com/gofreport/gofreport/internal/numeric/kernel"

// With fewer events or clusters than this, null paths say little about the observed one.
const fewest = 10

// UnreliablePaths says why tests against null paths may not vote on these data; "" where they may.
func (f *Fit) UnreliablePaths() string {
	if events := f.model.outcome.events; events < fewest {
		return tooFewMessage("events", events)
	}
	if units := f.model.unitCount(); units < fewest {
		return tooFewMessage("clusters", units)
	}
	return f.heavyTies()
}

// PathShrinkage is the share by which the variance of null paths is too small. They are built from
// residuals, which fitting shrinks by about the mean leverage: the coefficients per event.
func (f *Fit) PathShrinkage() float64 {
	const most = 0.5
	estimates := f.Estimates()
	if estimates.Frozen {
		return 0
	}
	return min(float64(len(estimates.Columns))/float64(f.model.outcome.events), most)
}

// checkPaths gives an error where rounding would swamp the null paths. Their running sums subtract
// members that enter late, and their weights hold the square of a risk.
func (p *point) checkPaths() error {
	const widestRange, mostCancelled = 600, 1e13
	tooWide := p.etaRange > widestRange
	for _, b := range p.blocks {
		for k, seen := b.hi-1, 0.0; k >= b.lo && p.late != nil; k-- {
			from, to := p.members(k, k+1)
			seen += kernel.Sum(p.risk[from:to])
			tooWide = tooWide || seen > mostCancelled*p.atRisk[k]
		}
	}
	if tooWide {
		return tooWideForPaths(p.etaRange)
	}
	return nil
}
