package cells

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
)

// ValueLabel names one code of a column: Number in a numeric column, or else Text.
type ValueLabel struct {
	Number float64
	Text   string
	Label  string
}

// applyLabels makes a column with value labels a factor, with levels in the order of the codes. A code
// without a label is its own level. The column is left as it is where the spec states another type
// than text, where it is the id, or where no row has a labelled code.
func (c *converter) applyLabels(column *table.Column) *table.Column {
	labels := c.sheet.ValueLabels[column.Name]
	kind, stated := c.Kinds[column.Name]
	if len(labels) == 0 || stated && kind != table.Text || column.Name == c.ID || column.Kind == table.Date {
		return column
	}
	labelOf := map[string]string{}
	for _, l := range labels {
		if column.Kind == table.Number {
			l.Text = table.FormatValue(table.Number, l.Number)
		}
		labelOf[Clean(l.Text)] = Clean(l.Label)
	}
	if column.Kind == table.Number {
		c.dropCodes(column.Values, '.')
		if !hasLabelled(column.Values, labels) {
			return column
		}
	}
	coded := column.Factor().DropUnused()
	if column.Kind == table.Text {
		coded = coded.Relevel(slices.SortedFunc(slices.Values(coded.Levels), table.CompareLevels))
	}
	var levels Dictionary
	var unlabelled []string
	recode := []int32{table.Missing} // shifted by one, for Missing
	for _, code := range coded.Levels {
		label, before := labelOf[Clean(code)], len(levels.Cells)
		if code = Clean(code); code == "" || slices.Contains(c.Missing, code) {
			recode = append(recode, table.Missing)
			continue
		}
		if recode = append(recode, levels.CodeOf(cmp.Or(label, code))); label == "" {
			unlabelled = append(unlabelled, code)
		} else if len(levels.Cells) == before {
			c.sheet.Warnf("similar_levels", "In column %s, several codes have the label %s, and are read as one level.",
				Quote(column.Name), Quote(label))
		}
	}
	if column.Kind == table.Number && len(unlabelled) > 0 && c.uses(column.Name) && !stated && !c.mayBeText(column.Name) {
		c.sheet.Warnf("numbers_as_text", "Column %s is a factor of %d levels because it has value labels, but codes such as "+
			"%s have none. "+factorOrNumber, Quote(column.Name), len(levels.Cells), unlabelled[0])
	}
	codes := make([]int32, len(coded.Codes))
	for row, code := range coded.Codes {
		codes[row] = recode[code+1]
	}
	c.sheet.Levels[column.Name] = levels.Cells
	return &table.Column{
		Name: column.Name, Kind: table.Text, Codes: codes, Levels: levels.Cells,
		Labelled: column.Kind == table.Number,
	}
}

func hasLabelled(values []float64, labels []ValueLabel) bool {
	labelled := make(map[float64]bool, len(labels))
	for _, l := range labels {
		labelled[l.Number] = true
	}
	return slices.ContainsFunc(values, func(value float64) bool { return !math.IsNaN(value) && labelled[value] })
}

// declaredOrder ranks each cell by its place among the levels that the source declares.
func declaredOrder(cells, levels []string) []float64 {
	place := make(map[string]float64, len(levels))
	for i, level := range slices.Backward(levels) {
		place[Clean(level)] = float64(i)
	}
	order := make([]float64, len(cells))
	for i, cell := range cells {
		order[i] = place[cell]
	}
	return order
}
