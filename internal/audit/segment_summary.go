package audit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// segmentSummary is one table of a model's segments, the worst first, with what is wrong in each.
func (g *group) segmentSummary(models []result.Model, checks []result.Check) result.Section {
	columns := []result.Field{
		content.Count("n", "Rows"), content.Verdict("verdict", "Verdict"), content.Text("cause", "Cause"),
		content.Real("effect", "Effect"), content.Real("tolerance", "Tolerance"),
	}
	verdicts, worst := map[string]result.Verdict{}, map[string]result.Check{}
	for _, c := range checks {
		if verdicts[c.Name] = c.Verdict; c.Verdict.Compare(result.Warn) >= 0 && compareFindings(c, worst[c.Model]) > 0 {
			worst[c.Model] = c
		}
	}
	// A check has a column only where it needs attention in some segment.
	var shown []*Check
	for _, c := range g.model.Checks {
		if slices.ContainsFunc(g.instances, func(s *Instance) bool {
			return verdicts[checkName(s.name, c)].Compare(result.Warn) >= 0
		}) {
			columns = append(columns, content.Verdict("check:"+c.id.Value, c.id.Value))
		}
		if slices.ContainsFunc(g.instances, func(s *Instance) bool { return verdicts[checkName(s.name, c)] != "" }) {
			shown = append(shown, c)
		}
	}
	models = slices.Clone(models)
	slices.SortStableFunc(models, func(a, b result.Model) int {
		return cmp.Or(b.Verdict.Compare(a.Verdict), compareFindings(worst[b.Name], worst[a.Name]))
	})
	var figures content.Builder
	by := g.model.Entry.By.Value
	summary := figures.Table("segments", "Segments, the worst first", by, columns...)
	summary.Note("The tests of all segments are adjusted together, so alpha covers the whole table.")
	byVerdict := map[result.Verdict][]string{}
	for _, m := range models {
		finding := worst[m.Name]
		row := summary.Add(m.Segment.Value, content.Number(m.Values, "n"), content.Number(finding.Values, "effect"),
			content.Number(finding.Values, "tolerance"))
		row.Texts["verdict"], row.Texts["model"], row.Texts["cause"] = string(m.Verdict), m.Name, causeOf(&m, &finding)
		for _, c := range shown {
			row.Texts["check:"+c.id.Value] = string(verdicts[checkName(m.Name, c)])
		}
		byVerdict[m.Verdict] = append(byVerdict[m.Verdict], m.Segment.Value)
	}
	figures.Value(content.Count("segments", "Segments"), float64(len(models)))
	figures.Value(content.Count("unassigned", "Rows in no segment"), float64(g.unassigned))
	name := g.model.Name.Value
	return result.Section{
		Name: name + "/segments", Title: name + " by " + by, Summary: segmentSentence(len(models), byVerdict),
		Content: figures.Content(),
	}
}

// causeOf is the diagnosed cause of a segment's worst finding, or else that finding itself.
func causeOf(m *result.Model, worst *result.Check) string {
	for _, cause := range m.Diagnosis {
		if slices.Contains(cause.Explains, worst.Name) {
			return cause.Summary
		}
	}
	return cmp.Or(m.Error, worst.Summary)
}

// compareFindings orders by verdict, and then by the effect as a multiple of its tolerance.
func compareFindings(a, b result.Check) int {
	excess := func(c result.Check) float64 {
		return content.Number(c.Values, "effect") / content.Number(c.Values, "tolerance")
	}
	return cmp.Or(a.Verdict.Compare(b.Verdict), cmp.Compare(excess(a), excess(b)))
}

func segmentSentence(count int, byVerdict map[result.Verdict][]string) string {
	sentence := fmt.Sprintf("No check fails in any of the %s.", content.Plural(count, "segment"))
	if failed := byVerdict[result.Fail]; len(failed) > 0 {
		sentence = fmt.Sprintf("A check fails in %d of %s: %s.", len(failed), content.Plural(count, "segment"),
			content.List(failed))
	}
	if broken := byVerdict[result.Error]; len(broken) > 0 {
		sentence += fmt.Sprintf(" The audit of %s could not be completed.", content.List(broken))
	}
	return sentence
}
