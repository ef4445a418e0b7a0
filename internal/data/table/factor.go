package table

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
)

// CompareLevels orders text without regard to case, and by bytes where that leaves a tie.
func CompareLevels(a, b string) int {
	return cmp.Or(strings.Compare(strings.ToLower(a), strings.ToLower(b)), strings.Compare(a, b))
}

// Factor returns the column as Text, with a level for each value in ascending order.
// A Text column is returned as it is.
func (c *Column) Factor() *Column {
	if c.Kind == Text {
		return c
	}
	codeOf := map[float64]int32{}
	for _, value := range c.Values {
		if !math.IsNaN(value) {
			codeOf[value] = 0
		}
	}
	factor := &Column{Name: c.Name, Kind: Text, Codes: make([]int32, len(c.Values))}
	for _, value := range slices.Sorted(maps.Keys(codeOf)) {
		// Values that print alike are one level, as in R.
		if level := FormatValue(c.Kind, value); len(factor.Levels) == 0 || level != factor.Levels[len(factor.Levels)-1] {
			factor.Levels = append(factor.Levels, level)
		}
		codeOf[value] = int32(len(factor.Levels) - 1)
	}
	for row, value := range c.Values {
		factor.Codes[row] = Missing
		if !math.IsNaN(value) {
			factor.Codes[row] = codeOf[value]
		}
	}
	return factor
}

// Relevel returns a Text column with the given levels. A value that is not among them becomes missing.
func (c *Column) Relevel(levels []string) *Column {
	if slices.Equal(levels, c.Levels) {
		return c
	}
	position := make(map[string]int32, len(levels))
	for code, level := range levels {
		position[level] = int32(code)
	}
	recode := make([]int32, len(c.Levels)+1) // shifted by one, for Missing
	recode[0] = Missing
	for code, level := range c.Levels {
		recode[code+1] = Missing
		if at, ok := position[level]; ok {
			recode[code+1] = at
		}
	}
	codes := make([]int32, len(c.Codes))
	for row, code := range c.Codes {
		codes[row] = recode[code+1]
	}
	return &Column{Name: c.Name, Kind: Text, Codes: codes, Levels: levels, Labelled: c.Labelled}
}

// LevelCounts counts the rows of each level of a Text column.
func (c *Column) LevelCounts() []int {
	counts := make([]int, len(c.Levels))
	for _, code := range c.Codes {
		if code != Missing {
			counts[code]++
		}
	}
	return counts
}

// DropUnused returns a Text column without the levels that no row has.
func (c *Column) DropUnused() *Column {
	var used []string
	for code, count := range c.LevelCounts() {
		if count > 0 {
			used = append(used, c.Levels[code])
		}
	}
	return c.Relevel(used)
}
