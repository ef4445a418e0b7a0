package templates

import (
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

type dataView struct {
	*result.Data
	Anchor    string
	Notes     template.HTML
	Counts    []fact
	Number    int // of the table of variables
	Variables []variableView
	Labelled  bool // some variable has a label, or another name in the source
}

type variableView struct {
	*result.Variable
	Range     string
	Histogram string // an SVG path in a box of 100 by 20
	Described string // the histogram in words
}

func (c *composer) data(d *result.Data) dataView {
	view := dataView{Data: d, Anchor: c.links.of("data", d.Name), Notes: c.notes.render(d.Notes), Counts: []fact{
		{Label: "Rows read", Text: content.Whole(d.RowsRead)},
		{Label: "Filtered out", Text: content.Whole(max(0, d.RowsRead-d.Rows))},
		{Label: "Rows kept", Text: content.Whole(d.Rows)},
	}}
	if len(d.Variables) > 0 {
		c.tables++
		view.Number = c.tables
	}
	for i := range d.Variables {
		v := &d.Variables[i]
		view.Labelled = view.Labelled || v.Label != "" || v.Header != ""
		view.Variables = append(view.Variables, variableView{v, valueRange(v), histogram(v), describeCounts(v)})
	}
	return view
}

func valueRange(v *result.Variable) string {
	const mostNamed = 4
	switch {
	case v.Min != "" && v.Min == v.Max:
		return v.Min
	case v.Min != "":
		return v.Min + " to " + v.Max
	case len(v.Labels) > 0 && max(v.Levels, len(v.Labels)) <= mostNamed:
		return strings.Join(v.Labels, ", ")
	case v.Levels > 0:
		return content.Plural(v.Levels, "level")
	}
	return absent
}

// histogram gives every bar that is not empty a least height, so that rare values show.
func histogram(v *result.Variable) string {
	if len(v.Counts) == 0 {
		return ""
	}
	tallest, step, fill := float64(slices.Max(v.Counts)), min(100/float64(len(v.Counts)), 25), 0.9
	if len(v.Labels) > 0 {
		fill = 0.7
	}
	var path []byte
	for i, n := range v.Counts {
		if n > 0 {
			path = fmt.Appendf(path, "M%.1f 20v-%.1fh%.1fV20z", float64(i)*step, max(1, 20*float64(n)/tallest), step*fill)
		}
	}
	return string(path)
}

func describeCounts(v *result.Variable) string {
	parts := make([]string, len(v.Counts))
	for i, n := range v.Counts {
		if parts[i] = content.Whole(n); i < len(v.Labels) {
			parts[i] = v.Labels[i] + ": " + parts[i]
		}
	}
	if len(v.Labels) > 0 {
		return strings.Join(parts, "; ")
	}
	return "Rows in equal bins: " + strings.Join(parts, "; ")
}
