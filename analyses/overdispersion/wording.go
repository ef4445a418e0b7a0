package overdispersion

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
)

const underdispersionAdvice = "Underdispersion makes standard errors too large. Look for duplicated or smoothed " +
	"rows, or counts with a cap or a quota; a quasi family scales the errors to the data."

// invalid says why no test holds on these data; "" where some may.
func (c *counts) invalid() string {
	if c.fit.OnBoundary() {
		return "The estimate lies on the boundary, where the tests of dispersion do not hold."
	}
	if !c.binomial {
		return ""
	}
	if c.fit.Binary() {
		return "Every response is 0 or 1, so the weights are taken to repeat binary rows, which cannot show " +
			"overdispersion. If they are trials, write cbind(yes, no)."
	}
	for _, trials := range c.w {
		if !family.IsWhole(trials) {
			return "The weights are not whole numbers of trials, so the tests of dispersion do not hold."
		}
	}
	return ""
}

// explain words a significant test. With sparse counts the Pearson dispersion is too erratic to scale by.
func (c *counts) explain(t test, dispersion float64, sparse bool) (summary, advice string) {
	name, figure := c.fit.Family().Name, content.Figure(dispersion)
	if name == "poisson" {
		name = "Poisson"
	}
	switch {
	case t.z < 0 && dispersion < 1:
		return fmt.Sprintf("The counts are underdispersed: their variance is only %s times what the %s model expects", figure,
			name), underdispersionAdvice
	case t.z < 0:
		return fmt.Sprintf("The larger counts are underdispersed, although the Pearson dispersion over all rows is %s",
			figure), underdispersionAdvice
	case dispersion < 1:
		summary = fmt.Sprintf("The larger counts are overdispersed, although the Pearson dispersion over all rows is %s",
			figure)
	case sparse:
		summary = fmt.Sprintf("The counts are overdispersed: high ones occur more often than the %s model allows; the "+
			"Pearson dispersion is %s, though counts this small make it erratic", name, figure)
	case c.fit.Estimates().Frozen:
		summary = fmt.Sprintf("The counts are overdispersed: their variance about the predictions is %s times what the %s "+
			"model allows", figure, name)
	default:
		summary = fmt.Sprintf("The counts are overdispersed: their variance is %s times what the %s model allows",
			figure, name)
		if t.p <= quoted {
			summary += sandwichRatios(c.fit)
		}
	}
	remedy := "family: quasipoisson or negative_binomial"
	if c.binomial {
		remedy = "family: quasibinomial or a random effect for each row"
	}
	if c.fit.Estimates().Frozen {
		return summary, "Predictions that are off look like overdispersion, so see the calibration first. If it holds, " +
			"the means can be used, but limits and tail risks need a variance " + figure + " times the model's. Its owner " +
			"can refit it with " + remedy + "."
	}
	advice = "Rule out a missing term and outliers. Then use " + remedy + ", or report sandwich standard errors."
	if model.WeightsMayCountRows(c.fit) {
		advice = `If the weights count repeated rows, give them as "frequency", and run the check again. ` + advice
	}
	return summary, advice
}

// quoted is the p-value above which a vote's sentence is not worth a pass over the rows.
const quoted = 0.2

// sandwichRatios compares the sandwich standard errors with the model's. The root of the dispersion is no guide to
// that ratio where the excess variance grows with the mean.
func sandwichRatios(fit model.Fit) string {
	robust, ok := fit.(model.Robust)
	if !ok {
		return ""
	}
	e, sandwich, least, most := fit.Estimates(), robust.Sandwich(), math.Inf(1), 0.0
	for j := range e.Values {
		if ratio := math.Sqrt(sandwich.At(j, j)) / e.SE(j); !e.IsInfinite(j) && ratio > 1e-6 {
			least, most = min(least, ratio), max(most, ratio)
		}
	}
	if most == 0 {
		return ""
	}
	ratios := slices.Compact([]string{content.Figure(least), content.Figure(most)})
	return ", and the sandwich standard errors are " + strings.Join(ratios, " to ") + " times the model's"
}

// skipReason says why a model has no dispersion to test; "" where it has.
func skipReason(fit model.Distributed) string {
	switch f := fit.Family(); {
	case f.FreeDispersion():
		return "The " + f.Name + " family estimates its dispersion, so there is no fixed one to test."
	case f.IsNegativeBinomial():
		return "The negative binomial family allows for overdispersion through its φ, so there is no fixed dispersion to " +
			"test."
	case f.Form == family.Poisson:
		return ""
	}
	_, trials := fit.Response()
	for _, m := range trials {
		if m > 1 {
			return ""
		}
	}
	return "Binary responses cannot show overdispersion: their mean fixes their variance."
}

// mixedAdvice keeps the model's random effects: without them its standard errors would be wrong.
func mixedAdvice(fit model.Fit) string {
	cure := "add a random effect for each row beside the present ones, as in + (1 | row)"
	if fit.(model.Distributed).Family().Support == family.Counts {
		cure = "use family: negative_binomial, or " + cure
	}
	return "Look for a missing term or random slope. Failing that, " + cure + "."
}
