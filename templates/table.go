package templates

import (
	"fmt"
	"html/template"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

const (
	mostRows     = 1000 // of a table in the page
	mostRowsOpen = 24   // a longer table scrolls
)

type tableView struct {
	Number                        int
	Anchor, Title, RowLabel, Note string
	Columns                       []columnView
	Rows                          []rowView
	Long                          bool
	// Folded says that it is closed until it is asked for.
	Folded bool
}

type columnView struct {
	Label string
	Text  bool
}

type rowView struct {
	Name   string
	Anchor string        // of the model that the row stands for, if any
	Cells  template.HTML // the td elements; a number's holds all its digits in data-value
}

func (c *composer) table(layout result.TableLayout, rows []result.Row, owner string) tableView {
	c.tables++
	view := tableView{
		Number: c.tables, Anchor: c.links.fresh("table", owner+" "+layout.Key),
		Title: layout.Title, RowLabel: layout.RowLabel, Note: layout.Note, Long: len(rows) > mostRowsOpen,
		Folded: layout.Key == votesTable,
	}
	if len(rows) > mostRows {
		view.Note = strings.TrimSpace(fmt.Sprintf("%s Shows the first %d of %s; results.json has them all.", view.Note,
			mostRows, content.Plural(len(rows), "row")))
		rows = rows[:mostRows]
	}
	cells := make([][]byte, len(rows))
	for _, field := range layout.Columns {
		text := field.Style == result.StyleText || field.Style == result.StyleVerdict
		view.Columns = append(view.Columns, columnView{field.Label, text})
		if text {
			appendTexts(cells, rows, field)
		} else {
			appendNumbers(cells, rows, field, layout.Columns)
		}
	}
	for i := range rows {
		view.Rows = append(view.Rows, rowView{rows[i].Name, c.modelAnchors[rows[i].Texts["model"]], template.HTML(cells[i])})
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
		class := "text"
		if len(rows[i].Texts[field.Key]) > 40 {
			class += " sentence"
		}
		cells[i] = fmt.Appendf(cells[i], `<td class="%s">%s</td>`, class, text)
	}
}

func appendNumbers(cells [][]byte, rows []result.Row, field result.Field, columns []result.Field) {
	var alike []float64
	for _, other := range columns {
		if other.Style == field.Style && quantity(other.Key) == quantity(field.Key) {
			for i := range rows {
				alike = append(alike, content.Number(rows[i].Numbers, other.Key))
			}
		}
	}
	write := columnFormat(alike, field.Style)
	for i := range rows {
		value := content.Number(rows[i].Numbers, field.Key)
		cells[i] = fmt.Appendf(cells[i], `<td data-value="%s">%s</td>`, exact(value), template.HTMLEscapeString(write(value)))
	}
}

// quantity is the same for an estimate, its standard error and its limits, which share their decimals.
func quantity(key string) string {
	switch key {
	case "se", "lower", "upper":
		return "estimate"
	case "low", "high":
		return "ratio"
	}
	return strings.TrimSuffix(strings.TrimSuffix(key, "_lower"), "_upper")
}

// exact writes a number as results.json does, or nothing for one that does not exist.
func exact(x float64) string {
	if !finite(x) {
		return ""
	}
	text, _ := result.Number(x).MarshalJSON() // never fails
	return string(text)
}
