package remedy

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// generalSummaries stand where no vote of a cause's own says more.
var generalSummaries = map[result.CauseKind]string{
	result.CauseTransformation: "The response needs another scale.",
	result.CauseDispersion:     "The responses vary more, or less, than the model allows.",
	result.CauseZeros:          "There are more zeros, or fewer, than the model allows.",
	result.CauseLink:           "Another link fits better.",
}

func sentence(text string) string {
	if text == "" {
		return ""
	}
	return strings.TrimSuffix(text, ".") + "."
}

func summaryOf(t *trial) string {
	if len(t.options) > 0 && t.options[0].shift != nil {
		return recalibrationSummary(t.before, t.proposal, t.options[0].shift)
	}
	if t.Kind == result.CauseLink && t.after != nil {
		return fmt.Sprintf("The %s link fits better than the %s link.", t.after.About().Link, t.before.About().Link)
	}
	if t.Kind == result.CauseTransformation && t.after != nil {
		return transformationSummary(t)
	}
	summary := t.Summary
	if summary != "" && isRecalibration(t.Kind) {
		return summary
	}
	// A vote that is aimed at the cause says more about it than one of a simulated path.
	for _, vote := range t.votes {
		if own := vote.Causes; vote.Simulations == 0 && vote.Summary != "" && len(own) > 0 {
			summary = cmp.Or(own[0].Summary, vote.Summary)
			break
		}
		summary = cmp.Or(summary, vote.Summary)
	}
	return sentence(cmp.Or(summary, generalSummaries[t.Kind], content.CauseTitle(t.Kind, t.Variables)))
}

func transformationSummary(t *trial) string {
	name := t.before.Fit().Frame().ResponseName.Value
	if power := t.best.edit.Response; power != nil && t.best.edit.Keys == nil {
		return fmt.Sprintf("The model fits %s better than %s.", transformed(*power)(name, name), name)
	}
	return fmt.Sprintf("The effects on %s multiply, and its spread grows with its mean, as in a gamma model.",
		t.after.Fit().Frame().ResponseName.Value)
}

func onData(name, summary string) string {
	return "In data set " + name + ", " + strings.ToLower(summary[:1]) + summary[1:]
}

func recalibrationSummary(s *stage, p *proposal, r *recalibration) string {
	switch {
	case r.slope && r.found.slope < 1:
		return "The predictions are too extreme: their calibration slope is " + content.Figure(r.found.slope) + "."
	case r.slope:
		return "The predictions vary too little: their calibration slope is " + content.Figure(r.found.slope) + "."
	case len(r.coefficients) == 0:
		return levelSummary(r.found.by[intercept])
	}
	largest := slices.MaxFunc(r.coefficients, func(a, b string) int {
		return cmp.Compare(math.Abs(r.found.by[a]), math.Abs(r.found.by[b]))
	})
	subject, by := cmp.Or(content.List(p.Variables), largest), r.found.by[largest]
	if s.predicted() {
		return fmt.Sprintf("The predictions miss a part of the effect of %s: these data add %s to the coefficient %s.",
			subject, content.Figure(by), largest)
	}
	was, _ := s.Fit().Parameters().Lookup(model.MeanPart, largest)
	return fmt.Sprintf("The effect of %s has changed: the coefficient %s is %s on these data, where the model has %s.",
		subject, largest, content.Figure(was+by), content.Figure(was))
}

func levelSummary(shift float64) string {
	direction := "low"
	if shift < 0 {
		direction = "high"
	}
	return fmt.Sprintf("The linear predictor is too %s overall, by %s.", direction, content.Figure(math.Abs(shift)))
}

// levelCause is the level as a cause beside a coefficient, whose remedy has the new intercept too.
func levelCause(first result.Cause, shift, gain float64) result.Cause {
	return result.Cause{
		Kind: result.CauseLevel, Variables: []string{}, Explains: first.Explains, Gain: result.Number(gain),
		Summary: "Beside that, the intercept is off by " + content.Figure(math.Abs(shift)) + ".",
		Advice:  "The same remedy corrects it.", Remedy: first.Remedy, Content: new(content.Builder).Content(),
	}
}

// describe words an option as an order, without a full stop.
func describe(s *stage, o *option) string {
	switch r := o.shift; {
	case o.outliers != nil:
		return "Leave out " + rowNames(names(s.Data(), o.outliers))
	case r != nil && r.slope:
		return "Rescale the linear predictor"
	case r != nil && len(r.coefficients) == 0 && model.Is[model.Ordinal](s.Fit()):
		return "Move all thresholds together"
	case r != nil && len(r.coefficients) == 0:
		return "Update the intercept"
	case r != nil && len(r.coefficients) == 1:
		return "Update the coefficient " + r.coefficients[0]
	case r != nil:
		return "Update the coefficients " + content.List(r.coefficients)
	}
	var parts []string
	edit := o.edit
	if edit.Response != nil {
		name := s.Fit().Frame().ResponseName.Value
		parts = append(parts, "model "+transformed(*edit.Response)(name, name))
	}
	if edit.Replace.Old != "" {
		parts = append(parts, "replace "+edit.Replace.Old+" with "+edit.Replace.New)
	}
	switch added, removed := content.List(edit.Add), content.List(edit.Remove); {
	case added != "" && removed != "":
		parts = append(parts, "replace "+removed+" with "+added)
	case added != "":
		parts = append(parts, "add "+added)
	case removed != "":
		parts = append(parts, "remove "+removed)
	}
	tested, _ := changesFor(s.Model(), edit) // with the values merged into those that the model has
	for _, key := range slices.Sorted(maps.Keys(edit.Keys)) {
		if value := plain(cmp.Or(tested[key], edit.Keys[key])); value == "" {
			parts = append(parts, "remove the key "+key)
		} else {
			parts = append(parts, "set "+key+": "+value)
		}
	}
	order := content.List(parts)
	return strings.ToUpper(order[:1]) + order[1:]
}

