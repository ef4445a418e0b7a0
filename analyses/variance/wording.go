package variance

import (
	"fmt"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

var help = check.Help{
	Question: "Does the spread follow a covariate or the mean, beyond what the model allows?",
	Method: "The squared residuals, standardized for leverage, are fitted on each covariate and on the linear " +
		"predictor. The normal likelihood ratio is divided by the squares' own variance, as in Koenker's test, so normal " +
		"errors are not assumed. Models that are not Gaussian have quantile residuals, and a quasi-likelihood has Pearson " +
		"residuals without its sparse rows. A mixed model's are conditional on the random effects. Numbers are winsorized " +
		"at 5% and 95%, and the test allows for clusters. Each test votes. A number is also tested for a square in " +
		"the log variance, which finds a spread that rises and then falls. These tests share the vote `curved spread`: " +
		"their smallest p, times their number. The effect is the ratio of the fitted standard " +
		"deviation's 90th percentile to its 10th. Poisson and binomial models are left to `overdispersion` by default.",
	Results: "Table `tests`, a row a covariate and `predicted`: `statistic`, `df`, `p`, `effect`, and for a " +
		"number `curve_p` and `curve_effect`.",
	Reading: "The line is the residuals' spread relative to the model's, and should stay near 1. A wrong mean also " +
		"widens the residuals, so read `form` and `interactions` first.",
	Remedy: "Where the spread follows the mean, transform the response or choose another family. Where it follows a " +
		"covariate, model it with `dispersion`, or report robust `standard_errors`.",
	Source: "Bartlett (1937); Koenker (1981); Verbyla (1993).",
}

const tooFewRows = model.Unavailable("Too few rows have a residual that can show a change in spread.")

const meanAdvice = "Transform the response, or choose a family whose variance follows the mean in another way."

func (t *tested) subject() string {
	if t.Inputs == nil {
		return "the fitted value"
	}
	return t.Name
}

func (t *tested) describe() (summary, advice string) {
	change := "falls"
	if t.rises {
		change = "rises"
	}
	summary = fmt.Sprintf("The spread %s with %s: the standard deviation changes by a factor of %s over the middle 80%% "+
		"of rows, beyond what the model allows.", change, t.subject(), content.Figure(t.ratio))
	if t.widest != "" {
		summary = fmt.Sprintf("The spread differs by %s: it is widest at %s and narrowest at %s, and the standard deviation "+
			"changes by a factor of %s over the middle 80%% of rows.", t.subject(), t.widest, t.narrowest,
			content.Figure(t.ratio))
	}
	if t.Inputs == nil {
		return summary, meanAdvice
	}
	return summary, fmt.Sprintf("Model the spread with dispersion: ~ %s, or report robust standard errors.", t.Name)
}

// spline is a dispersion formula that can follow a curve.
func (t *tested) spline(df int) string { return fmt.Sprintf("~ ns(%s, %d)", t.Name, df) }

func (t *tested) describeCurve() (summary, advice string) {
	middle := "narrower"
	if t.curve.peaks {
		middle = "wider"
	}
	summary = fmt.Sprintf("The spread follows a curve in %s: it is %s in the middle than a steady trend would make it, "+
		"and the standard deviation changes by a factor of %s over the middle 80%% of rows.", t.subject(), middle,
		content.Figure(t.curve.ratio))
	if t.Inputs == nil {
		return summary, meanAdvice
	}
	return summary, fmt.Sprintf("Model the spread with dispersion: %s, or report robust standard errors.", t.spline(3))
}

func passSummary(worst *tested) string {
	return fmt.Sprintf("The spread is not seen to follow any covariate. The strongest sign is for %s, where the standard "+
		"deviation changes by a factor of %s.", worst.subject(), content.Figure(worst.ratio))
}

func tableNote(s *spread, tests int) string {
	note := "The ratio is that of the fitted standard deviation's 90th percentile to its 10th. Levels with fewer than " +
		"five rows are left out. The curves share one vote."
	if s.Thinned {
		note += fmt.Sprintf(" The tests use an even sample of %s rows.", content.Whole(len(s.Rows)))
	}
	if tests > mostVotes {
		note += fmt.Sprintf(" The %d smallest p-values vote, each multiplied by %d/%[1]d.", mostVotes, tests)
	}
	return note
}
