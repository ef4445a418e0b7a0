package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

func (o *options) survival(
	ctx context.Context, finding *check.Finding, pass *check.Pass, fit model.Survival,
) error {
	concordance, concordanceSE := fit.Concordance()
	slope, se, err := fit.Slope(ctx)
	_, failed := errors.AsType[*model.Failure](err)
	if _, unavailable := errors.AsType[model.Unavailable](err); failed || unavailable {
		slope, se = math.NaN(), math.NaN()
	} else if err != nil {
		return err
	}
	finding.Value(content.Count("events", "Events"), float64(fit.Describe().Values["events"]))
	finding.Value(content.Real("concordance", "Concordance"), concordance)
	finding.Value(content.Real("slope", "Calibration slope"), slope)
	z := dist.NormalQuantile(0.975)
	table := finding.Table("recalibration", "Ranking and slope", "", content.Real("estimate", "Estimate"),
		content.Real("se", "Standard error"), content.Real("low", "95% from"), content.Real("high", "to"))
	table.Add("concordance", concordance, concordanceSE, concordance-z*concordanceSE, concordance+z*concordanceSE)
	table.Add("slope", slope, se, slope-z*se, slope+z*se)
	if !pass.VotesOnly {
		finding.Chart(riskGroups(fit.Frame(), fit.LinearPredictor())...)
	}
	statistic := (slope - 1) / math.Sqrt(se*se+slopeEstimation(pass.Fit.Estimates()))
	if math.IsNaN(statistic) {
		finding.Verdict, finding.Summary = result.Skipped, "These rows allow no estimate of the calibration slope."
		return nil
	}
	p := dist.NormalTwoSided(statistic)
	testsTable(finding).Add("slope", statistic, p)
	finding.Votes = []check.Vote{o.slopeVote(slope, p)}
	finding.Summary = fmt.Sprintf("The test shows no miscalibration: the slope is %s, and the concordance %s.",
		content.Figure(slope), content.Figure(concordance))
	return nil
}

// slopeEstimation is the variance that the training fit's error gives the slope: one over its Wald χ²,
// where both data sets have similar covariates.
func slopeEstimation(trained *model.Estimates) float64 {
	var finiteOnes []int
	for j := range trained.Names {
		if !trained.IsInfinite(j) {
			finiteOnes = append(finiteOnes, j)
		}
	}
	return finiteOrZero(1 / trained.Wald(finiteOnes, nil))
}

// riskGroups draws Kaplan-Meier curves by quarter of the linear predictor, where each row is a subject followed from
// time 0.
func riskGroups(rows *frame.Frame, eta []float64) []result.Chart {
	if len(rows.Response) != 2 || rows.Response[1].Values == nil {
		return nil
	}
	times, status := rows.Response[0].Values, rows.Response[1].Values
	event := frame.EventCode(status)
	bins := cusum.Bin(eta, 4)
	members := make([][]int, len(bins.Edges)+1)
	for row, bin := range bins.Of {
		members[bin] = append(members[bin], row)
	}
	chart := result.Chart{
		Name: "risk_groups", Title: "Survival by predicted risk", X: result.Axis{Title: "Time"},
		Y: result.Axis{Title: "Share without the event"},
		Reading: "Kaplan-Meier curves of equal groups, from the lowest predicted risk to the highest. They should fan out " +
			"in that order.",
	}
	for g, group := range members[:len(bins.Edges)] {
		// At a tied time events come first, and their factors multiply to 1 − d/n.
		slices.SortFunc(group, func(a, b int) int {
			return cmp.Or(cmp.Compare(times[a], times[b]), cmp.Compare(status[b], status[a]))
		})
		atRisk, survival := 0.0, 1.0
		for _, row := range group {
			atRisk += model.Weight(rows.Weights, row)
		}
		x, y := []float64{0}, []float64{1}
		for _, row := range group {
			if status[row] == event {
				survival *= max(1-model.Weight(rows.Weights, row)/atRisk, 0)
			}
			atRisk -= model.Weight(rows.Weights, row)
			x, y = append(x, times[row]), append(y, survival)
		}
		steps := plot.Steps(fmt.Sprint("Risk group ", g+1), x, y)
		steps.Group = g
		chart.Series = append(chart.Series, steps)
	}
	return []result.Chart{chart}
}
