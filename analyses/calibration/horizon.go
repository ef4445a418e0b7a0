package calibration

import (
	"errors"
	"fmt"
	"math"

	"github.com/gofreport/gofreport/analyses/internal/grid"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/result"
)

// riskGroup compares a group's mean predicted risk by the horizon with one minus its Kaplan-Meier curve. Its total
// is that of a binomial sample, of the size that would be as precise as the curve.
type riskGroup struct {
	total
	atRisk, predicted, observed float64
}

// atHorizon tests the predicted risks against Kaplan-Meier, in all rows and by group. training is nil where the
// model has no baseline hazard of its own.
func (r *run) atHorizon(training model.Forecaster, fit model.Linear) (err error) {
	forecast := &model.Forecast{Hazard: make([]float64, fit.Frame().Len)}
	switch {
	case r.BaselineSurvival > 0 && !grid.Applies(fit.Estimates()):
		return errors.New(`one "baseline_survival" cannot give the risks of a model whose effects change with time`)
	case r.BaselineSurvival > 0:
		for row, eta := range fit.LinearPredictor() {
			forecast.Hazard[row] = -math.Log(r.BaselineSurvival) * math.Exp(eta)
		}
	case training == nil:
		return errors.New(`the model has no baseline hazard here, so "horizon" needs "baseline_survival"`)
	default:
		if forecast, err = training.Forecast(fit, r.Horizon); err != nil {
			return err
		}
	}
	if kernel.CountFinite(forecast.Hazard) == 0 {
		return fmt.Errorf("the horizon %v lies beyond the follow-up of the rows that the model was fitted to", r.Horizon)
	}
	r.countUntested(forecast.Hazard)
	by, everyRow := r.byPrediction(forecast.Hazard), make([]int32, len(forecast.Hazard))
	for row, hazard := range forecast.Hazard {
		if math.IsNaN(hazard) {
			everyRow[row] = 1
		}
	}
	all := r.riskGroups(fit.Frame(), forecast, []string{"all"}, everyRow)[0]
	if math.IsNaN(all.observed) {
		return fmt.Errorf("no scored row is followed as far as the horizon %v", r.Horizon)
	}
	groups := r.riskGroups(fit.Frame(), forecast, by.names, by.of)
	r.finding.Value(content.Percent("predicted_risk", "Predicted risk by the horizon"), all.predicted)
	r.finding.Value(content.Percent("observed_risk", "Kaplan-Meier risk by the horizon"), all.observed)
	r.finding.Summary += fmt.Sprintf(" The risk by time %s is %s by Kaplan-Meier, against %s predicted.",
		content.Figure(r.Horizon), content.Share(all.observed), content.Share(all.predicted))
	if !math.IsNaN(all.p) {
		r.vote(r.horizonVote("horizon", "overall", all.total, all.p), all.z, "")
	}
	for _, g := range groups {
		by.totals = append(by.totals, g.total)
	}
	c := comparison{rows: fit.Frame(), family: binomial()}
	if worst, p, tested := c.worst(by.totals); tested {
		r.vote(r.horizonVote("horizon_groups", by.where(worst), worst, p), worst.z, worst.name)
	}
	if !r.pass.VotesOnly {
		r.showHorizon(all, groups)
	}
	return nil
}

func binomial() family.Family {
	f, _ := family.Named("binomial")
	return f
}

func (r *run) riskGroups(rows *frame.Frame, forecast *model.Forecast, names []string, of []int32) []riskGroup {
	groups, slopes := make([]riskGroup, len(names)), make([]float64, rows.Len)
	for g, members := range membersOf(of, len(names)) {
		var weight, risk float64
		for _, row := range members {
			w := model.Weight(rows.Weights, row)
			weight, risk = weight+w, risk-w*math.Expm1(-forecast.Hazard[row])
		}
		for _, row := range members { // the derivative of the group's mean risk by the row's hazard
			slopes[row] = model.Weight(rows.Weights, row) * math.Exp(-forecast.Hazard[row]) / weight
		}
		groups[g] = newRiskGroup(newKaplanMeier(rows, members, r.Horizon), risk/weight, float64(len(members)))
		groups[g].name = names[g]
	}
	variances := make([]float64, len(names))
	if forecast.Variances != nil {
		variances = forecast.Variances(of, len(names), slopes)
	}
	for g := range groups {
		t := &groups[g].total
		t.estimation = variances[g] * t.weight * t.weight
		corrected := *t // for continuity, by half an event
		corrected.actual -= math.Copysign(min(0.5, math.Abs(t.actual-t.expected)), t.actual-t.expected)
		t.conclude(binomial(), corrected.rootDeviance(binomial()))
	}
	return groups
}

// newRiskGroup finds the effective size S(1 − S)/Var(S) (Dorey and Korn 1987). Where the curve is at 1 that is the
// number still at risk, and where it has reached 0, the number of events.
func newRiskGroup(km kaplanMeier, predicted, rows float64) riskGroup {
	survival := km.survival[len(km.survival)-1]
	size := (1 - survival) / (survival * km.logVariance)
	switch survival {
	case 1:
		size = km.effective
	case 0:
		size = km.events
	}
	if km.atRisk == 0 && survival > 0 {
		survival = math.NaN()
	}
	predicted = min(max(predicted, certain), 1-certain)
	return riskGroup{atRisk: km.atRisk, predicted: predicted, observed: 1 - survival, total: total{
		rows: rows, weight: size, actual: size * (1 - survival), expected: size * predicted,
		modelled: size * predicted * (1 - predicted), dispersion: 1, df: math.Inf(1),
	}}
}

// wilson is Wilson's 95% interval for the observed risk, at the group's effective size.
func (g riskGroup) wilson() (low, high float64) {
	k := math.Pow(dist.NormalQuantile(0.975), 2) / g.weight
	centre, half := g.observed+k/2, math.Sqrt(k*g.observed*(1-g.observed)+k*k/4)
	return (centre - half) / (1 + k), (centre + half) / (1 + k)
}

func (r *run) showHorizon(all riskGroup, groups []riskGroup) {
	by := "by time " + content.Figure(r.Horizon)
	table := r.finding.Table("horizon", "Risk "+by, "Risk group", content.Count("n", "Rows"),
		content.Count("at_risk", "Followed that far"), content.Percent("predicted", "Predicted"),
		content.Percent("observed", "Kaplan-Meier"), content.Percent("low", "95% from"), content.Percent("high", "to"))
	var x, y, lows, highs []float64
	for k, g := range append(groups, all) {
		low, high := g.wilson()
		if table.Add(g.name, g.rows, g.atRisk, g.predicted, g.observed, low, high); k < len(groups) && !math.IsNaN(low) {
			x, y, lows, highs = append(x, g.predicted), append(y, g.observed), append(lows, low), append(highs, high)
		}
	}
	r.finding.Chart(result.Chart{
		Name: "horizon", Title: "Calibration " + by, X: result.Axis{Title: "Predicted risk"},
		Y: result.Axis{Title: "Kaplan-Meier risk"},
		Series: []result.Series{
			diagonal("Calibrated", 0, groups[len(groups)-1].predicted), plot.Intervals("Risk groups", x, y, lows, highs),
		},
		Reading: "A calibrated model follows the dashed diagonal. Above it, the model predicts too little. Whiskers are " +
			"95% intervals.",
	})
}
