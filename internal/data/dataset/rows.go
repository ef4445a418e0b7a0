package dataset

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/data/read/cells"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// problemAt reports a cell of the table at its place in the source, or at key where it is derived.
func (l *loader) problemAt(key source.Text, row int, format string, args ...any) {
	message, number := fmt.Sprintf(format, args...), l.table.Number(row)
	if slices.Contains(l.Derive.Names(), key.Value) {
		l.problems.Addf(key.Pos, "row %d: %s", number, message)
	} else {
		l.problems = append(l.problems, l.sheet.ProblemAt(number-1, key.Value, message))
	}
}

// setFactor makes a column a factor. Where levels are listed, every value must be among them.
func (l *loader) setFactor(name source.Text, listed []source.Text) {
	const mostReported = 3
	column := l.table.Column(name.Value)
	factor := column.Factor()
	if len(listed) > 0 {
		var levels []string
		known := map[string]bool{}
		for _, level := range listed {
			if spelled := spell(column.Kind, level.Value); !known[spelled] {
				levels, known[spelled] = append(levels, spelled), true
			}
		}
		reported := 0
		for code, count := range factor.LevelCounts() {
			if value := factor.Levels[code]; count > 0 && !known[value] && reported < mostReported {
				reported++
				l.problemAt(name, slices.Index(factor.Codes, int32(code)),
					`%s is not among the levels that "factors" lists for %s%s`,
					cells.Quote(value), cells.Quote(name.Value), source.Hint(value, levels))
			}
		}
		factor = factor.Relevel(levels)
	}
	if l.table = l.table.With(factor); len(listed) > 0 {
		l.table.Listed = append(slices.Clip(l.table.Listed), name.Value)
	}
}

// setReference moves a level to the front of a column, which was of the given kind in the source.
func (l *loader) setReference(name, level source.Text, kind table.Kind) {
	factor := l.table.Column(name.Value).Factor()
	at := slices.Index(factor.Levels, spell(kind, level.Value))
	switch {
	case at < 0:
		l.problems.Addf(level.Pos, "%s has no level %s%s", cells.Quote(name.Value), cells.Quote(level.Value),
			source.Hint(level.Value, factor.Levels))
	case factor.LevelCounts()[at] == 0 && !slices.Contains(l.table.Listed, name.Value):
		l.problems.Addf(level.Pos, "no row that passes the filter has the level %s of %s, so it cannot be the reference",
			cells.Quote(level.Value), cells.Quote(name.Value))
	default:
		levels := factor.Levels
		l.table = l.table.With(factor.Relevel(slices.Concat(levels[at:at+1], levels[:at], levels[at+1:])))
	}
}

// spell writes a listed level as a column of that kind would: 1.50 as 1.5, and true as TRUE.
func spell(kind table.Kind, level string) string {
	switch number, err := strconv.ParseFloat(level, 64); {
	case kind == table.Number && err == nil:
		return table.FormatValue(kind, number)
	case kind == table.Logical && strings.EqualFold(level[:min(len(level), 1)], "t"):
		return table.FormatValue(kind, 1)
	case kind == table.Logical && strings.EqualFold(level[:min(len(level), 1)], "f"):
		return table.FormatValue(kind, 0)
	}
	return cells.Clean(level)
}

// checkIDs requires a distinct id in every row that passed the filter.
func (l *loader) checkIDs() {
	ids := l.table.IDs
	if ids.Kind != table.Text {
		if allDistinct(ids.Values) {
			return
		}
		ids = ids.Factor()
	}
	first := make([]int32, len(ids.Levels)) // a row's number; 0 where there is none yet
	for row, code := range ids.Codes {
		switch {
		case code == table.Missing:
			l.problemAt(l.ID, row, "this row has no id in column %s", cells.Quote(l.ID.Value))
			return
		case first[code] > 0:
			l.problemAt(l.ID, row, `duplicate id %s: rows %d and %d both have it. `+
				`"id" must name each row once; for a column that groups rows, use a model's "cluster"`,
				cells.Quote(ids.Levels[code]), first[code], l.table.Number(row))
			return
		}
		first[code] = int32(l.table.Number(row))
	}
}

func allDistinct(values []float64) bool {
	if !slices.IsSorted(values) {
		values = slices.Sorted(slices.Values(values))
	}
	for i := 1; i < len(values); i++ {
		if values[i] == values[i-1] {
			return false
		}
	}
	return !math.IsNaN(values[0]) // NaN sorts first
}
