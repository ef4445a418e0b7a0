package audit

import (
	"fmt"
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
