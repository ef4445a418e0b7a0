package interactions

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
)

func passed(tested []string, screenedOut int) string {
	if len(tested) == 1 && screenedOut == 0 {
		return "The test does not show the interaction " + tested[0] + "."
	}
	return "No test shows an interaction in " + content.Plural(len(tested)+screenedOut, "pair") + " of terms."
}

func poolingNote(pooled []string, most int) string {
	if len(pooled) == 0 {
		return ""
	}
	return fmt.Sprintf(" For %s the lighter levels were pooled, to keep within %d degrees of freedom.",
		content.List(pooled), most)
}

func warnUnscreened(finding *check.Finding, unscreened []string) {
	if len(unscreened) > 0 {
		finding.Warn("left_out", "The model has too many terms to screen every pair. Left out are those with the "+
			"weakest effects: %s.", content.List(unscreened))
	}
}

// groupName says which rows are in group k of a column.
func groupName(column *table.Column, g added.Grouping, k int) string {
	if g.X == nil {
		return column.Name + " is " + g.Axis.Categories[k]
	}
	edge := func(k int) string {
		if column.Kind == table.Date {
			return content.Date(g.Edges[k])
		}
		return content.Figure(g.Edges[k])
	}
	switch {
	case !table.HasDistinct(g.X, g.Count+1):
		return column.Name + " is " + edge(k)
	case k == 0:
		return column.Name + " ≤ " + edge(k)
	case k == g.Count-1:
		return column.Name + " > " + edge(k-1)
	}
	return edge(k-1) + " < " + column.Name + " ≤ " + edge(k)
}

func (p pair) explain(a, b *table.Column, along added.Grouping, groups []group, size string) (summary, advice string) {
	detail := largestGap(a, along, groups)
	if along.X != nil {
		detail = extremeSlopes(groups)
	}
	return fmt.Sprintf("The effect of %s depends on %s%s; their product %s", a.Name, b.Name, detail, size),
		"Add " + p.name() + " to the formula. If several pairs fail together, try another link or scale of the " +
			"response first."
}

// extremeSlopes names the groups with the least and the greatest mean slope, as a clause.
func extremeSlopes(groups []group) string {
	var least, most string
	low, high := math.Inf(1), math.Inf(-1)
	for _, g := range groups {
		last := len(g.X) - 1
		slope := (g.Fitted[last] - g.Fitted[0]) / (g.X[last] - g.X[0])
		if slope < low {
			low, least = slope, g.name
		}
		if slope > high {
			high, most = slope, g.name
		}
	}
	if least == most {
		return ""
	}
	return fmt.Sprintf(": its slope is about %s where %s, and %s where %s", content.Figure(low), least,
		content.Figure(high), most)
}

// largestGap names the cell of two factors that lies the most standard errors from the model, as a clause.
func largestGap(a *table.Column, along added.Grouping, groups []group) (clause string) {
	largest := 0.0
	for _, g := range groups {
		for _, c := range g.cells {
			if size := math.Abs(c.Residual / c.Margin); size > largest && along.X == nil {
				direction := "low"
				if c.Residual < 0 {
					direction = "high"
				}
				largest, clause = size, fmt.Sprintf(": the model is too %s where %s is %s and %s", direction, a.Name,
					along.Axis.Categories[int(c.X)], g.name)
			}
		}
	}
	return clause
}
