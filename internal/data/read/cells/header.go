package cells

import (
	"regexp"
	"slices"
	"strings"
)

// MostTitleRows is how far down the header is looked for.
const MostTitleRows = 100

// FindHeader picks the header from a source's first rows, and scores the requested names in it: 2 for
// each, or 1 in another letter case. It is the row with the highest score; failing that, the first
// that is about as full as the rest.
func FindHeader(rows [][]string, request *Request) (at, matches int) {
	filled := make([]int, len(rows))
	fullest := 0
	folded := map[string]bool{}
	for _, name := range request.spelledNames() {
		folded[strings.ToLower(name)] = true
	}
	for i, row := range rows[:min(len(rows), MostTitleRows)] {
		named, score := map[string]bool{}, 0
		for _, cell := range row {
			if cell = Clean(cell); cell != "" {
				filled[i]++
			}
			switch {
			case named[cell]:
			case request.Names(cell):
				named[cell], score = true, score+2
			case folded[strings.ToLower(cell)]:
				named[cell], score = true, score+1
			}
		}
		fullest = max(fullest, filled[i])
		// A title may hold a name too, but it has few cells.
		if score > matches || score == matches && matches > 0 && filled[i] >= 2*filled[at] {
			at, matches = i, score
		}
	}
	if matches > 0 {
		return at, matches
	}
	for i, row := range rows {
		if 2*filled[i] > fullest || filled[i] == fullest-1 && len(row) > 1 && Clean(row[0]) == "" {
			return i, 0
		}
	}
	return 0, 0
}

// HeaderNames cleans a header's cells, and names a first column that has no name.
func HeaderNames(row []string) []string {
	names := make([]string, len(row))
	for i, cell := range row {
		names[i] = Clean(cell)
	}
	if len(names) > 1 && names[0] == "" {
		names[0] = RowNames
	}
	return names
}

// AreNames reports whether the first cells of a column of row names hold text, and not row numbers.
func AreNames(column []string) bool {
	return slices.ContainsFunc(column, func(cell string) bool { return digitsAt(cell) < len(cell) })
}

var totalLabel = regexp.MustCompile(
	`(?i)^((grand |overall )?totals?|sum|summe|gesamt|gesamtergebnis|totaal|totale|totalt)\s*:?$`)

// TotalAt finds the cell that marks a last row as one of totals, or returns -1. A word that
// other rows have in that place is only a level.
func TotalAt(last []string, others [][]string) int {
	place := slices.IndexFunc(last, func(cell string) bool { return Clean(cell) != "" })
	if place < 0 || !totalLabel.MatchString(Clean(last[place])) {
		return -1
	}
	for _, row := range others {
		if place < len(row) && row[place] == last[place] {
			return -1
		}
	}
	return place
}

// TotalMessage is the error for a row that TotalAt finds.
const TotalMessage = `the last row looks like a total; set "footer: 1" to leave it out, or "footer: 0" to keep it`