func rowNames(ids []string) string {
	if len(ids) == 1 {
		return "row " + ids[0]
	}
	return "rows " + content.List(ids)
}

// unfitted names, in the table of candidates, a cause whose gain comes from no remedy.
func unfitted(p *proposal) string {
	if p.Kind == result.CauseDistribution {
		return "None: the best of a t and a skewed law for the residuals"
	}
	if isRecalibration(p.Kind) && p.votes[0].Data != "" {
		return "None: by a refit to data set " + p.votes[0].Data
	}
	return "None: by the p-value of " + p.votes[0].ID + ", " + p.votes[0].Name
}

var outcomes = map[result.Verdict]string{
	result.Pass: "passes", result.Warn: "fails no check, but has a warning", result.Fail: "still fails",
	result.Info: "has no finding that counts", result.Error: "still has a check that cannot be computed",
}

func advice(t *trial, remedy *result.Remedy) string {
	if len(t.Rows) > 0 {
		text := "Check " + rowNames(names(t.before.Data(), t.before.dataRows(t.Rows))) + " against the source of the data."
		if t.after != nil {
			text += " On the other rows the model " + outcomes[t.verdict] + "."
		}
		return text + " Leave a row out only for a reason beyond its residual."
	}
	if remedy == nil {
		own := ""
		if len(t.votes) > 0 {
			own = t.votes[0].Advice
		}
		return noRemedy(own)
	}
	order, with := describe(t.before, t.best), "With that"
	if t.before.frozen() && t.best.shift == nil {
		order += ", and estimate the coefficients anew"
	}
	if t.otherFamily != "" {
		order += ", after which the family " + t.otherFamily + " fits better"
	}
	if len(t.before.changes) > 0 {
		with = "With both this and the earlier change"
	}
	if len(t.before.without) > 0 {
		with += ", and without " + rowNames(t.before.without) + ","
	}
	text := fmt.Sprintf("%s. %s the model %s.", order, with, outcomes[t.verdict])
	if len(remedy.Unchecked) > 0 {
		text += " The changed model cannot be checked by " + content.List(remedy.Unchecked) + "."
	}
	return text
}

// withMoreToCome keeps a remedy that is one of several from reading as useless.
func withMoreToCome(advice string) string {
	fails := outcomes[result.Fail]
	return strings.Replace(advice, fails+".", fails+", so it needs the next remedy too.", 1)
}

func noRemedy(own string) string {
	return strings.TrimSpace("No change to the model was found that removes it. " + own)
}

// furtherAdvice joins the advice of two remedies for one cause.
func furtherAdvice(first, second *result.Cause) string {
	order, _, _ := strings.Cut(first.Advice, ". With ")
	return sentence(order) + " That is not enough. " + second.Advice
}

func symptomAdvice(cause *result.Cause) string {
	return fmt.Sprintf("The diagnosis traces this to %s. %s", content.CausePhrase(cause.Kind, cause.Variables),
		cause.Advice)
}

func consequence(t *trial, found differences) string {
	if t.before.frozen() {
		return ""
	}
	var parts []string
	for _, change := range []struct {
		names     []string
		one, many string
	}{
		{found.flipped, "changes sign", "change sign"},
		{found.gained, "becomes significant", "become significant"},
		{found.lost, "is no longer significant", "are no longer significant"},
	} {
		if len(change.names) == 1 {
			parts = append(parts, "the coefficient "+change.names[0]+" "+change.one)
		} else if len(change.names) > 1 {
			parts = append(parts, "the coefficients "+content.List(change.names)+" "+change.many)
		}
	}
	unchanged := "no coefficient changes its sign or significance"
	if len(found.replaced) > 0 {
		unchanged = "the model no longer has " + content.List(found.replaced) + ", and no other coefficient changes its " +
			"sign or significance"
	}
	text := cmp.Or(strings.Join(parts, "; "), unchanged)
	if len(found.redefined) > 0 {
		text += " (the new term changes the meaning of " + content.List(found.redefined) + ")"
	}
	lead := "With the remedy, "
	if len(t.Rows) > 0 {
		lead = "Without the outliers, "
	}
	text = lead + text + "."
	const notableShift, notableRatio = 1, 1.2
	if found.shift >= notableShift {
		text += fmt.Sprintf(" The estimate of %s moves by %s standard errors.", found.moved, content.Figure(found.shift))
	}
	if max(found.ratio, 1/found.ratio) >= notableRatio {
		text += fmt.Sprintf(" The standard error of %s is multiplied by %s.", found.rescaled, content.Figure(found.ratio))
	}
	return text
}

func caution(v validation) string {
	const search = "The remedy was chosen on these data, and the p-values after it do not allow for that search."
	how := "Cross-validation"
	if v.byCluster {
		how += " by cluster"
	}
	switch {
	case v.whyNot != "":
		return search + " It was not cross-validated, because " + v.whyNot + "."
	case v.folds == 0:
		return search
	case v.drop > 0:
		return fmt.Sprintf("%s confirms the gain: −2 log L falls by %s on held-out rows, and in %d of %d folds. %s", how,
			content.Figure(v.drop), v.better, v.folds, search)
	}
	return fmt.Sprintf("%s does not confirm the gain: −2 log L rises by %s on held-out rows. %s", how,
		content.Figure(-v.drop), search)
}

func notDiagnosed(err error) result.Warning {
	return result.Warning{Code: "not_diagnosed", Message: "The diagnosis could not be computed: " + audit.Message(err)}
}
