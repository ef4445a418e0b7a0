package influence

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// pairShift is how many standard errors a pair must move a coefficient whose conclusion it changes. It is more than
// for one unit, since some pair among so many crosses any line that is near.
const pairShift = 2

// jointFactor is how far a pair's Cook's distance must exceed the sum of its units'. Otherwise a unit just below the
// limit would make a pair with almost any other. Two equal units that pull the same way have a factor of 2 or more.
const jointFactor = 1.8

func (u *units) joint(p *pair) bool {
	return p.cook > jointFactor*(u.Cook[p.units[0]]+u.Cook[p.units[1]])
}

// pair is two units that are deleted together. Its deletion has no unit of its own.
type pair struct {
	units [2]int
	cook  float64
	// disagreement is the same distance in the covariance of the fit without them. It is small where the two
	// only hold much of the information, and agree with the rest.
	disagreement float64
	deletion
	coefficient int    // that moves the most, or whose conclusion changes
	decides     string // sign or significance; "" where it is the distance that stands out
}

// pairCook is the one-step Cook's distance of two units, t′Ht with t = (I − H)⁻¹e (Cook and Weisberg 1982, §3.6).
// Their block of the hat matrix follows from their leverages and the cosine between their changes. It is infinite
// where the two have a coefficient to themselves.
func (u *units) pairCook(a, b int, cosine float64) float64 {
	x, y := math.Sqrt(u.Cook[a]), math.Sqrt(u.Cook[b])
	if u.Leverage != nil && u.Leverage[a] > 0 && u.Leverage[b] > 0 {
		ha, hb := u.Leverage[a], u.Leverage[b]
		if u.Of != nil { // a cluster's leverage is a trace, so take its mean share of the information
			p := float64(len(u.estimates.Names))
			ha, hb = ha/p, hb/p
		}
		determinant := (1-ha)*(1-hb) - cosine*cosine*ha*hb
		if !(determinant > 1e-6) {
			return math.Inf(1)
		}
		x, y = (1-hb)*((1-ha)*x+cosine*ha*y)/determinant, (1-ha)*((1-hb)*y+cosine*hb*x)/determinant
	}
	return x*x + 2*cosine*x*y + y*y
}

// influentialPair looks among the units of largest distance and leverage for two that matter together, though
// neither does alone. It gives nil where there are none.
func (o *options) influentialPair(
	ctx context.Context, pass *check.Pass, u *units, deletions []deletion,
) (*pair, error) {
	const byCook, byLeverage, mostRefits, mostCoefficients = 15, 10, 2, 300
	p := float64(len(u.estimates.Names))
	if p > mostCoefficients || slices.Contains(u.estimates.Infinite, true) {
		return nil, nil
	}
	list := slices.Concat(u.largest(u.Cook, byCook), u.largest(u.Leverage, byLeverage))
	slices.Sort(list)
	reversed := reversals(u.estimates, deletions, pass.Alpha)
	list = slices.DeleteFunc(slices.Compact(list), func(unit int) bool {
		return !(u.Cook[unit] <= o.CookLimit) ||
			slices.ContainsFunc(reversed, func(r reversal) bool { return r.unit == unit })
	})
	root := cholesky.Factorize(u.estimates.Covariance, nil, cholesky.LeastPivot)
	whitened := make([][]float64, len(list))
	for i, d := range u.deleteEach(list) {
		whitened[i] = root.Forward(d.oneStep)
	}
	least := min(o.CookLimit, pairShift*pairShift/p) / 2 // one step may fall short of the refit
	var pairs []*pair
	for i, x := range whitened {
		for j, y := range whitened[:i] {
			cosine := kernel.Dot(x, y) / math.Sqrt(kernel.Dot(x, x)*kernel.Dot(y, y))
			candidate := &pair{units: [2]int{list[j], list[i]}, cook: u.pairCook(list[j], list[i], cosine)}
			if candidate.cook > least && kernel.Finite(candidate.cook) && u.joint(candidate) {
				pairs = append(pairs, candidate)
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b *pair) int { return cmp.Compare(b.cook, a.cook) })
	for _, candidate := range pairs[:min(len(pairs), mostRefits)] {
		if candidate.fitWithout(ctx, pass, u, root) && u.joint(candidate) &&
			(min(candidate.cook, candidate.disagreement) > o.CookLimit || candidate.decides != "") {
			return candidate, nil
		}
	}
	return nil, ctx.Err()
}

// fitWithout makes the pair's figures exact, and reports whether the other units give every estimate.
func (p *pair) fitWithout(ctx context.Context, pass *check.Pass, u *units, root cholesky.Lower) bool {
	rows := p.units[:]
	if u.Of != nil {
		rows = nil
		for row, unit := range u.Of {
			if slices.Contains(p.units[:], int(unit)) {
				rows = append(rows, row)
			}
		}
	} else if slices.ContainsFunc(rows, func(row int) bool { return row+1 < u.rows.Len && u.rows.Repeats(row+1) }) {
		return false // the row stands for several observations, which would all go
	}
	fit, err := pass.FitAgain(ctx, rows)
	if err != nil || !slices.Equal(fit.Estimates().Names, u.estimates.Names) ||
		slices.Contains(fit.Estimates().Infinite, true) {
		return false
	}
	p.refit = fit.Estimates()
	change := slices.Clone(u.estimates.Values)
	kernel.Axpy(-1, p.refit.Values, change)
	others := cholesky.Factorize(p.refit.Covariance, nil, cholesky.LeastPivot).Forward(slices.Clone(change))
	p.disagreement = kernel.Dot(others, others) / float64(len(change))
	p.cook = kernel.Dot(root.Forward(change), change) / float64(len(change))
	p.coefficient, _ = p.mostMoved(u.estimates)
	for j, name := range u.estimates.Names {
		what := p.changedConclusion(u.estimates, j, pass.Alpha)
		if what != "" && name != "(Intercept)" && p.shift(u.estimates,
			j) >= pairShift*max(p.refit.SE(j)/u.estimates.SE(j), 1) {
			p.coefficient, p.decides = j, what
			break
		}
	}
	return true
}

// reportPair adds the pair to a finding on single units.
func (o *options) reportPair(finding *check.Finding, u *units, p *pair) {
	if p == nil {
		return
	}
	full, j := u.estimates, p.coefficient
	names := u.name(p.units[0]) + " and " + u.name(p.units[1])
	estimate, pValue := p.without(full, j)
	finding.Table("pairs", fmt.Sprintf("Two %ss that are influential together", u.noun()), u.heading()+"s",
		content.Real("cook", "Cook's distance"), content.Text("coefficient", "Coefficient"),
		content.Real("estimate", "With"), content.Real("estimate_without", "Without"),
		content.Real("shift", "By (standard errors)"),
	).Add(names, p.cook, full.Values[j], estimate, p.shift(full, j)).Texts["coefficient"] = full.Names[j]
	sentence := fmt.Sprintf("%ss %s are influential together, though neither is alone: their Cook's distance is %s, "+
		"and %s is %s with them and %s without.", u.heading(), names, content.Figure(p.cook), full.Names[j],
		withP(full.Values[j], full.P(j)), withP(estimate, pValue))
	if finding.Verdict != result.Pass {
		finding.Summary += " " + sentence
		return
	}
	if finding.Verdict, finding.Summary = result.Warn, sentence; o.Fails {
		finding.Verdict = result.Fail
	}
	finding.Advice = fmt.Sprintf("Look at what %ss %s have in common. If they are right, report the fit with and "+
		"without them.",
		u.noun(), names)
}
