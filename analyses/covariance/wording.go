package covariance

import (
	"fmt"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

var help = check.Help{
	Question: "Does the model reproduce the observed means and covariances?",
	Method: "Two tests vote. One is the χ² against the saturated model, with Bartlett's correction for small samples, " +
		"divided by Satorra and Bentler's scale where heavy tails or clusters put that above 1. The other is the largest " +
		"modification index, with a robust variance and Bonferroni's allowance for their number. The effect of both is " +
		"the RMSEA of the corrected χ². A frozen model is tested at its given parameters. Nothing votes with fewer than " +
		"20 rows or clusters, or with too few rows for the variables.",
	Results: "Values `chisq`, `bartlett`, `scale` and `rmsea`. Table `tests`, with the rows `chisq` and `modification`: " +
		"`statistic`, `df`, `p`, `effect`. Table `modifications`, a row a parameter: `mi` and `epc` as in lavaan, " +
		"`standardized`, `p`.",
	Reading: "An index is about how far χ² would fall if that parameter alone were freed. One fault raises several " +
		"indices, and equivalent models have equal ones.",
	Remedy: "Free the parameter with the largest index if the subject supports it, and fit again before freeing " +
		"another. A model found in this way needs new data to confirm it.",
	Source: "Bartlett (1950); Sörbom (1989); Satorra and Bentler (1994); Browne and Cudeck (1993).",
}

const tooFew = "The tests are shown, but do not vote: there are too few rows or clusters for them to hold their level."

func (t *tests) figures() string {
	return fmt.Sprintf("χ² is %s on %s degrees of freedom, and the RMSEA %s", content.Figure(t.ChiSquare),
		content.Figure(t.DF), content.Figure(t.rmsea))
}

func (t *tests) passSummary() string {
	return "The model is not seen to miss the observed covariances: " + t.figures() + "."
}

func (t *tests) describe(fit model.Fit) (summary, advice string) {
	summary = "The model does not reproduce the observed covariances: " + t.figures() + "."
	if len(t.indices) == 0 {
		return summary, "Look for the largest residual covariances under residuals."
	}
	m := t.indices[0]
	switch summary += " " + explain(m); {
	case fit.Estimates().Frozen:
		return summary, "Refit the model on these data, and check whether its structure then holds."
	case m.Line == "":
		return summary, fmt.Sprintf("Free %s, if the subject supports it.", m.Name())
	}
	return summary, fmt.Sprintf("Add the line %s, if the subject supports it.", m.Line)
}

func explain(m model.Modification) string {
	var found string
	switch {
	case m.Line == "":
		found = fmt.Sprintf("The value of %s is not the model's", m.Name())
	case m.Operator == "=~":
		found = fmt.Sprintf("The indicator %s also measures %s", m.Right, m.Left)
	case m.Operator == "~~" && m.Left == m.Right:
		found = fmt.Sprintf("The variable %s has an error of its own", m.Left)
	case m.Operator == "~~":
		found = fmt.Sprintf("The errors of %s and %s are correlated", m.Left, m.Right)
	case m.Right == "1":
		found = fmt.Sprintf("The intercept of %s is not 0", m.Left)
	default:
		found = fmt.Sprintf("The variable %s has a direct effect on %s", m.Right, m.Left)
	}
	return fmt.Sprintf("%s: the modification index is %s, for a standardized change of %s.", found,
		content.Figure(m.Index), content.Figure(m.Standardized))
}

func (t *tests) tableNote() string {
	return fmt.Sprintf("χ² is multiplied by %s and divided by %s. The largest modification index is divided by its own "+
		"scale, and its p allows for all %d.", content.Figure(t.bartlett), content.Figure(t.scale), len(t.indices))
}

func indicesNote(count int) string {
	return fmt.Sprintf("f=~y is a loading, y~x a regression, a~~b a covariance of error terms, and y~1 an intercept. The "+
		"p-values allow for heavy tails, for clusters and for all %d indices.", count)
}
