package calibration

import (
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// shares accumulates two amounts over the rows by rising prediction, as shares of their totals, and gives
// the area under that curve. Rows with equal predictions make one straight step.
func (s *scored) shares(along func(row int) float64) (x, y []float64, area float64) {
	bins := cusum.Bin(s.Rate, len(s.Rate))
	steps := len(bins.Edges)
	x, y = make([]float64, steps+2), make([]float64, steps+2)
	for row, bin := range bins.Of {
		x[bin+1] += along(row)
		y[bin+1] += s.Actual[row]
	}
	x, y = x[:steps+1], y[:steps+1]
	for k := 1; k <= steps; k++ {
		area += x[k] * (y[k-1] + y[k]/2)
		x[k], y[k] = x[k]+x[k-1], y[k]+y[k-1]
	}
	totalX, totalY := x[steps], y[steps]
	for k := range x {
		x[k], y[k] = x[k]/totalX, y[k]/totalY
	}
	return x, y, area / (totalX * totalY)
}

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
	x, y, area := s.shares(func(row int) float64 { return s.Exposure[row] - s.Actual[row] })
	finding.Value(content.Real("auc", "AUC"), 1-area)
	finding.Value(content.Real("brier", "Brier score"), brier/trials)
	if !kernel.Finite(area) {
		return
	}
	for k := range x {
		x[k], y[k] = 1-x[k], 1-y[k]
	}
	slices.Reverse(x)
	slices.Reverse(y)
	finding.Chart(result.Chart{
		Name: "roc", Title: "ROC curve", X: result.Axis{Title: "False positive rate"},
		Y:      result.Axis{Title: "True positive rate"},
		Series: []result.Series{diagonal("Chance", 0, 1), plot.Line("Model", x, y)},
		Reading: "The nearer the curve runs to the top left corner, the better the model ranks. The area under it is the " +
			"AUC.",
	})
}

func (s *scored) rankAmounts(finding *check.Finding, groups []total) {
	x, y, area := s.shares(func(row int) float64 { return s.Exposure[row] })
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
