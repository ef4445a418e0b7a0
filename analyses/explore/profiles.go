package explore

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/result"
)

// stacked turns a row a subject, with a column a time, into a point for each.
func (o *options) stacked(rows *frame.Frame, groups *table.Column, ys []*table.Column) *points {
	time, value := &table.Column{Name: "Time"}, &table.Column{Name: "Value"}
	var of []int32
	for k, y := range ys {
		at := float64(k)
		if o.Times != nil {
			at = o.Times[k]
		}
		_, values := plot.Axis(y)
		for row := range rows.Len {
			time.Values, value.Values, of = append(time.Values, at), append(value.Values, values[row]), append(of, int32(row))
		}
	}
	p := o.newPoints(time, value, groups.Take(of), func(i int) string { return rows.ID(int(of[i])) })
	p.subjects = &table.Column{Kind: table.Text, Codes: of}
	p.yAxis.Title = ys[0].Name + " … " + ys[len(ys)-1].Name
	return p
}

// profiles draws each subject's line, and each group's means.
func (p *points) profiles() []result.Chart {
	const mostPoints = 3000
	groups, note := p.byGroup()
	name := p.yAxis.Title + "~" + p.xAxis.Title
	subjects := result.Chart{
		Name: "subjects:" + name, Title: "Profiles by subject", X: p.xAxis, Y: p.yAxis, Note: note,
		Reading: "Each line is one subject. Lines that keep their order mean that a subject's values are correlated.",
	}
	means := result.Chart{
		Name: "means:" + name, Title: "Profiles by group mean", X: p.xAxis, Y: p.yAxis, Note: note,
		Reading: "Each line joins a group's arithmetic means at each time.",
	}
	if len(groups) > 1 {
		subjects.Reading += " Click a group in the legend to hide it."
	}
	for group, members := range groups {
		p.sortByX(members)
		lines, cut := p.subjectLines(members, mostPoints/len(groups))
		if cut > 0 {
			subjects.Note = strings.TrimSpace(subjects.Note + fmt.Sprintf(" Leaves out %d subjects of %s.", cut,
				p.groups.Levels[group]))
		}
		mean := p.meanLine(members)
		lines.Name, lines.Group, mean.Name, mean.Group = p.groups.Levels[group], group, p.groups.Levels[group], group
		subjects.Series, means.Series = append(subjects.Series, lines), append(means.Series, mean)
	}
	return []result.Chart{subjects, means}
}

// subjectLines is one series with a gap after each subject. It counts the subjects beyond the budget.
func (p *points) subjectLines(members []int32, budget int) (lines result.Series, cut int) {
	visits := map[int32][]int32{}
	for _, i := range members {
		if subject := p.subjects.Codes[i]; subject != table.Missing {
			visits[subject] = append(visits[subject], i)
		}
	}
	var x, y []float64
	for _, subject := range slices.Sorted(maps.Keys(visits)) {
		if len(x) > budget {
			cut++
			continue
		}
		own := plot.Line("", table.Take(p.x, visits[subject]), table.Take(p.y, visits[subject]))
		x, y = append(append(x, own.X...), own.X[len(own.X)-1]), append(append(y, own.Y...), math.NaN())
	}
	return result.Series{Mark: result.MarkLine, X: x, Y: y}, cut
}

func (p *points) meanLine(sorted []int32) result.Series {
	var x, means []float64
	count := 0.0
	for _, i := range sorted {
		if len(x) == 0 || p.x[i] != x[len(x)-1] {
			x, means, count = append(x, p.x[i]), append(means, 0), 0
		}
		count++
		means[len(x)-1] += (p.y[i] - means[len(x)-1]) / count
	}
	return plot.FitLine("", x, means)
}
