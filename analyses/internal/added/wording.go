package added

import (
	"fmt"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

// Method is the part of a check's help that all tests of added columns share.
const Method = "The test is the score test, or the F test where the dispersion is estimated or counts are plainly " +
	"overdispersed. A small p is confirmed by the likelihood ratio, and the larger p is kept. With `cluster` or " +
	"sampling weights the test is robust. A mixed model's variances are held, and a frozen model is refitted first. " +
	"The effect is the root mean square change in the linear predictor, over the larger of that predictor's " +
	"standard deviation and 0.2 units."

// Results is the part of a check's help that names what Finding gives.
const Results = "Values `tests` and `detectable`, the median of the effects that the default audit would catch four " +
	"times in five. Table `tests`, with `df`, `statistic`, `p`, `effect` and `detectable`."

const errExactFit = model.Unavailable("The model fits every row exactly, so no residual is left to test.")

func notRefitted(failure *model.Failure) error {
	return model.Unavailable("A frozen model is tested after refitting, and the refit failed. " + failure.Message)
}

// Size says how much a test's columns change the linear predictor, as the end of a sentence.
func (t *Tester) Size(test *Test) string {
	return fmt.Sprintf("moves the linear predictor by %s (root mean square), %s of its spread",
		content.Figure(test.Effect*t.spread), content.Share(test.Effect))
}

func (t *Tester) couldHaveMissed(fault string, effect float64) string {
	return fmt.Sprintf("On %s the audit would probably catch only %s that moves the linear predictor by %s or more, "+
		"%s of its spread; a smaller one could have been missed.",
		content.Plural(t.Rows.Len, "row"), fault, content.Figure(effect*t.spread), content.Share(effect))
}

func (t *Tester) tableNote(tests, votes int) string {
	note := "The effect is the root mean square change in the linear predictor, as a share of its spread, " +
		content.Figure(t.spread) + ". Detectable is the effect that the default audit would catch four times in five."
	switch {
	case t.units.of != nil:
		note += " The tests are robust, from " + content.Plural(t.units.count, "cluster") + "."
	case t.units.robust:
		note += " The tests are robust, since the weights are not counts."
	case !t.Scaled && t.dispersion != fixed:
		note += " The tests allow for the overdispersion that their columns do not explain."
	}
	if t.pass.Fit.Estimates().Frozen {
		note += " The frozen model was refitted to these rows first."
	}
	if tests > votes {
		note += fmt.Sprintf(" Of %s tests, the %d with the smallest p vote, and their adjusted p allows for all.",
			content.Whole(tests), votes)
	}
	return note
}
