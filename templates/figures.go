package templates

import (
	"fmt"
	"html/template"
	"maps"
	"slices"

	"github.com/gofreport/gofreport/result"
	"github.com/gofreport/gofreport/templates/internal/chart"
)

// figures is a result.Content, ready to show.
type figures struct {
	Warnings []result.Warning
	Values   []fact
	Tables   []tableView
	Charts   []*chartView
	// OpenCharts and MoreCharts divide Charts into those that are shown and those that are folded away.
	OpenCharts, MoreCharts []*chartView
	// ChartsFirst puts the charts before the numbers, as the evidence for a finding.
	ChartsFirst bool
}

type chartView struct {
	*result.Chart
	Number int
	Anchor string
	Scope  string // charts of one scope share the names of their rows
	Model  string // empty outside a model
	Wide   bool
	Height int
	Option template.JS
}

// figures prepares the content of a model or one of its checks, or with a nil model that of a section.
func (c *composer) figures(content *result.Content, owner string, model *modelView) figures {
	f := figures{Warnings: content.Warnings}
	layout := completeLayout(content)
	for _, field := range layout.Values {
		if value, ok := content.Values[field.Key]; ok && finite(float64(value)) {
			f.Values = append(f.Values, fact{Label: field.Label, Text: format(float64(value), field.Style)})
		}
	}
	for _, table := range layout.Tables {
		if rows := content.Tables[table.Key]; len(rows) > 0 {
			f.Tables = append(f.Tables, c.table(table, rows, owner))
		}
	}
	for i := range content.Charts {
		plot := &content.Charts[i]
		c.charts++
		view := &chartView{Chart: plot, Number: c.charts, Anchor: c.links.fresh("chart", owner+" "+plot.Name), Scope: owner}
		if model != nil {
			view.Scope, view.Model = model.Anchor, model.Name
		}
		view.Wide, view.Height = chart.Shape(plot)
		f.Charts, c.drawn = append(f.Charts, view), append(c.drawn, view)
	}
	f.OpenCharts = f.Charts
	return f
}

// completeLayout adds the values and tables that the layout does not mention, under their keys.
func completeLayout(content *result.Content) result.Layout {
	layout := result.Layout{Values: slices.Clone(content.Layout.Values), Tables: slices.Clone(content.Layout.Tables)}
	for _, key := range slices.Sorted(maps.Keys(content.Values)) {
		inVotes := key == "effect" || key == "tolerance"
		if !inVotes && !slices.ContainsFunc(layout.Values, func(f result.Field) bool { return f.Key == key }) {
			layout.Values = append(layout.Values, result.Field{Key: key, Label: key})
		}
	}
	for _, key := range slices.Sorted(maps.Keys(content.Tables)) {
		rows := content.Tables[key]
		if len(rows) == 0 || slices.ContainsFunc(layout.Tables, func(t result.TableLayout) bool { return t.Key == key }) {
			continue
		}
		table := result.TableLayout{Key: key, Title: key}
		for _, column := range slices.Sorted(maps.Keys(rows[0].Numbers)) {
			table.Columns = append(table.Columns, result.Field{Key: column, Label: column})
		}
		for _, column := range slices.Sorted(maps.Keys(rows[0].Texts)) {
			table.Columns = append(table.Columns, result.Field{Key: column, Label: column, Style: result.StyleText})
		}
		layout.Tables = append(layout.Tables, table)
	}
	return layout
}

func encodeCharts(views []*chartView) error {
	for _, view := range views {
		option, err := chart.Encode(view.Chart)
		if err != nil {
			return fmt.Errorf("chart %q: %w", view.Title, err)
		}
		view.Option = template.JS(option)
	}
	return nil
}
