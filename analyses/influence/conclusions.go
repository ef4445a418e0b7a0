package influence

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// A coefficient near 0, or a p-value near alpha, crosses its line with any row. So a crossing counts
// only where the deletion moves the coefficient by this many standard errors.
const (
	significanceShift = 0.5
	signShift         = 1.0
)

// zeroWithin is how many standard errors from 0 an estimate has no sign, since the fit's own error could turn it.
const zeroWithin = 1e-3

// A leverage of 1, but for rounding in a row and for the error of the fit in a cluster.
const wholeLeverage, wholeTrace = 1 - 1e-9, 0.99

// reversal is a conclusion about one coefficient that a deletion changes.
type reversal struct {
	*deletion
	coefficient int
	what        string // sign, significance or existence
}

// reversals lists, for each coefficient, the most influential deletion that changes a conclusion about it.
func reversals(full *model.Estimates, deletions []deletion, alpha float64) []reversal {
	var found []reversal
	reversed := make([]bool, len(full.Names))
	for i := range deletions {
		d := &deletions[i]
		for j, name := range full.Names {
			if reversed[j] || name == "(Intercept)" || full.IsInfinite(j) {
				continue
			}
			if what := d.changedConclusion(full, j, alpha); what != "" {
				found, reversed[j] = append(found, reversal{d, j, what}), true
			}
		}
	}
	return found
}

func (d *deletion) changedConclusion(full *model.Estimates, j int, alpha float64) string {
	estimate, p := d.without(full, j)
	switch shift := d.shift(full, j); {
	case d.refit != nil && math.IsNaN(estimate):
		return "existence"
	case shift >= signShift && estimate*full.Values[j] < 0 &&
		min(math.Abs(estimate), math.Abs(full.Values[j])) > zeroWithin*full.SE(j):
		return "sign"
	case shift >= significanceShift && !math.IsNaN(p) && (p <= alpha) != (full.P(j) <= alpha):
		return "significance"
	}
	return ""
}

func (o *options) tabulate(finding *check.Finding, u *units, deletions []deletion) {
	finding.Value(content.Real("max_cook", "Largest Cook's distance"), u.Cook[deletions[0].unit])
	columns := []result.Field{content.Real("cook", "Cook's distance")}
	if u.Leverage != nil {
		finding.Value(content.Real("max_leverage", "Largest leverage"), u.Leverage[u.largest(u.Leverage, 1)[0]])
		columns = append(columns, content.Real("leverage", "Leverage"))
	}
	columns = append(columns, content.Text("coefficient", "Coefficient moved most"),
		content.Real("shift", "By (standard errors)"))
	top := finding.Table("top", fmt.Sprintf("The most influential %ss", u.noun()),
		cmp.Or(u.Factor, u.heading()), columns...)
	listed := deletions
	if o.Top > len(listed) {
		listed = append(listed[:len(listed):len(listed)], u.deleteEach(u.largest(u.Cook, o.Top)[len(listed):])...)
	}
	for _, d := range listed[:min(o.Top, len(listed))] {
		numbers := []float64{u.Cook[d.unit]}
		if u.Leverage != nil {
			numbers = append(numbers, u.Leverage[d.unit])
		}
		j, shift := d.mostMoved(u.estimates)
		top.Add(u.name(d.unit), append(numbers, shift)...).Texts["coefficient"] = u.estimates.Names[j]
	}
}

func failed(deletions []deletion) *deletion {
	for i := range deletions {
		if deletions[i].failure != nil {
			return &deletions[i]
		}
	}
	return nil
}

// fittedAlone gives a unit that has a coefficient to itself, if there is one. For a row that is a leverage of 1. A
// cluster's leverage is a trace, which can exceed 1 in any design, so the other rows must also lose rank.
func (u *units) fittedAlone() []int {
	const mostTried = 3
	for _, unit := range u.largest(u.Leverage, mostTried) {
		if u.Of == nil && u.Leverage[unit] >= wholeLeverage ||
			u.Of != nil && u.Leverage[unit] >= wholeTrace && u.rankWithout(unit) < u.rankWithout(-1) {
			return []int{unit}
		}
	}
	return nil
}

// rankWithout is the rank of the design without a cluster, or with all of them for −1.
func (u *units) rankWithout(cluster int) int {
	weights := make([]float64, len(u.Of))
	for row, unit := range u.Of {
		if int(unit) != cluster {
			weights[row] = 1
		}
	}
	return len(design.Condition(u.rows.X, weights).Kept)
}

func tabulateReversals(finding *check.Finding, u *units, reversed []reversal) {
	if len(reversed) == 0 {
		return
	}
	table := finding.Table("decisive", fmt.Sprintf("Conclusions that rest on one %s", u.noun()), "Coefficient",
		content.Text("id", u.heading()), content.Text("decides", "Decides its"),
		content.Real("estimate", "With"), content.P("p", "p"), content.Real("estimate_without", "Without"),
		content.P("p_without", "p"),
		content.Text("method", "Method"))
	for _, t := range reversed {
		j := t.coefficient
		estimate, p := t.without(u.estimates, j)
		row := table.Add(u.estimates.Names[j], u.estimates.Values[j], u.estimates.P(j), estimate, p)
		row.Texts["id"], row.Texts["decides"], row.Texts["method"] = u.name(t.unit), t.what, "one step"
		if t.refit != nil {
			row.Texts["method"] = "refit"
		}
	}
}
