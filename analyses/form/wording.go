package form

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
)

func passed(names []string) string {
	return "No test shows another shape for the effect of " + content.List(names) + "."
}

func (c *covariate) explain(curves added.Curves, size string) (summary, advice string) {
	if !c.linear {
		return fmt.Sprintf("The effect of %s has another shape than its terms allow: a spline %s", c.Name, size),
			"Give it a more flexible form, such as " + c.richerSpline() + "."
	}
	summary = fmt.Sprintf("The effect of %s is curved%s; a spline %s", c.Name, c.shape(curves), size)
	advice = fmt.Sprintf("Try a square, I(%[1]s^2), or a spline, ns(%[1]s, 3)", c.number())
	if c.Kind != table.Date && slices.Min(c.Values) > 0 && slices.Equal(c.inputs, []string{c.Name}) {
		advice += ", or log(" + c.Name + ")"
	}
	return summary, advice + "."
}

// shape describes the fitted curve, as a clause. It is empty where the curve has no simple shape.
func (c *covariate) shape(curves added.Curves) string {
	x, y := curves.X, curves.Fitted
	if len(y) < 3 {
		return ""
	}
	const noticeable = 0.15 // of the curve's range
	last, top, bottom := len(y)-1, slices.Index(y, slices.Max(y)), slices.Index(y, slices.Min(y))
	if top < 0 || bottom < 0 {
		return ""
	}
	least := noticeable * (y[top] - y[bottom])
	peak := min(y[top]-y[0], y[top]-y[last]) > least
	trough := min(y[0]-y[bottom], y[last]-y[bottom]) > least
	at := func(k int) string {
		if c.Kind == table.Date {
			return content.Date(x[k])
		}
		return content.Figure(x[k])
	}
	switch {
	case peak && trough:
		return ": it turns twice, near " + at(min(top, bottom)) + " and " + at(max(top, bottom))
	case peak:
		return ": it rises to about " + at(top) + ", then falls"
	case trough:
		return ": it falls to about " + at(bottom) + ", then rises"
	}
	direction, middle := "rises", len(y)/2
	if y[last] < y[0] {
		direction = "falls"
	}
	const steeper = 1.2
	before, after := math.Abs((y[middle]-y[0])/(x[middle]-x[0])), math.Abs((y[last]-y[middle])/(x[last]-x[middle]))
	switch {
	case before > steeper*after:
		return ": it " + direction + " faster below " + at(middle) + " than above"
	case after > steeper*before:
		return ": it " + direction + " faster above " + at(middle) + " than below"
	}
	return ""
}
