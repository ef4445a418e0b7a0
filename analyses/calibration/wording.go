package calibration

import (
	"fmt"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/result"
)

const (
	ownRowsSummary = `These are the rows that the model was fitted to, which flatter it, so nothing is judged. ` +
		`Name other rows with "data".`
	exactFitSummary = "The model leaves no residual variation to measure its errors against, so nothing is judged."
	noBaselineNote  = ` A frozen Cox model has no baseline hazard, so its absolute risk is not tested; give "horizon" ` +
		`and "baseline_survival" for that.`
)

func calibratedSummary(all total) string {
	return fmt.Sprintf("The tests show no miscalibration: the actual total is %s, against %s expected.",
		content.Figure(all.actual), content.Figure(all.expected))
}

func (r *run) frozen() bool { return r.pass.Fit.Estimates().Frozen }

func (r *run) slopeVote(slope, p float64) check.Vote {
	manner, harm := "too extreme", "High predictions overstate the outcome, and low ones understate it."
	if slope > 1 {
		manner, harm = "too timid", "High predictions understate the outcome, and low ones overstate it."
	}
	advice := "Refit the model on recent data, or recalibrate it by multiplying its linear predictor by the slope."
	if r.frozen() {
		advice = fmt.Sprintf("%s Until the model's owner refits it, multiply each linear predictor's distance from "+
			"their mean by %s, and review any cut-off that rests on it.", harm, content.Figure(slope))
	}
	return check.Vote{
		Name: "slope", P: p, Effect: slope - 1, Tolerance: r.SlopeTolerance, Advice: advice,
		Summary: "The predictions are " + manner + ": the calibration slope is " + content.Figure(slope) + " rather than 1",
		Causes:  check.Blame(result.CauseSlope),
	}
}

// where names one of a split's groups, for a sentence.
func (by split) where(t total) string {
	if by.key != "groups" {
		return "where " + by.title + " is " + t.name
	}
	return fmt.Sprintf("in group %s of %d by rising prediction", t.name, len(by.names))
}

func direction(t total) string {
	if t.actual < t.expected {
		return "much"
	}
	return "little"
}

func (r *run) totalVote(c *comparison, name, where string, t total, p float64) check.Vote {
	advice := "Refit the model on recent data, and use drift to see which covariates have moved."
	switch {
	case r.frozen():
		advice = fmt.Sprintf("Until the model's owner refits it, %s. Tell the owner, and review the decisions that rest "+
			"on those predictions.", c.correction(where, t))
	case name == "overall":
		advice = "If the slope holds, only the level is off: " + c.correction(where, t) +
			". Otherwise refit the model on recent data."
	}
	var causes []check.Cause
	if variable, ok := strings.CutPrefix(name, "by:"); ok {
		causes = []check.Cause{{Kind: result.CauseCoefficient, Variables: []string{variable}}}
	} else if name == "overall" {
		causes = check.Blame(result.CauseLevel)
	}
	return check.Vote{
		Name: name, P: p, Effect: c.relativeError(t), Tolerance: r.Tolerance, Advice: advice, Causes: causes,
		Summary: fmt.Sprintf("The model predicts too %s %s: the actual total is %s, against %s expected", direction(t), where,
			content.Figure(t.actual), content.Figure(t.expected)),
	}
}

// correction says how to bring a group's predictions to its actual total.
func (c *comparison) correction(where string, t total) string {
	whose := "all predictions"
	if where != "overall" {
		whose = fmt.Sprintf("the predictions %s (%s)", where, content.Plural(int(t.rows), "row"))
	}
	low, high := c.interval(t)
	verb, scale := "multiply "+whose+" by", func(x float64) float64 { return x / t.expected }
	switch c.family.Support {
	case family.Reals:
		verb, scale = "shift "+whose+" by", func(x float64) float64 { return (x - t.expected) / t.weight }
	case family.Proportions:
		return fmt.Sprintf("move %s from an average of %s to %s (95%% interval %s to %s)", whose,
			content.Share(t.expected/t.weight), content.Share(t.actual/t.weight), content.Share(low/t.weight),
			content.Share(high/t.weight))
	}
	return fmt.Sprintf("%s %s (95%% interval %s to %s)", verb, content.Figure(scale(t.actual)),
		content.Figure(scale(low)), content.Figure(scale(high)))
}

func impossibleVote(rows *frame.Frame, impossible []int) check.Vote {
	return check.Vote{
		Name: "impossible", Effect: float64(len(impossible)),
		Summary: fmt.Sprintf("What the model rules out happened in %s, first in row %s",
			content.Plural(len(impossible), "row"), rows.ID(impossible[0])),
		Advice: "Check those rows for a wrong value. If the predictions were rounded to 0 or 1, use more digits.",
	}
}

