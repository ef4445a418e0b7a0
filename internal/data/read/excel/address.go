package excel

import (
	"strconv"
	"strings"
)

// area is a range of cells. Places count from 0, and rows from 1.
type area struct{ left, right, top, bottom int }

func (a area) hasPlace(place int) bool { return place >= a.left && place <= a.right }

// parseArea reads a range such as A2:C5.
func parseArea(text string) (a area, ok bool) {
	from, to, _ := strings.Cut(text, ":")
	var okTo bool
	a.left, a.top, ok = parseAddress(from)
	a.right, a.bottom, okTo = parseAddress(to)
	return a, ok && okTo
}

// parseAddress reads a cell's name, such as B7.
func parseAddress(name string) (place, row int, ok bool) {
	const mostLetters = 3
	name = strings.ToUpper(strings.ReplaceAll(name, "$", ""))
	letters := 0
	for ; letters < min(len(name), mostLetters) && name[letters] >= 'A' && name[letters] <= 'Z'; letters++ {
		place = 26*place + int(name[letters]-'A') + 1
	}
	row, err := strconv.Atoi(name[letters:])
	return place - 1, row, letters > 0 && err == nil && row > 0
}

// address names a cell.
func address(place, row int) string {
	name := strconv.Itoa(row)
	for ; place >= 0; place = place/26 - 1 {
		name = string(rune('A'+place%26)) + name
	}
	return name
}
