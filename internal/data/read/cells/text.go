package cells

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/gofreport/gofreport/internal/data/table"
)

// text is a column as distinct clean cells, in the order in which rows first have them. Whatever
// depends on a cell's spelling is then worked out once a cell, not once a row.
type text struct {
	name   string
	cells  []string
	counts []int
	codes  []int32
	order  []float64 // to sort the cells by: their values as numbers, or their places among declared levels
	merged [2]string // two spellings that became one cell

	ordered, labelled bool // as in table.Column
}

// newText takes over a column's codes.
func newText(column *table.Column, format *Format) *text {
	const unseen = -2
	t := &text{name: column.Name, codes: column.Codes, ordered: column.Ordered, labelled: column.Labelled}
	levels := column.Levels
	t.cells, t.counts = make([]string, 0, len(levels)), make([]int, 0, len(levels))
	changed := slices.ContainsFunc(levels, func(level string) bool { return Clean(level) != level })
	var distinct Dictionary
	firstLevel := make([]int32, 0, len(levels)) // of each cell
	recode := slices.Repeat([]int32{unseen}, len(levels))
	for row, old := range t.codes {
		if old == table.Missing {
			continue
		}
		if recode[old] == unseen {
			cell, code := levels[old], int32(len(t.cells))
			if changed {
				cell = Clean(cell)
			}
			switch {
			case format.missing(cell):
				code = table.Missing
			case changed: // else the levels are distinct as they are
				code = distinct.CodeOf(cell)
			}
			if int(code) == len(t.cells) {
				t.cells, t.counts, firstLevel = append(t.cells, cell), append(t.counts, 0), append(firstLevel, old)
			} else if code != table.Missing && t.merged[0] == "" &&
				norm.NFC.String(levels[firstLevel[code]]) != norm.NFC.String(levels[old]) {
				t.merged = [2]string{levels[firstLevel[code]], levels[old]}
			}
			recode[old] = code
		}
		if t.codes[row] = recode[old]; recode[old] != table.Missing {
			t.counts[recode[old]]++
		}
	}
	return t
}

func (t *text) firstRow(cell int) int { return slices.Index(t.codes, int32(cell)) }

// namesEachRow reports whether every row has a cell of its own.
func (t *text) namesEachRow() bool { return t != nil && len(t.cells) == len(t.codes) }

// asSpelled is the column with its levels unsorted, which is all that ids need.
func (t *text) asSpelled() *table.Column {
	return &table.Column{Name: t.name, Kind: table.Text, Codes: t.codes, Levels: t.cells}
}

func (t *text) withValues(kind table.Kind, byCell []float64) *table.Column {
	values := make([]float64, len(t.codes))
	for row, code := range t.codes {
		values[row] = math.NaN()
		if code != table.Missing {
			values[row] = byCell[code]
		}
	}
	return &table.Column{Name: t.name, Kind: kind, Values: values}
}

// factor sorts the cells into levels, as table.CompareLevels does, and warns of those that look alike.
func (c *converter) factor(t *text) *table.Column {
	type level struct {
		value  float64
		folded string
		prefix uint64 // of folded; it decides most comparisons without reading the text
		cell   int32
	}
	if declared := c.sheet.Levels[t.name]; declared != nil {
		t.order = declaredOrder(t.cells, declared)
	}
	sorted := make([]level, len(t.cells))
	for i, cell := range t.cells {
		sorted[i] = level{folded: strings.ToLower(cell), cell: int32(i)}
		var start [8]byte
		copy(start[:], sorted[i].folded)
		sorted[i].prefix = binary.BigEndian.Uint64(start[:])
		if t.order != nil {
			sorted[i].value = t.order[i]
		}
	}
	slices.SortFunc(sorted, func(a, b level) int {
		if a.prefix != b.prefix && t.order == nil {
			return cmp.Compare(a.prefix, b.prefix)
		}
		if order := cmp.Or(cmp.Compare(a.value, b.value), strings.Compare(a.folded, b.folded)); order != 0 {
			return order
		}
		return strings.Compare(t.cells[a.cell], t.cells[b.cell])
	})
	column := &table.Column{
		Name: t.name, Kind: table.Text, Codes: make([]int32, len(t.codes)), Levels: make([]string, len(sorted)),
		Ordered: t.ordered, Labelled: t.labelled,
	}
	recode := make([]int32, 1+len(sorted)) // shifted by one, for Missing
	recode[0] = table.Missing
	for code, level := range sorted {
		column.Levels[code], recode[1+level.cell] = t.cells[level.cell], int32(code)
	}
	for row, code := range t.codes {
		column.Codes[row] = recode[1+code]
	}
	if t.name != c.ID {
		c.warnOfLevels(t)
	}
	return column
}

func (c *converter) warnOfLevels(t *text) {
	const mostPairs = 3
	if t.merged[0] != "" {
		c.sheet.Warnf("similar_levels",
			"In column %s, %s and %s differ only in the spaces round them, and are read as one level.", Quote(t.name),
			Quote(t.merged[0]), Quote(t.merged[1]))
	}
	var pairs []string
	var keys Dictionary
	var first []string // for each key
	for _, cell := range t.cells {
		if code := keys.CodeOf(looseSpelling(cell)); int(code) == len(first) {
			first = append(first, cell)
		} else if len(pairs) < mostPairs {
			pairs = append(pairs, Quote(first[code])+" and "+Quote(cell))
		}
	}
	if pairs != nil {
		c.sheet.Warnf("similar_levels", "Column %s has levels that differ only in case, spaces, a final full stop or the "+
			"width of letters: %s. They are kept apart; if they mean the same, correct the data.", Quote(t.name),
			strings.Join(pairs, "; "))
	}
	if at := slices.IndexFunc(t.cells, c.NoValue); at >= 0 && t.cells[at] != "NA" {
		c.sheet.Warnf("missing_as_level",
			`In the text column %s, %s is a level. If it means that there is no value, list it under "missing".`, Quote(t.name),
			Quote(t.cells[at]))
	}
}

// looseSpelling drops what seldom tells levels apart: case, spaces, a final full stop, and the width of letters.
func looseSpelling(cell string) string {
	return strings.TrimRight(strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, width.Fold.String(cell)), ".。")
}
