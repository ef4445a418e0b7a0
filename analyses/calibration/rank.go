package calibration

import (
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/analyses/internal/ranking"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

func diagonal(name string, from, to float64) result.Series {
	return plot.ReferenceLine(name, []float64{from, to}, []float64{from, to})
}

// rank shows how well the predictions order the outcomes.
func (s *scored) rank(finding *check.Finding, groups []total) {
	switch {
	case s.binomial():
		s.rankEvents(finding)
	case s.fit.Family().Support != family.Reals || slices.Min(s.Actual) >= 0:
		s.rankAmounts(finding, groups)
	}
}

func (s *scored) rankEvents(finding *check.Finding) {
	var brier, trials float64
	for row, mu := range s.Rate {
		brier += s.Actual[row]*(1-mu)*(1-mu) + (s.Exposure[row]-s.Actual[row])*mu*mu
		trials += s.Exposure[row]
	}
	order := ranking.NewOrder(s.Rate)
	events, others := order.Sum(s.Actual), order.Sum(s.Exposure)
	kernel.Axpy(-1, events, others)
	x, y, area := ranking.Curve(others, events)
	finding.Value(content.Real("auc", "AUC"), area)
	finding.Value(content.Real("brier", "Brier score"), brier/trials)
	if !kernel.Finite(area) {
		return
	}
	finding.Chart(result.Chart{
		Name: "roc", Title: "ROC curve", X: result.Axis{Title: "False positive rate"},
		Y:      result.Axis{Title: "True positive rate"},
		Series: []result.Series{diagonal("Chance", 0, 1), plot.Line("Model", x, y)},
		Reading: "The nearer the curve runs to the top left corner, the better the model ranks. The area under it is the " +
			"AUC.",
	})
}

func (s *scored) rankAmounts(finding *check.Finding, groups []total) {
	order := ranking.NewOrder(s.Rate)
	exposures, amounts := order.Sum(s.Exposure), order.Sum(s.Actual)
	slices.Reverse(exposures) // the Lorenz curve starts from the lowest prediction
	slices.Reverse(amounts)
	x, y, area := ranking.Curve(exposures, amounts)
	var actual, exposure float64
	for _, g := range groups {
		actual, exposure = actual+g.actual, exposure+g.exposure
	}
	observed := result.Series{Name: "Actual", Mark: result.MarkBars}
	predicted := result.Series{Name: "Expected", Mark: result.MarkLine, Role: result.RoleFit}
	for k, g := range groups {
		observed.X = append(observed.X, float64(k+1))
		observed.Y, predicted.Y = append(observed.Y, g.actual/g.exposure/(actual/exposure)),
			append(predicted.Y, g.expected/g.exposure/(actual/exposure))
	}
	finding.Value(content.Real("gini", "Gini index"), 1-2*area)
	finding.Value(content.Real("lift", "Lift of the top group"), observed.Y[len(groups)-1])
	if !kernel.Finite(area) {
		return
	}
	predicted.X, observed.Y, predicted.Y = observed.X, plot.Round(observed.Y), plot.Round(predicted.Y)
	finding.Chart(result.Chart{
		Name: "lorenz", Title: "Lorenz curve", X: result.Axis{Title: "Share of exposure, lowest prediction first"},
		Y:      result.Axis{Title: "Share of the actual total"},
		Series: []result.Series{diagonal("Chance", 0, 1), plot.Line("Model", x, y)},
		Reading: "The further the curve sags below the diagonal, the better the model ranks. The Gini index is twice the " +
			"area between them.",
	}, result.Chart{
		Name: "lift", Title: "Lift", X: result.Axis{Title: "Group, by rising prediction"},
		Y:      result.Axis{Title: "Rate ÷ overall actual rate"},
		Series: []result.Series{observed, predicted}, Guides: []result.Guide{{At: 1}},
		Reading: "Bars that rise steeply mean that the model separates low from high. They should end near the line of its " +
			"predictions.",
	})
}
