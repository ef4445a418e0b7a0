package influence

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

func (o *options) conclude(finding *check.Finding, u *units, deletions []deletion, alpha float64) {
	reversed := reversals(u.estimates, deletions, alpha)
	tabulateReversals(finding, u, reversed)
	first := deletions[0].unit
	cook := content.Figure(u.Cook[first])
	distorting := u.distorting(deletions, o.CookLimit)
	switch alone, unfitted := u.fittedAlone(), failed(deletions); {
	case len(reversed) > 0:
		finding.Summary, first = u.describe(reversed), reversed[0].unit
	case unfitted != nil:
		first = unfitted.unit
		finding.Summary = fmt.Sprintf("%s holds the fit together: without it there are no estimates (%s).", u.title(first),
			unfitted.failure.Code)
	case u.Cook[first] > o.CookLimit:
		finding.Summary = fmt.Sprintf("%s dominates the fit: its Cook's distance is %s.", u.title(first), cook)
	case distorting != nil:
		j, _ := distorting.mostMoved(u.estimates)
		first = distorting.unit
		finding.Summary = fmt.Sprintf("%s has an extreme covariate, and dominates the fit: %s is %s with it and %s without.",
			u.title(first), u.estimates.Names[j], content.Figure(u.estimates.Values[j]),
			content.Figure(distorting.refit.Values[j]))
	case len(alone) > 0 && u.Of != nil:
		first = alone[0]
		finding.Summary = fmt.Sprintf("%s alone sets a coefficient: the others cannot estimate it.", u.title(first))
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

func (u *units) describe(reversed []reversal) string {
	t, full := reversed[0], u.estimates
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
	if len(reversed) > 1 {
		sentence += fmt.Sprintf(" Single %ss also decide %s.", u.noun(), content.Plural(len(reversed)-1, "other coefficient"))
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

func (u *units) heading() string {
	switch {
	case u.Factor != "":
		return "The " + u.noun()
	case u.Of != nil:
		return "Cluster"
	}
	return "Row"
}

func (u *units) title(unit int) string { return u.heading() + " " + u.name(unit) }
