package cells

import (
	"slices"
	"strings"
)

func (c *converter) logicals(t *text, stated bool) ([]float64, *cellError) {
	// F alone is more likely a sex than a logical.
	letters := slices.Contains(t.cells, "T") && slices.Contains(t.cells, "F")
	values, count := c.read(t, stated, func(i int) (float64, bool) {
		switch cell := t.cells[i]; strings.ToLower(cell) {
		case "true":
			return 1, true
		case "false":
			return 0, true
		case "t", "yes", "y", "1":
			return 1, stated || letters && cell == "T"
		case "f", "no", "n", "0":
			return 0, stated || letters && cell == "F"
		}
		return 0, false
	})
	switch {
	case count.bad == 0 && (count.good > 0 || stated):
		return values, nil
	case stated:
		return nil, t.wrongKind(count, "true or false")
	}
	return nil, nil
}
