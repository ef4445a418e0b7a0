package backtest

import (
	"fmt"

	"github.com/gofreport/gofreport/internal/content"
)

const (
	assumption = "The tests are one-sided. They take the predictions as given, and assume that events are independent."
	ownRows    = `These are the rows that the model was fitted to, so nothing is judged. Name other rows with "data".`
	notCounts  = "The tests need whole numbers of observations and events, and these weights give others, so nothing " +
		"is judged."
)

func passSentence(grades int, all grade) string {
	return fmt.Sprintf("None of %s has significantly more events than predicted. In all there are %s, against "+
		"%s expected.", content.Plural(grades, "grade"), content.Plural(int(all.events), "event"),
		content.Figure(all.expected))
}

func excessSentence(g grade, name string) string {
	return fmt.Sprintf("The risk of %s is understated, if events are independent: %s in %s, a rate of %s against the "+
		"predicted %s.", name, content.Plural(int(g.events), "event"), content.Whole(int(g.n)), content.Share(g.observed()),
		content.Share(g.predicted()))
}

func excessAdvice(g grade, name string) string {
	low, high := g.interval()
	return fmt.Sprintf("Raise the prediction for %s: the data support a rate from %s to %s (90%% interval).", name,
		content.Share(low), content.Share(high))
}

func inversionPhrase(safer, riskier grade) string {
	return fmt.Sprintf("%s (%s) is above %s (%s)", safer.name, content.Share(safer.observed()), riskier.name,
		content.Share(riskier.observed()))
}
