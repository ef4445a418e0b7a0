package templates

import (
	"fmt"
	"html/template"
	"strings"

	"github.com/gofreport/gofreport/result"
)

const (
	mostRows     = 1000 // of a table in the page
	mostRowsOpen = 30   // a longer table scrolls
)

type tableView struct {
	Number                        int
	Anchor, Title, RowLabel, Note string
	Columns                       []columnView
	Rows                          []rowView
	Long                          bool
}

type columnView struct {
	Label string
	Text  bool
}

type rowView struct {
	Name  string
	Cells template.HTML // the td elements; a number's holds all its digits in data-value
}

func (c *composer) table(layout result.TableLayout, rows []result.Row, owner string) tableView {
	c.tables++
	view := tableView{
		Number: c.tables, Anchor: c.links.fresh("table", owner+" "+layout.Key),
		Title: layout.Title, RowLabel: layout.RowLabel, Note: layout.Note, Long: len(rows) > mostRowsOpen,
	}
	if len(rows) > mostRows {
		view.Note = strings.TrimSpace(fmt.Sprintf("%s Shows the first %d of %s; results.json has them all.", view.Note, mostRows, plural(len(rows), "row")))
		rows = rows[:mostRows]
	}
	cells := make([][]byte, len(rows))
	for _, field := range layout.Columns {
		text := field.Style == result.StyleText || field.Style == result.StyleVerdict
		view.Columns = append(view.Columns, columnView{field.Label, text})
		if text {
			appendTexts(cells, rows, field)
		} else {
			appendNumbers(cells, rows, field)
		}
	}
	for i := range rows {
		view.Rows = append(view.Rows, rowView{rows[i].Name, template.HTML(cells[i])})
	}
	return view
}

func appendTexts(cells [][]byte, rows []result.Row, field result.Field) {
	for i := range rows {
		text := rows[i].Texts[field.Key]
		if field.Style == result.StyleVerdict {
			text = string(badge(result.Verdict(text)))
		} else {
			text = template.HTMLEscapeString(text)
		}
		cells[i] = fmt.Appendf(cells[i], `<td class="text">%s</td>`, text)
	}
}

func appendNumbers(cells [][]byte, rows []result.Row, field result.Field) {
	values := make([]float64, len(rows))
	for i := range rows {
		values[i] = number(&rows[i], field.Key)
	}
	write := columnFormat(values, field.Style)
	for i, value := range values {
		cell := append(cells[i], `<td data-value="`...)
		if finite(value) {
			cell = append(cell, exact(value)...)
		}
		cell = append(append(cell, `">`...), template.HTMLEscapeString(write(value))...)
		cells[i] = append(cell, "</td>"...)
	}
}

// exact writes a number as results.json does.
func exact(x float64) string {
	text, _ := result.Number(x).MarshalJSON() // never fails
	return string(text)
}
