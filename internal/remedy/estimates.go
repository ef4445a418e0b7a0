package remedy

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// differences are what a remedy does to the coefficients that both models have, the intercept aside.
type differences struct {
	flipped, gained, lost []string // changed sign, became significant, ceased to be
	// redefined are those among them that belong to the blamed variables, and so mean something else afterwards.
	redefined []string
	replaced  []string // are gone from the changed model
	// moved changes the most, by shift standard errors. The standard error of rescaled does, by a factor of ratio.
	moved, rescaled string
	shift, ratio    float64
}

// sameScale reports whether the coefficients have the same units before and after.
func (t *trial) sameScale() bool {
	return t.best.edit.Response == nil && t.before.About().Link == t.after.About().Link
}

// compareEstimates adds the table of the coefficients before and after, and finds what changes in it.
func compareEstimates(figures *content.Builder, t *trial, alpha float64) differences {
	before, after := t.before.Fit().Estimates(), t.after.Fit().Estimates()
	columns := []result.Field{content.Real("before", "Before"), content.Real("after", "After")}
	if !before.Frozen {
		columns = append(columns,
			content.Real("se_before", "Std. error before"), content.Real("se_after", "Std. error after"),
			content.P("p_before", "p before"), content.P("p_after", "p after"), content.Text("change", "Change"))
	}
	table := figures.Table("coefficients", "Coefficients before and after", "Coefficient", columns...)
	if !t.sameScale() {
		table.Note("The two models have different scales, so compare signs and p-values, and not sizes.")
	}
	found := differences{ratio: 1}
	for _, name := range distinct(slices.Concat(before.Names, after.Names)) {
		was, is := coefficientOf(before, name), coefficientOf(after, name)
		row := table.Add(name, was.value, is.value, was.se, is.se, was.p, is.p)
		if math.IsNaN(is.value) {
			found.replaced = append(found.replaced, name)
		}
		if before.Frozen || name == intercept || math.IsNaN(was.p+is.p) {
			continue
		}
		redefined := t.redefines(name)
		if row.Texts["change"] = found.classify(name, was, is, alpha); redefined && row.Texts["change"] != "" {
			found.redefined = append(found.redefined, name)
		}
		if redefined || !t.sameScale() {
			continue
		}
		if shift := math.Abs(is.value-was.value) / is.se; shift > found.shift {
			found.moved, found.shift = name, shift
		}
		if ratio := is.se / was.se; math.Abs(math.Log(ratio)) > math.Abs(math.Log(found.ratio)) {
			found.rescaled, found.ratio = name, ratio
		}
	}
	return found
}

// classify records a change of conclusion, and words it for the table. A sign counts only where it was, or becomes,
// significant.
func (d *differences) classify(name string, was, is coefficient, alpha float64) string {
	switch before, after := was.p <= alpha, is.p <= alpha; {
	case was.value*is.value < 0 && (before || after):
		d.flipped = append(d.flipped, name)
		return "changes sign"
	case after && !before:
		d.gained = append(d.gained, name)
		return "becomes significant"
	case before && !after:
		d.lost = append(d.lost, name)
		return "no longer significant"
	}
	return ""
}

// redefines reports whether a coefficient is a main effect beside the square or product that the remedy adds.
func (t *trial) redefines(name string) bool {
	if t.Kind != result.CauseForm && t.Kind != result.CauseInteraction {
		return false
	}
	rows := t.before.Fit().Frame()
	column := slices.Index(rows.Names, name)
	for _, term := range rows.Terms {
		if slices.Contains(term.Columns, column) {
			return slices.ContainsFunc(term.Inputs, func(input string) bool { return slices.Contains(t.Variables, input) })
		}
	}
	return false
}

// coefficient is all NaN where a model does not have it.
type coefficient struct{ value, se, p float64 }

func coefficientOf(e *model.Estimates, name string) coefficient {
	switch j, nan := slices.Index(e.Names, name), math.NaN(); {
	case j < 0:
		return coefficient{nan, nan, nan}
	case e.Frozen || e.IsInfinite(j):
		return coefficient{e.Values[j], nan, nan}
	default:
		return coefficient{e.Values[j], e.SE(j), e.P(j)}
	}
}
