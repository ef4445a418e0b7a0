package compare

import (
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/analyses/internal/ranking"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// doubleLift sorts the rows by the ratio of two models' predictions, cuts them into groups of equal exposure, and
// draws each group's actual rate beside both predicted ones. It needs predictions above 0.
func (o *options) doubleLift(finding *check.Finding, own, other *candidate) error {
	const groups = 10
	first, ok := own.Fit.(model.Distributed)
	second, isMean := other.Fit.(model.Mean)
	if !ok || !isMean || !(min(slices.Min(first.Fitted()), slices.Min(second.Fitted())) > 0) {
		return nil
	}
	totals, err := exposure.Of(first, o.Exposure)
	if err != nil {
		return err
	}
	ratios, theirs := make([]float64, len(totals.Actual)), make([]float64, len(totals.Actual))
	for row, mu := range first.Fitted() {
		// Single precision keeps rows of one rating cell tied, whatever their exposure.
		ratios[row], theirs[row] = float64(float32(mu/second.Fitted()[row])), totals.Expected[row]*second.Fitted()[row]/mu
	}
	order := ranking.NewOrder(ratios)
	exposureAt, total := order.Sum(totals.Exposure), kernel.Sum(totals.Exposure)
	amounts := [3][]float64{order.Sum(totals.Actual), order.Sum(totals.Expected), order.Sum(theirs)}
	var exposures [groups]float64
	var sums [groups][3]float64
	below := 0.0
	for k, amount := range exposureAt {
		group := min(int(groups*(below+amount/2)/total), groups-1)
		exposures[group], below = exposures[group]+amount, below+amount
		for j := range amounts {
			sums[group][j] += amounts[j][k]
		}
	}
	x := result.Axis{Title: "Prediction of " + own.name + " ÷ that of " + other.name}
	var at []float64
	var rates [3][]float64
	for group, sum := range sums {
		if exposures[group] > 0 {
			x.Categories, at = append(x.Categories, content.Figure(sum[1]/sum[2])), append(at, float64(len(at)))
			for j := range rates {
				rates[j] = append(rates[j], sum[j]/exposures[group])
			}
		}
	}
	if len(at) < 2 {
		return nil
	}
	actual := result.Series{Name: "Actual", Mark: result.MarkPoints, X: at, Y: plot.Round(rates[0])}
	series := []result.Series{actual, plot.Line(own.name, at, rates[1]), plot.Line(other.name, at, rates[2])}
	series[1].Group, series[2].Group = 1, 2
	finding.Chart(result.Chart{
		Name: "double_lift:" + other.name, Title: "Double lift against " + other.name, X: x,
		Y: result.Axis{Title: "Rate for each unit of exposure"}, Series: series,
		Reading: "The models disagree most at the two ends. The better one is that whose line follows the points there.",
	})
	return nil
}
