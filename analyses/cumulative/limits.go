package cumulative

import (
	"fmt"

	"github.com/gofreport/gofreport/analyses/internal/process"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

// These limits come from simulations of correct models; docs/methods/cumulative-residuals.md has the rates.
const (
	// With fewer units or events than these the test next to never rejects, so a pass would say nothing.
	leastUnits  = 10
	leastEvents = 5
	// A frozen model has no intercept to absorb a chance lack of events, which also narrows the null paths.
	leastFrozenEvents = 30
)

// unreliable says why the tests may not vote; "" where they may.
func unreliable(fit model.Fit, units int) string {
	if reason := process.Unreliable(fit); reason != "" {
		return reason
	}
	const form = "The tests do not vote: they need at least %d %s, and there are %d."
	if units < leastUnits {
		noun := "rows"
		if units < fit.Frame().Len {
			noun = "clusters"
		}
		return fmt.Sprintf(form, leastUnits, noun, units)
	}
	mean, ok := fit.(model.Mean)
	if !ok {
		return ""
	}
	observed, expected, rare := events(mean)
	estimates := fit.Estimates()
	switch given := estimates.Frozen || len(estimates.Values) == 0; {
	case rare && given && max(float64(observed), expected) < leastFrozenEvents:
		return fmt.Sprintf("The tests do not vote: a model that is not refitted needs at least %d events, observed or "+
			"expected, and there are %d against %s.",
			leastFrozenEvents, observed, content.Figure(expected))
	case rare && !given && observed < leastEvents:
		return fmt.Sprintf(form, leastEvents, "events", observed)
	}
	return ""
}

// events counts the rows whose response is not 0, or for proportions that are mostly 1, not 1.
// They are rare if most rows have none. The expected count supposes events of the observed size.
func events(fit model.Mean) (observed int, expected float64, rare bool) {
	y, weights := fit.Response()
	zeros, ones, proportions := 0, 0, true
	for _, v := range y {
		switch {
		case v < 0:
			return 0, 0, false
		case v == 0:
			zeros++
		case v == 1:
			ones++
		}
		proportions = proportions && v <= 1
	}
	usual, sign := 0.0, 1.0
	if observed = len(y) - zeros; proportions && ones > zeros {
		observed, usual, sign = len(y)-ones, 1, -1
	}
	total := 0.0
	for row, mean := range fit.Fitted() {
		w := model.Weight(weights, row)
		total, expected = total+w*sign*(y[row]-usual), expected+w*sign*(mean-usual)
	}
	if observed > 0 {
		expected *= float64(observed) / total
	}
	return observed, expected, 2*observed < len(y)
}
