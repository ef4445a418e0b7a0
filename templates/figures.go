package templates

import (
	"fmt"
	"html/template"
	"maps"
	"math"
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
}

type chartView struct {
	*result.Chart
	Number int
	Anchor string
	Scope  string // charts of one scope share the names of their rows
	Wide   bool
	Height int
	Option template.JS
}

func (c *composer) figures(content *result.Content, owner, scope string) figures {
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
		view := &chartView{Chart: plot, Number: c.charts, Anchor: c.links.fresh("chart", owner+" "+plot.Name), Scope: scope}
		view.Wide, view.Height = chart.Shape(plot)
		f.Charts, c.drawn = append(f.Charts, view), append(c.drawn, view)
	}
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

// withVotes returns a check's content with its votes as the first table.
func withVotes(c *result.Check) result.Content {
	content := c.Content
	if len(c.Votes) == 0 {
		return content
	}
	const key = "votes cast"
	var rows []result.Row
	for _, v := range c.Votes {
		rows = append(rows, result.Row{
			Name: v.Name, Texts: map[string]string{"verdict": string(v.Verdict)},
			Numbers: map[string]result.Number{"p": v.P, "adjusted": v.Adjusted, "effect": v.Effect, "tolerance": v.Tolerance},
		})
	}
	style, note := effectStyle(&c.Layout), ""
	if slices.ContainsFunc(c.Votes, func(v result.Vote) bool {
		return v.Verdict == result.Pass && math.Abs(float64(v.Effect)) > float64(v.Tolerance)
	}) {
		note = "An effect beyond the tolerance counts only where the adjusted p shows that it is more than chance."
	}
	content.Tables = map[string][]result.Row{key: rows}
	maps.Copy(content.Tables, c.Tables)
	content.Layout.Tables = append([]result.TableLayout{{
		Key: key, Title: "Tests that decide the verdict", RowLabel: "Test", Note: note,
		Columns: []result.Field{
			{Key: "verdict", Label: "Verdict", Style: result.StyleVerdict}, // first, so that a phone shows it
			{Key: "p", Label: "p", Style: result.StyleP}, {Key: "adjusted", Label: "Adjusted p", Style: result.StyleP},
			{Key: "effect", Label: "Effect", Style: style}, {Key: "tolerance", Label: "Tolerance", Style: style},
		},
	}}, c.Layout.Tables...)
	return content
}

// effectStyle is a percentage where the check itself writes its effect as one.
func effectStyle(layout *result.Layout) result.Style {
	fields := slices.Clone(layout.Values)
	for _, table := range layout.Tables {
		fields = append(fields, table.Columns...)
	}
	if slices.ContainsFunc(fields, func(f result.Field) bool {
		return f.Key == "effect" && f.Style == result.StylePercent
	}) {
		return result.StylePercent
	}
	return ""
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

func number(row *result.Row, key string) float64 {
	if value, ok := row.Numbers[key]; ok {
		return float64(value)
	}
	return math.NaN()
}
