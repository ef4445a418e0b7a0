package randomslopes

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

var help = check.Help{
	Question: "Does a covariate's effect vary between clusters?",
	Method: "For each covariate that varies within clusters and has no random slope, a score test compares the " +
		"clusters' own slopes. Where that could be significant, the model is fitted with the slope, centred and " +
		"uncorrelated, and the likelihood ratio takes its place, with the boundary's mixture of χ². At most three are " +
		"fitted. A factor of up to 10 levels is tested by its worst level, with Bonferroni's allowance. A frozen model is " +
		"refitted first. Each covariate casts one vote for each grouping factor. The effect is the largest factor by " +
		"which the slope widens a coefficient's standard error. Where two crossed factors have several rows in a cell, " +
		"an intercept for each cell is tested in the same way; its effect is at least the root of the cells' design effect.",
	Results: "Table `tests`, a row a covariate: `clusters`, `lr`, `p`, `sd`, `effect`. With several grouping factors, a " +
		"row's name ends in the factor's, and the cells of two factors have a row such as `subject:item`.",
	Reading: "The chart has each cluster's own slope, in order. Where they are truly equal, nearly all the intervals " +
		"cross the line.",
	Remedy: "Add the slope to the random term, as in `(1 + x | id)`. Without it the coefficient's standard error is too " +
		"small.",
	Source: "Self and Liang (1987); Stram and Lee (1994); Lin (1997).",
}

func (s *slope) describe() (summary, advice string) {
	summary = fmt.Sprintf("The effect of %s varies between the levels of %s", s.label, s.term.Group.Name)
	if !math.IsNaN(s.sd) {
		summary += fmt.Sprintf(", with a standard deviation of %s", content.Figure(s.sd))
	}
	summary += fmt.Sprintf(". Allowing for it multiplies the standard error of %s by %s.", cmp.Or(s.widened, s.Name),
		content.Figure(s.ratio))
	remedy := s.remedies()[0]
	if remedy.Remove == nil {
		return summary, fmt.Sprintf("Add %s to the formula.", remedy.Add[0])
	}
	return summary, fmt.Sprintf("Write %s in place of %s.", remedy.Add[0], remedy.Remove[0])
}

// warnUnconfirmed says that the score test suggests a slope which could not be fitted.
func (s *slope) warnUnconfirmed(finding *check.Finding, err error) {
	const plain = 1e-4 // a p-value that should not pass unremarked
	var label, group string
	if s.cells == "" {
		label, group = s.label, s.term.Group.Name
	} else {
		label, group = s.Inputs[0], s.Inputs[1]
	}
	message := fmt.Sprintf("The effect of %s seems to vary between the levels of %s (%s), but that casts no vote, as the "+
		"model could not be fitted with the term.", label, group, content.PValue(s.p))
	finding.Warn("not_confirmed", "%s %s.", message, strings.TrimSuffix(err.Error(), "."))
	if s.p < plain && finding.Verdict == "" {
		finding.Verdict, finding.Summary = result.Warn, message
	}
}

func tableNote(tests int) string {
	note := "A row without a likelihood ratio has the score test's p and an approximate effect. It votes only where " +
		"that p is too large to matter."
	if tests > mostVotes {
		note += fmt.Sprintf(" The %d smallest p-values vote, each multiplied by %d/%[1]d.", mostVotes, tests)
	}
	return note
}
