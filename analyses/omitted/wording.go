package omitted

import (
	"fmt"
	"math"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/added"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
)

// term is the candidate as a term of a formula, where arithmetic needs I().
func (c *candidate) term() string { return formula.AsTerm(c.Name) }

func passed(all []*candidate, tests []*added.Test) string {
	var names, sentences []string
	for k, c := range all {
		switch {
		case !tests[k].Tested():
		case c.offset && math.IsNaN(c.slope(tests[k])):
			sentences = append(sentences, "The test does not tell the coefficient of the exposure "+c.Name+" from 1.")
		case c.offset:
			sentences = append(sentences, fmt.Sprintf("The coefficient of the exposure %s would be about %s, which the "+
				"test does not tell from 1.", c.Name, content.Figure(1+c.slope(tests[k]))))
		default:
			names = append(names, c.Name)
		}
	}
	if len(names) > 0 {
		sentences = append([]string{"No test shows that the model needs " + content.List(names) + "."}, sentences...)
	}
	return strings.Join(sentences, " ")
}

// slope is a number's coefficient in the larger model, or NaN where that was not fitted.
func (c *candidate) slope(test *added.Test) float64 { return test.Estimate * c.scale }

func (c *candidate) explain(
	test *added.Test, along added.Grouping, cells []added.Cell, size string,
) (summary, advice string) {
	advice = "Add " + c.term() + " to the formula."
	switch slope := c.slope(test); {
	case c.offset:
		value := "not 1"
		if !math.IsNaN(slope) {
			value = "about " + content.Figure(1+slope) + ", not 1"
		}
		return fmt.Sprintf("The response is not proportional to the exposure: the coefficient of %s is %s, which %s",
				c.Name, value, size),
			"Add " + c.term() + " as a term beside the offset, or look for a covariate that goes with the exposure."
	case c.Kind != table.Text && math.IsNaN(slope):
		return fmt.Sprintf("The model lacks %s; adding it %s", c.Name, size), advice
	case c.Kind != table.Text:
		return fmt.Sprintf("The model lacks %s, whose coefficient would be about %s; adding it %s", c.Name,
			content.Figure(slope), size), advice
	}
	largest, detail := 0.0, ""
	for _, cell := range cells {
		if gap := math.Abs(cell.Residual / cell.Margin); gap > largest {
			direction := "low"
			if cell.Residual < 0 {
				direction = "high"
			}
			largest, detail = gap, fmt.Sprintf(", and is too %s where it is %s", direction, along.Axis.Categories[int(cell.X)])
		}
	}
	return fmt.Sprintf("The model lacks %s%s; adding it %s", c.Name, detail, size), advice
}

// noteOmissions says what was not tested, or not in full.
func noteOmissions(finding *check.Finding, all []*candidate, tests []*added.Test, most int) {
	var untested []string
	for k, c := range all {
		missing := 0
		for row := range c.Len() {
			if c.IsMissing(row) {
				missing++
			}
		}
		switch {
		case !tests[k].Tested():
			untested = append(untested, c.label())
		case len(c.Levels) > most+1:
			finding.Warn("left_out", "%s has %s levels. The %d with the most weight were tested against the rest.",
				c.Name, content.Whole(len(c.Levels)), most)
		}
		if missing > 0 {
			finding.Warn("missing_rows", "%s is missing in %s, which stay in the model and say nothing of it.", c.Name,
				content.Plural(missing, "row"))
		}
	}
	if len(untested) > 0 {
		finding.Summary += " Not tested, as constant, spanned by the model or too wide for its rows: " +
			content.List(untested) + "."
	}
}
