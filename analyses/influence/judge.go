package influence

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// A coefficient near 0, or a p-value near alpha, crosses its line with any row. So a crossing counts
// only where the deletion moves the coefficient by this many standard errors.
const (
	significanceShift = 0.5
	signShift         = 1.0
)

const wholeLeverage = 1 - 1e-9

// turn is a conclusion about one coefficient that a deletion changes.
type turn struct {
	*deletion
	coefficient int
	what        string // sign, significance or existence
}

// turns lists, for each coefficient, the most influential deletion that changes a conclusion about it.
func turns(full *model.Estimates, deletions []deletion, alpha float64) []turn {
	var found []turn
	turned := make([]bool, len(full.Names))
	for i := range deletions {
		d := &deletions[i]
		for j, name := range full.Names {
			if turned[j] || name == "(Intercept)" || full.IsInfinite(j) {
				continue
			}
			if what := d.decides(full, j, alpha); what != "" {
				found, turned[j] = append(found, turn{d, j, what}), true
			}
		}
	}
	return found
}

func (d *deletion) decides(full *model.Estimates, j int, alpha float64) string {
	estimate, p := d.without(full, j)
	switch shift := d.shift(full, j); {
	case d.refit != nil && math.IsNaN(estimate):
		return "existence"
	case shift >= signShift && estimate*full.Values[j] < 0:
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
	top := finding.Table("top", fmt.Sprintf("The most influential %ss", u.noun()), u.heading(), columns...)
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

func (u *units) heading() string {
	if u.Of != nil {
		return "Cluster"
	}
	return "Row"
}

func (u *units) title(unit int) string { return u.heading() + " " + u.name(unit) }

func (o *options) judge(finding *check.Finding, u *units, deletions []deletion, alpha float64) {
	turned := turns(u.estimates, deletions, alpha)
	tabulateTurns(finding, u, turned)
	first := deletions[0].unit
	cook := content.Figure(u.Cook[first])
	switch alone, unfitted := u.fittedAlone(), failed(deletions); {
	case len(turned) > 0:
		finding.Summary, first = u.describe(turned), turned[0].unit
	case unfitted != nil:
		first = unfitted.unit
		finding.Summary = fmt.Sprintf("%s holds the fit together: without it there are no estimates (%s).", u.title(first),
			unfitted.failure.Code)
	case u.Cook[first] > o.CookLimit:
		finding.Summary = fmt.Sprintf("%s dominates the fit: its Cook's distance is %s.", u.title(first), cook)
	case len(alone) > 0:
		first = alone[0]
		finding.Summary = fmt.Sprintf("%s has a leverage of 1: it alone sets a coefficient, and is fitted exactly whatever "+
			"its response.", u.title(first))
	default:
		finding.Verdict = result.Pass
		finding.Summary = fmt.Sprintf("No single %s decides a conclusion. The largest Cook's distance is %s, for %s %s.",
			u.noun(), cook, u.noun(), u.name(first))
		return
	}
	if finding.Verdict = result.Warn; o.Fails {
		finding.Verdict = result.Fail
	}
	finding.Advice = fmt.Sprintf("Check %s %s for a recording error. If it is right, report the fit with and without it.",
		u.noun(), u.name(first))
}

func failed(deletions []deletion) *deletion {
	for i := range deletions {
		if deletions[i].failure != nil {
			return &deletions[i]
		}
	}
	return nil
}

// fittedAlone gives a unit of leverage 1, if there is one. It has no Cook's distance.
func (u *units) fittedAlone() []int {
	if most := u.largest(u.Leverage, 1); len(most) > 0 && u.Leverage[most[0]] >= wholeLeverage {
		return most
	}
	return nil
}

func (u *units) describe(turned []turn) string {
	t, full := turned[0], u.estimates
	j := t.coefficient
	estimate, p := t.without(full, j)
	sentence := fmt.Sprintf("%s decides the %s of %s: it is %s with it and %s without.", u.title(t.unit), t.what,
		full.Names[j],
		withP(full.Values[j], full.P(j)), withP(estimate, p))
	if t.refit == nil {
		sentence += " That is after one step, and a refit may differ."
	}
	if t.what == "existence" {
		sentence = fmt.Sprintf("%s alone gives %s a finite estimate.", u.title(t.unit), full.Names[j])
	}
	if len(turned) > 1 {
		sentence += fmt.Sprintf(" Single %ss also decide %s.", u.noun(), content.Plural(len(turned)-1, "other coefficient"))
	}
	return sentence
}

// withP writes an estimate, and its p-value where it has one.
func withP(estimate, p float64) string {
	if math.IsNaN(p) {
		return content.Figure(estimate)
	}
	return fmt.Sprintf("%s (%s)", content.Figure(estimate), content.PValue(p))
}

func tabulateTurns(finding *check.Finding, u *units, turned []turn) {
	if len(turned) == 0 {
		return
	}
	table := finding.Table("decisive", fmt.Sprintf("Conclusions that rest on one %s", u.noun()), "Coefficient",
		content.Text("id", u.heading()), content.Text("decides", "Decides its"),
		content.Real("estimate", "With"), content.P("p", "p"), content.Real("estimate_without", "Without"),
		content.P("p_without", "p"),
		content.Text("method", "Method"))
	for _, t := range turned {
		j := t.coefficient
		estimate, p := t.without(u.estimates, j)
		row := table.Add(u.estimates.Names[j], u.estimates.Values[j], u.estimates.P(j), estimate, p)
		row.Texts["id"], row.Texts["decides"], row.Texts["method"] = u.name(t.unit), t.what, "one step"
		if t.refit != nil {
			row.Texts["method"] = "refit"
		}
	}
}
