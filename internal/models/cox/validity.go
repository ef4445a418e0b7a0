package cox

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// With fewer events or clusters than this, null paths say little about the observed one.
const fewest = 10

// UnreliablePaths says why tests against null paths may not vote on these data; "" where they may.
func (f *Fit) UnreliablePaths() string {
	if events := f.model.outcome.events; events < fewest {
		return fmt.Sprintf("Null paths need at least %d events to be a fair reference, and the data have %d.", fewest, events)
	}
	if units := f.model.unitCount(); units < fewest {
		return fmt.Sprintf("Null paths need at least %d clusters to be a fair reference, and the data have %d.", fewest,
			units)
	}
	return f.heavyTies()
}

// PathShrinkage is the share of their due variance that null paths lack. They are built from residuals,
// which fitting shrinks by about the mean leverage, and the events alone carry the information.
func (f *Fit) PathShrinkage() float64 {
	const most = 0.5
	estimates := f.Estimates()
	if estimates.Frozen {
		return 0
	}
	return min(float64(len(estimates.Columns))/float64(f.model.outcome.events), most)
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
		return model.Unavailable(fmt.Sprintf("The linear predictor spans %s, too wide a range to simulate null paths "+
			"accurately. Look for extreme values of a covariate, or one that follows time.",
			content.Figure(math.Round(p.reach))))
	}
	return nil
}
