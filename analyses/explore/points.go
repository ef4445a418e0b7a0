package explore

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// points are the values of one chart.
type points struct {
	x, y             []float64
	xAxis, yAxis     result.Axis
	groups, subjects *table.Column
	id               func(point int) string
}

func (o *options) newPoints(x, y, groups *table.Column, id func(int) string) *points {
	p := &points{groups: groups, id: id}
	p.xAxis, p.x = plot.Axis(x)
	p.yAxis, p.y = plot.Axis(y)
	if levels := p.yAxis.Categories; levels != nil {
		p.yAxis = result.Axis{Title: y.Name + " is " + levels[len(levels)-1]}
	}
	if slices.Contains(o.Log, "x") && x.Kind == table.Number {
		p.xAxis.Scale = result.ScaleLog
	}
	if slices.Contains(o.Log, "y") && y.Kind == table.Number {
		p.yAxis.Scale = result.ScaleLog
	}
	return p
}

func shows(axis result.Axis, value float64) bool {
	return kernel.Finite(value) && (axis.Scale != result.ScaleLog || value > 0)
}

// byGroup lists each group's points that can be drawn, and says how many cannot.
func (p *points) byGroup() (members [][]int32, note string) {
	members = make([][]int32, len(p.groups.Levels))
	lost := 0
	for i, group := range p.groups.Codes {
		if group != table.Missing && shows(p.xAxis, p.x[i]) && shows(p.yAxis, p.y[i]) {
			members[group] = append(members[group], int32(i))
		} else {
			lost++
		}
	}
	if lost > 0 {
		note = fmt.Sprintf("Leaves out %s with a value that is missing, or 0 or less on a log axis.",
			content.Plural(lost, "point"))
	}
	return members, note
}

func (p *points) sortByX(members []int32) {
	slices.SortStableFunc(members, func(a, b int32) int { return cmp.Compare(p.x[a], p.x[b]) })
}

// scaled applies a function to values that lie on a log axis.
func scaled(axis result.Axis, values []float64, f func(float64) float64) []float64 {
	if axis.Scale != result.ScaleLog {
		return values
	}
	mapped := make([]float64, len(values))
	for i, value := range values {
		mapped[i] = f(value)
	}
	return mapped
}

func (p *points) chart(o *options) result.Chart {
	chart := result.Chart{
		Name: p.yAxis.Title + "~" + p.xAxis.Title, Title: p.yAxis.Title + " against " + p.xAxis.Title, X: p.xAxis, Y: p.yAxis,
		Reading: "Each point is a row. A line is a loess smooth, or joins the means of the levels. No other covariate is " +
			"allowed for.",
	}
	groups, note := p.byGroup()
	thinned := ""
	for group, members := range groups {
		name := p.groups.Levels[group]
		var series []result.Series
		if o.Plot.Value == "series" {
			p.sortByX(members)
			series = append(series, plot.Line(name, table.Take(p.x, members), table.Take(p.y, members)))
			chart.Reading = "The rows, joined in order. Look for trends, seasons and sudden changes."
		} else {
			x, y := table.Take(p.x, members), table.Take(p.y, members)
			dots, cut := plot.ScatterWithin(plot.Budget/len(groups), name, x, y, func(i int) string {
				return p.id(int(members[i]))
			})
			if series = append(series, dots); cut != "" {
				thinned = "The points are thinned; the extremes are kept, and the smooth uses all."
			}
			if o.Smooth {
				series = append(series, p.smooth(name, x, y, o.Span)...)
			}
		}
		for _, s := range series {
			s.Group = group
			chart.Series = append(chart.Series, s)
		}
	}
	chart.Note = strings.TrimSpace(note + " " + thinned)
	return chart
}

func (p *points) smooth(name string, x, y []float64, span float64) []result.Series {
	lines := plot.Smooth(name, p.xAxis, scaled(p.xAxis, x, math.Log), scaled(p.yAxis, y, math.Log), nil, span)
	for k := range lines {
		lines[k].X, lines[k].Y = plot.Round(scaled(p.xAxis, lines[k].X, math.Exp)),
			plot.Round(scaled(p.yAxis, lines[k].Y, math.Exp))
	}
	return lines
}
