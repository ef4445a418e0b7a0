package remedy

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// report writes a trial as a cause of the result. r is the ranking that it came from, or nil for an alternative, which
// is not cross-validated.
func (d *diagnosis) report(ctx context.Context, t *trial, r *ranking) result.Cause {
	cause := result.Cause{
		Kind: t.Kind, Variables: t.Variables, Summary: summaryOf(t), Explains: d.explained(t), Gain: result.Number(t.gain),
	}
	if len(t.Rows) > 0 {
		cause.Rows = names(t.before.Data(), t.before.dataRows(t.Rows))
	}
	var figures content.Builder
	if t.after != nil {
		cause.Consequence = consequence(t, compareEstimates(&figures, t, d.alpha))
		figures.Chart(d.chart(t)...)
	}
	if t.after != nil && len(t.Rows) == 0 {
		if remedy, err := written(t.after.changes); err == nil {
			remedy.Verdict, remedy.Unchecked = t.verdict, t.after.Model().LostChecks(d.original.Model())
			cause.Remedy = remedy
		}
		var v validation
		if r != nil {
			v = d.crossValidate(ctx, t)
		}
		if cause.Caution = caution(v); v.folds > 0 {
			figures.Value(content.Real("held_out_drop", "Fall in −2 log L on held-out rows"), v.drop)
			figures.Value(content.Count("folds", "Folds"), float64(v.folds))
			figures.Value(content.Count("folds_better", "Folds that improved"), float64(v.better))
		}
	}
	if r != nil {
		tabulate(&figures, t.before, r)
	}
	cause.Advice, cause.Content = advice(t, cause.Remedy), figures.Content()
	return cause
}

// explained names the checks that found a cause, and then those whose findings vanish with it. A check that has no
// finding in the model as the spec has it is left out.
func (d *diagnosis) explained(t *trial) []string {
	own := func(vote audit.Vote) bool { return slices.ContainsFunc(t.votes, sameVote(vote)) }
	var findings []string
	for _, vote := range append(strongestFirst(filter(t.cleared, own)), t.cleared...) {
		stays := slices.ContainsFunc(t.left, func(other audit.Vote) bool { return other.ID == vote.ID })
		if d.foundAtFirst(vote.ID) && (own(vote) || !stays || len(t.votes) == 0) {
			findings = append(findings, d.findingName(vote))
		}
	}
	for _, id := range t.before.Warnings() {
		if t.after != nil && slices.Contains(d.original.Warnings(), id) && t.after.Ran(id) &&
			!slices.Contains(t.after.Warnings(), id) && !d.foundAtFirst(id) {
			findings = append(findings, d.original.Name()+"/"+id)
		}
	}
	return distinct(findings)
}

// tabulate lists the remedies that were fitted, by the rank of their causes.
func tabulate(figures *content.Builder, s *stage, r *ranking) {
	tried := figures.Table("candidates", "Causes that were compared", "Remedy", content.Text("cause", "Cause"),
		content.Real("drop", "Fall in −2 log L"), content.Count("df", "Added parameters"), content.Real("gain", "Gain"))
	tried.Note("The gain is the fall in an extended BIC, which charges for each parameter and for the search. " +
		"Only the remedy that is shown above was audited.")
	for _, p := range r.proposals {
		if len(p.options) == 0 || p.Kind == result.CauseDistribution {
			tried.Add(unfitted(p), math.NaN(), math.NaN(), p.gain).Texts["cause"] = content.CauseTitle(p.Kind, p.Variables)
		}
		for _, o := range p.options {
			row := tried.Add(describe(s, o), o.drop, o.df, o.gain(s.rows())-p.penalty)
			row.Texts["cause"] = content.CauseTitle(p.Kind, p.Variables)
		}
	}
}

// unexplained is the cause of a finding that no remedy reached: the one that its own check suggests.
func (d *diagnosis) unexplained(vote audit.Vote) result.Cause {
	suggested := causesOf(vote)[0]
	return result.Cause{
		Kind: suggested.Kind, Variables: distinct(suggested.Variables), Summary: sentence(vote.Summary),
		Explains: []string{d.findingName(vote)}, Gain: result.Number(math.NaN()), Advice: noRemedy(vote.Advice),
		Content: new(content.Builder).Content(),
	}
}
