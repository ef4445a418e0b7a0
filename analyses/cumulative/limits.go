package cumulative

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/analyses/internal/process"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glm"
)

// These limits come from simulations of correct models; docs/methods/cumulative-residuals.md has the rates.
const (
	// With fewer units or events than these the test next to never rejects, so a pass would say nothing.
	leastUnits  = 10
	leastEvents = 5
	// A frozen model has no intercept to absorb a chance lack of events, which also narrows the null paths.
	leastFrozenEvents = 30
	// Up to this many coefficients the test errs on the safe side without allowing for them.
	freeCoefficients = 5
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
		if v < 0 {
			return 0, 0, false
		}
		zeros, ones, proportions = zeros+oneIf(v == 0), ones+oneIf(v == 1), proportions && v <= 1
	}
	usual, sign := 0.0, 1.0
	if observed = len(y) - zeros; proportions && ones > zeros {
		observed, usual, sign = len(y)-ones, 1, -1
	}
	total := 0.0
	for row, mean := range fit.Fitted() {
		w := 1.0
		if weights != nil {
			w = weights[row]
		}
		total, expected = total+w*sign*(y[row]-usual), expected+w*sign*(mean-usual)
	}
	if observed > 0 {
		expected *= float64(observed) / total
	}
	return observed, expected, 2*observed < len(y)
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// shrinkage is about the mean leverage: the share of the residuals' variance that the fit has used up.
func shrinkage(fit model.Fit) float64 {
	if own, ok := fit.(interface{ PathShrinkage() float64 }); ok {
		return own.PathShrinkage()
	}
	estimates := fit.Estimates()
	if estimates.Frozen {
		return shortfall(fit)
	}
	return float64(max(len(estimates.Columns)-freeCoefficients, 0)) / float64(fit.Frame().Len)
}

// shortfall is the share by which a frozen model's squared residuals fall short of its variances.
// A skewed response that by chance lacks large values has both a falling path and narrow null paths.
// No more is allowed for than chance explains, so that an overstated dispersion hides no fault.
func shortfall(fit model.Fit) float64 {
	f, ok := fit.(*glm.Fit)
	if !ok {
		return 0
	}
	y, _ := f.Response()
	var squares, variances float64
	for row, mu := range f.Fitted() {
		if w := f.Weight(row); w > 0 {
			squares += w * w * (y[row] - mu) * (y[row] - mu)
			variances += w * f.Family().Variance(f.MeanOf(row))
		}
	}
	if variances *= f.Dispersion(); !(squares < variances) {
		return 0
	}
	return min(1-squares/variances, 4/math.Sqrt(float64(f.N())), 0.75)
}
