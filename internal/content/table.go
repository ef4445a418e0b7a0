package content

import (
	"math"

	"github.com/gofreport/gofreport/result"
)

// Table adds rows to one of a Builder's tables.
type Table struct {
	builder *Builder
	index   int
}

// Table starts a table. No column may have the key "name", which holds the row's name.
func (b *Builder) Table(key, title, rowLabel string, columns ...result.Field) Table {
	if b.content.Tables == nil {
		b.content.Tables = map[string][]result.Row{}
	}
	b.content.Tables[key] = []result.Row{}
	layouts := &b.content.Layout.Tables
	*layouts = append(*layouts, result.TableLayout{Key: key, Title: title, RowLabel: rowLabel, Columns: columns})
	return Table{b, len(*layouts) - 1}
}

func (t Table) layout() *result.TableLayout { return &t.builder.content.Layout.Tables[t.index] }

// Note sets the sentence shown under the table.
func (t Table) Note(note string) { t.layout().Note = note }

// Add appends a row. The numbers fill the number columns in order, and those left over are NaN.
// Text columns are set through the returned row's Texts.
func (t Table) Add(name string, numbers ...float64) result.Row {
	layout := t.layout()
	row := result.Row{Name: name, Numbers: map[string]result.Number{}, Texts: map[string]string{}}
	for _, column := range layout.Columns {
		switch {
		case column.Style == result.StyleText || column.Style == result.StyleVerdict:
			row.Texts[column.Key] = ""
		case len(numbers) == 0:
			row.Numbers[column.Key] = result.Number(math.NaN())
		default:
			row.Numbers[column.Key], numbers = result.Number(numbers[0]), numbers[1:]
		}
	}
	tables := t.builder.content.Tables
	tables[layout.Key] = append(tables[layout.Key], row)
	return row
}
