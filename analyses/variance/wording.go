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
		"at 5% and 95%, and the test allows for clusters. Each test votes. The effect is the ratio of the fitted standard " +
		"deviation's 90th percentile to its 10th. Poisson and binomial models are left to `overdispersion` by default.",
	Results: "Table `tests`, a row a covariate and `predicted`: `statistic`, `df`, `p`, `effect`.",
	Reading: "The line is the residuals' spread relative to the model's, and should stay near 1. A wrong mean also " +
		"widens the residuals, so read `form` and `interactions` first.",
	Remedy: "Where the spread follows the mean, transform the response or choose another family. Where it follows a " +
		"covariate, model it with `dispersion`, or report robust `standard_errors`.",
	Source: "Bartlett (1937); Koenker (1981); Verbyla (1993).",
}

const tooFewRows = model.Unavailable("Too few rows have a residual that can show a change in spread.")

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
		return summary, "Transform the response, or choose a family whose variance follows the mean in another way."
	}
	return summary, fmt.Sprintf("Model the spread with dispersion: ~ %s, or report robust standard errors.", t.Name)
}

func passSummary(worst *tested) string {
	return fmt.Sprintf("The spread is not seen to follow any covariate. The strongest sign is for %s, where the standard "+
		"deviation changes by a factor of %s.", worst.subject(), content.Figure(worst.ratio))
}

func tableNote(s *spread, tests int) string {
	note := "The ratio is that of the fitted standard deviation's 90th percentile to its 10th. Levels with fewer than " +
		"five rows are left out."
	if s.Thinned {
		note += fmt.Sprintf(" The tests use an even sample of %s rows.", content.Whole(len(s.Rows)))
	}
	if tests > mostVotes {
		note += fmt.Sprintf(" The %d smallest p-values vote, each multiplied by %d/%[1]d.", mostVotes, tests)
	}
	return note
}
