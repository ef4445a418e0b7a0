package link

import (
	"fmt"
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

func explain(fit model.ExponentialFamily, within *linkFamily, lambda, effect float64) (summary, advice string) {
	summary = fmt.Sprintf("The %s link does not fit: the residuals bend with the linear predictor, by %s of their size",
		fit.Link(), content.Share(effect))
	advice = "A missing square or interaction looks the same, so see the cumulative residuals first. "
	if within == nil {
		return summary, advice + "Otherwise try another link."
	}
	summary += fmt.Sprintf(", and point to λ near %s rather than %g", content.Figure(lambda), within.own)
	if nearest := within.nearest(lambda); nearest != fit.Link() {
		return summary, advice + "Otherwise try link: " + nearest.String() + "."
	}
	return summary, advice + "No other link of this family lies nearer, so add such terms."
}

// unreliable says why the robust test may not vote; "" where it may.
func unreliable(fit model.ExponentialFamily, added model.AddedVariable) string {
	const leastUnits = 4 // the statistic cannot exceed their number
	if _, units := model.Units(fit); units < leastUnits || math.IsNaN(added.Robust) {
		return "There are too few independent rows or clusters for the robust test of the link."
	}
	return ""
}