func (r *run) horizonVote(name, where string, t total, p float64) check.Vote {
	predicted, observed := t.expected/t.weight, t.actual/t.weight
	advice := "Refit the model on recent data. If only the level is off, estimate its baseline hazard again."
	if r.frozen() {
		advice = fmt.Sprintf("Until the model's owner refits it, read a predicted risk of %s %s as about %s.",
			content.Share(predicted), where, content.Share(observed))
	}
	cause := result.CauseUnknown
	if where == "overall" {
		cause = result.CauseLevel
	}
	return check.Vote{
		Name: name, P: p, Effect: (observed - predicted) / max(min(predicted, 1-predicted), certain), Tolerance: r.Tolerance,
		Summary: fmt.Sprintf("The model predicts too %s risk by time %s %s: %s, against %s by Kaplan-Meier", direction(t),
			content.Figure(r.Horizon), where, content.Share(predicted), content.Share(observed)),
		Advice: advice, Causes: []check.Cause{{Kind: cause}},
	}
}

// reportUnscored warns of rows that have an outcome but no prediction, and fails where they are too many.
func (r *run) reportUnscored(rows *frame.Frame) {
	if rows.Unscored == 0 {
		return
	}
	share, verdict := rows.Unscored/(rows.Unscored+float64(rows.Len)), result.Pass
	var reasons []string
	for _, w := range rows.Warnings {
		switch w.Code {
		case "new_level":
			reasons, verdict = append(reasons, w.Message), result.Warn
		case "missing_rows":
			reasons = append(reasons, w.Message)
		}
	}
	if share > r.UnscoredTolerance {
		verdict = result.Fail
	}
	f := r.finding
	lead := fmt.Sprintf("The model gives no prediction for %s of the rows. %s", content.Share(share),
		strings.Join(reasons, " "))
	if verdict == result.Pass {
		f.Summary += " " + lead
		return
	}
	f.Warn("unscored_rows", "%s", lead)
	if f.Summary = lead + " The tests cover only the other rows."; f.Verdict != result.Fail {
		f.Verdict = verdict
	}
	f.Advice = "Map each new level to one that the model knows, with \"derive\", and fill in missing values as the " +
		"model's users do. Otherwise the model does not serve those rows until it is refitted with them."
	for k := range f.Votes {
		f.Votes[k].Summary = lead + " " + f.Votes[k].Summary
	}
}

// reportUntested warns of rows that a survival model has no baseline hazard for, and fails where they are too many.
func (r *run) reportUntested() {
	if r.untested == 0 {
		return
	}
	f := r.finding
	f.Verdict, f.Summary = result.Warn, content.Share(r.untested)+" of the rows are in a stratum, or at a time, for "+
		"which the model has no baseline hazard. Their absolute risk is not tested."
	if f.Warn("unscored_rows", "%s", f.Summary); r.untested > r.UnscoredTolerance {
		f.Verdict = result.Fail
	}
}

func (r *run) scaleVote(factor, p float64) check.Vote {
	return check.Vote{
		Name: "scale", P: p, Effect: factor - 1, Tolerance: r.SlopeTolerance,
		Summary: "The survival curves have the wrong steepness: their scale σ needs a factor of " + content.Figure(factor),
		Advice:  "Do not rely on its survival probabilities at early or late times. Estimate the scale again.",
		Causes:  []check.Cause{{Kind: result.CauseDispersion}},
	}
}

func (r *run) categoryVote(c *comparison, t total, p float64) check.Vote {
	return check.Vote{
		Name: "categories", P: p, Effect: c.relativeError(t), Tolerance: r.Tolerance,
		Summary: fmt.Sprintf("The model predicts too %s of the category %s: %s of the rows, against %s that have it",
			direction(t), t.name, content.Share(t.expected/t.weight), content.Share(t.actual/t.weight)),
		Advice: "If the slope holds, only the thresholds are off: estimate them again.",
		Causes: []check.Cause{{Kind: result.CauseLevel}},
	}
}

// rewordForTimes says what the totals of a parametric survival model count.
func rewordForTimes(votes []check.Vote) {
	for k := range votes {
		votes[k].Summary = strings.Replace(votes[k].Summary, "the actual total is", "the events number", 1)
		votes[k].Advice = strings.NewReplacer("all predictions", "all hazards", "multiply the predictions",
			"multiply the hazards").Replace(votes[k].Advice)
	}
}

// rewordForCategories says what the totals of an ordinal model count.
func rewordForCategories(finding *check.Finding) {
	inSteps := strings.NewReplacer("the actual total is", "the steps above the lowest category total")
	finding.Summary = inSteps.Replace(finding.Summary)
	for k := range finding.Votes {
		vote := &finding.Votes[k]
		vote.Summary = inSteps.Replace(vote.Summary)
		vote.Advice = "Do not rely on its probabilities for those rows. The model needs to be refitted on recent data."
		if vote.Name == "overall" {
			vote.Advice = "If the slope holds, only the level is off: move all thresholds together. Otherwise refit the model."
		}
	}
}
