package cox

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/kernel"
	"github.com/gofreport/gofreport/internal/model"
)

// UnreliablePaths says why tests against null paths may not vote on these data; "" where they may.
func (f *Fit) UnreliablePaths() string { return f.heavyTies() }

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
