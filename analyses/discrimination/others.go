package discrimination

import (
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/analyses/internal/ranking"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// rankOthers measures the ranking of survival times, counts and amounts.
func rankOthers(finding *check.Finding, fit model.Fit) error {
	finding.Value(fields[0], float64(fit.Frame().Len))
	of, scores := outcomes(fit)
	if survival, ok := of.(model.Survival); ok {
		c, se := survival.Concordance()
		reach := dist.NormalQuantile(0.975) * se
		finding.Value(content.Real("concordance", "Concordance"), c)
		finding.Value(content.Real("concordance_lower", "Concordance, 95% from"), max(0, c-reach))
		finding.Value(content.Real("concordance_upper", "Concordance, 95% to"), min(1, c+reach))
		if finding.Summary = fmt.Sprintf("The concordance is %.3f.", c); c+reach < 0.5 {
			finding.Verdict, finding.Advice = result.Warn, wrongWayAdvice
		}
		return nil
	}
	if !model.HasFamily(of) {
		return model.Unavailable("The response is not binomial, a survival time, a count or an amount.")
	}
	totals, err := exposure.Of(model.FamilyView(of), source.Text{})
	if err != nil {
		return err
	}
	if slices.Min(totals.Actual) < 0 || slices.Max(totals.Actual) == 0 {
		return model.Unavailable("The Gini index needs a response that is never negative and not always 0.")
	}
	if of == fit {
		scores = totals.Rate
	}
	order := ranking.NewOrder(scores)
	x, y, area := ranking.Curve(order.Sum(totals.Exposure), order.Sum(totals.Actual))
	finding.Value(content.Real("gini", "Gini index"), 2*area-1)
	finding.Summary = fmt.Sprintf("The Gini index is %.3f.", 2*area-1)
	finding.Chart(gainsChart(x, y))
	return nil
}
