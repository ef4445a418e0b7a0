package proportionalodds

import (
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

var help = check.Help{
	Question: "Is each effect the same at every threshold of an ordinal response?",
	Method: "For each term, a score test compares the model with one in which that term has its own coefficients at " +
		"each threshold. A small p is confirmed by the likelihood ratio, and the larger p votes. With clusters or " +
		"weights both tests are robust. Neighbouring categories are first joined until each has 10 rows and there are " +
		"at most 7. A frozen model is refitted. The effect is the root mean square change in the linear predictor if " +
		"the coefficients may differ, over the larger of that predictor's standard deviation and 0.2.",
	Results: "Table `tests`, a row a term: `df`, `score`, `lr`, `p`, `effect`. Table `by_threshold`, a row for each " +
		"coefficient at each threshold: `estimate`, `se`, `common`.",
	Reading: "Under the model, a coefficient's estimates at the thresholds differ only by chance. If they rise or fall " +
		"steadily, the term changes the spread of the response as well as its level. If every term's do, suspect the " +
		"link. A missing curve or interaction can also show here, so read `form` and `interactions` first.",
	Remedy: "Let the term change the spread, with the model's key `dispersion`, or try another `link`. If neither " +
		"helps, report a binomial model for each threshold.",
	Source: "McCullagh (1980); Peterson and Harrell (1990).",
}

const (
	nothingTested = "No term has a finite estimate and enough rows or clusters to be compared across thresholds."
	leftOut       = "Not tested, because the rows or clusters are too few for its coefficients at each threshold: %s."
	oneStepNote   = "These are one scoring step towards the model in which every coefficient differs between thresholds."
	chartReading  = "Under the model the points differ from the line only by chance. Whiskers are 95% intervals."
)

func passSummary(fit model.Ordinal) string {
	if fit.Link() == "logit" {
		return "No odds ratio is seen to differ between thresholds."
	}
	return "No effect is seen to differ between thresholds."
}

func tableNote(fit model.Ordinal, tests *model.ThresholdTests) string {
	note := "p is the score test's, or the likelihood ratio's where that is larger and the score test is significant."
	if names, _ := fit.Categories(); len(tests.Thresholds) < len(names)-1 {
		note += " Small categories were joined, which leaves the thresholds " + content.List(tests.Thresholds) + "."
	}
	if tests.Robust {
		note += " The tests allow for the clusters or weights."
	}
	return note
}

// failSummary quotes the coefficient whose estimates differ by the most standard errors.
func failSummary(test model.ThresholdTest, term frame.Term, thresholds []string) string {
	var worst model.ThresholdCoefficient
	var first, last int
	largest := math.Inf(-1)
	for _, c := range test.Coefficients {
		low, high := slices.Index(c.Values, slices.Min(c.Values)), slices.Index(c.Values, slices.Max(c.Values))
		if low < 0 {
			continue
		}
		if gap := (c.Values[high] - c.Values[low]) / math.Hypot(c.SE[low], c.SE[high]); gap > largest {
			worst, largest, first, last = c, gap, min(low, high), max(low, high)
		}
	}
	summary := fmt.Sprintf("The effect of %s differs between thresholds", term.Label)
	if worst.Values == nil {
		return summary + "."
	}
	subject := "its coefficient"
	if worst.Name != term.Label {
		subject = "the coefficient of " + worst.Name
	}
	return fmt.Sprintf("%s: %s is about %s at %s and %s at %s, where the model has %s.", summary, subject,
		content.Figure(worst.Values[first]), thresholds[first], content.Figure(worst.Values[last]), thresholds[last],
		content.Figure(worst.Common))
}

func advice(fit model.Ordinal, term frame.Term) string {
	if fit.Estimates().Frozen {
		return fmt.Sprintf("One coefficient for %s cannot suit every threshold, so do not trust the probabilities of "+
			"the end categories where it is extreme. The model needs another form.", term.Label)
	}
	return fmt.Sprintf("Let it change the spread, with dispersion: %s, or try another link. Failing that, fit a "+
		"binomial model at each threshold.", check.DispersionWith(fit.Frame(), term.Label))
}

func causes(fit model.Ordinal, term frame.Term) []check.Cause {
	link := check.Cause{Kind: result.CauseLink, Summary: "The " + fit.Link() + " link does not suit the categories."}
	for _, other := range []string{"logit", "probit", "cloglog"} {
		if other != fit.Link() {
			link.Remedies = append(link.Remedies, check.SetKey("link", other))
		}
	}
	spread := check.SpreadCause(fit.Frame(), term)
	spread.Kind = result.CauseProportionalOdds
	return []check.Cause{spread, link}
}
