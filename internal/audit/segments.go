package audit

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/result"
)

const mostSegments = 1000

// part is the rows of one segment.
type part struct {
	value string
	rows  []int32
}

// split divides rows by the values of an expression, and counts those that have none.
func split(data *table.Table, by source.Text) (parts []part, unassigned int, err error) {
	expression, err := formula.ParseExpr(by)
	if err != nil {
		return nil, 0, err
	}
	column, err := expression.Eval(data)
	if err != nil {
		return nil, 0, err
	}
	column = column.Factor().DropUnused()
	switch count := len(column.Levels); {
	case count == 0:
		return nil, 0, source.Errorf(by.Pos, "%s has no value in any row", by.Value)
	case count > mostSegments:
		return nil, 0, source.Errorf(by.Pos,
			"%s has %d values, and a model can have up to %d segments; group them with cut()", by.Value, count, mostSegments)
	}
	for _, level := range column.Levels {
		parts = append(parts, part{value: level})
	}
	for row, code := range column.Codes {
		if code == table.Missing {
			unassigned++
		} else {
			parts[code].rows = append(parts[code].rows, int32(row))
		}
	}
	return parts, unassigned, nil
}

// segmented repeats a model for each segment. A segment that cannot be set up fails alone. If none can be set up,
// the spec is wrong.
func segmented(whole *Instance) (*group, error) {
	m := whole.model
	parts, unassigned, err := split(whole.data, m.Entry.By)
	if err != nil {
		return nil, err
	}
	g := &group{model: m, unassigned: unassigned}
	for _, part := range parts {
		s := &Instance{
			audit: whole.audit, model: m, data: whole.data.Take(part.rows),
			name:    fmt.Sprintf("%s[%s]", m.Name.Value, part.value),
			segment: &result.Segment{Model: m.Name.Value, By: m.Entry.By.Value, Value: part.value},
		}
		s.err = guard.Run(func() error { return s.setUp(whole) })
		g.instances = append(g.instances, s)
	}
	if !slices.ContainsFunc(g.instances, func(s *Instance) bool { return s.err == nil }) {
		return nil, source.Errorf(m.Entry.By.Pos, "no segment of %s can be fitted; in %s: %s", m.Entry.By.Value,
			parts[0].value, Message(g.instances[0].err))
	}
	if unassigned > 0 {
		g.instances[0].warn("missing_rows", "No segment has the %s without a value of %s.", content.Plural(unassigned, "row"),
			m.Entry.By.Value)
	}
	return g, nil
}

// segmentSummary is one table of a model's segments against its checks.
func (g *group) segmentSummary(models []result.Model, checks []result.Check) result.Section {
	columns := []result.Field{content.Count("n", "Rows"), content.Verdict("verdict", "Verdict")}
	verdicts := map[string]result.Verdict{}
	for _, c := range checks {
		verdicts[c.Name] = c.Verdict
	}
	var shown []*Check
	for _, c := range g.model.Checks {
		if slices.ContainsFunc(g.instances, func(s *Instance) bool { return verdicts[checkName(s.name, c)] != "" }) {
			shown, columns = append(shown, c), append(columns, content.Verdict("check:"+c.id.Value, c.id.Value))
		}
	}
	var figures content.Builder
	by := g.model.Entry.By.Value
	summary := figures.Table("segments", "Verdicts by segment", by, columns...)
	summary.Note("The tests of all segments are adjusted together, so alpha covers the whole table.")
	byVerdict := map[result.Verdict][]string{}
	for _, m := range models {
		rows, counted := m.Values["n"]
		if !counted {
			rows = result.Number(math.NaN())
		}
		row := summary.Add(m.Segment.Value, float64(rows))
		row.Texts["verdict"] = string(m.Verdict)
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
