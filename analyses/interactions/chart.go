package interactions

import (
	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/result"
)

// group is one line of the chart: the effect of one term within a group of the other.
type group struct {
	name  string
	cells []added.Cell
	added.Curves
}

// variety ranks a column for the horizontal axis: a number with many values, then the factor with more levels.
func variety(column *table.Column) int {
	const many = 1 << 30
	if column.Kind != table.Text && table.HasDistinct(column.Values, 3) {
		return many
	}
	return max(len(column.Levels), 2)
}

// describe adds the sentences, and the chart of one term's effect in each group of the other.
func (p pair) describe(t *added.Tester, test *added.Test, e *added.Explanation) {
	const bins, thirds, mostLevels, mostGroups = 5, 3, 12, 6
	a, b := p.a.Column(t.Rows), p.b.Column(t.Rows)
	if variety(b) > variety(a) {
		a, b = b, a
	}
	choose := func(column *table.Column, forNumbers, forLevels int) added.Grouping {
		if column.Kind == table.Text {
			return t.Group(column, forLevels)
		}
		return t.Group(column, forNumbers)
	}
	along, within := choose(a, bins, mostLevels), choose(b, thirds, mostGroups)
	chart := result.Chart{
		Name: p.name(), Title: "Effect of " + a.Name + " by " + b.Name, X: along.Axis,
		Y: result.Axis{Title: "Effect on the linear predictor"},
		Reading: "The points are mean partial residuals in groups of rows. Without an interaction each solid line " +
			"follows its dashed one, which is what the model assumes.",
	}
	if len(a.Levels) > mostLevels || len(b.Levels) > mostGroups {
		chart.Note = "Shows the levels with the most weight."
	}
	var groups []group
	for k, cells := range t.Partial(test, []int{p.a.Index, p.b.Index}, along, within) {
		if len(cells) == 0 {
			continue
		}
		smooth := make([]float64, len(cells))
		for i, cell := range cells {
			smooth[i] = cell.Residual
		}
		if along.X != nil {
			smooth = added.Smooth(cells, added.Places(cells))
		}
		g := group{groupName(b, within, k), cells, added.NewCurves(cells, smooth)}
		groups = append(groups, g)
		for _, series := range []result.Series{
			added.Means(g.name, cells), plot.ReferenceLine(g.name, g.X, g.Assumed), plot.FitLine(g.name, g.X, g.Fitted),
		} {
			series.Group = k
			chart.Series = append(chart.Series, series)
		}
	}
	e.Summary, e.Advice = p.explain(a, b, along, groups, t.Size(test))
	e.Charts = []result.Chart{chart}
}
