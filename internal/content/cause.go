package content

import (
	"cmp"
	"strings"

	"github.com/gofreport/gofreport/result"
)

// causePhrases name each kind of cause, with the word that leads to its variables.
var causePhrases = map[result.CauseKind]struct{ name, lead string }{
	result.CauseForm:                {"the shape of an effect", ":"},
	result.CauseInteraction:         {"an interaction", " of"},
	result.CauseLink:                {"the link", ":"},
	result.CauseTransformation:      {"the scale of the response", ":"},
	result.CauseOffset:              {"the offset", " for"},
	result.CauseOmitted:             {"an omitted variable", ":"},
	result.CauseDispersion:          {"the dispersion", ":"},
	result.CauseZeros:               {"the number of zeros", ":"},
	result.CauseVariance:            {"unequal variance", " by"},
	result.CauseDistribution:        {"the distribution of the errors", ":"},
	result.CauseOutliers:            {"outliers", ":"},
	result.CauseDependence:          {"correlated rows", " by"},
	result.CauseProportionalHazards: {"a changing hazard ratio", " for"},
	result.CauseProportionalOdds:    {"an effect that differs between thresholds", ":"},
	result.CauseRandomEffects:       {"a random slope", " for"},
	result.CauseCovariance:          {"a missing path", " for"},
	result.CauseLevel:               {"the level of the predictions", ":"},
	result.CauseSlope:               {"the slope of the predictions", ":"},
	result.CauseCoefficient:         {"a changed effect", " of"},
	result.CauseDrift:               {"drift", " in"},
	result.CauseUnknown:             {"an unknown cause", ":"},
}

// CausePhrase names a cause within a sentence: "an interaction of a and b".
func CausePhrase(kind result.CauseKind, variables []string) string {
	phrase := causePhrases[kind]
	switch name := cmp.Or(phrase.name, string(kind), "a cause"); {
	case len(variables) == 0:
		return name
	case kind == result.CauseForm:
		return "the shape of the effect of " + List(variables)
	default:
		return name + cmp.Or(phrase.lead, ":") + " " + List(variables)
	}
}

// CauseTitle is CausePhrase as a heading.
func CauseTitle(kind result.CauseKind, variables []string) string {
	phrase := CausePhrase(kind, variables)
	return strings.ToUpper(phrase[:1]) + phrase[1:]
}
