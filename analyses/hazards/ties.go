package hazards

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// voteInDiscreteTime casts the votes where ties are too heavy for null paths. It does nothing on other data.
func (o *options) voteInDiscreteTime(
	ctx context.Context, finding *check.Finding, pass *check.Pass, effects []effect,
) error {
	fit, ok := pass.Fit.(model.DiscreteHazards)
	if !ok {
		return nil
	}
	statistics, err := fit.DiscreteTrends(ctx)
	if statistics == nil {
		return err
	}
	table := finding.Table("discrete", "Test for a trend in discrete time", "Coefficient",
		content.Real("statistic", "z"), content.P("p", "p"))
	table.Note("Ties are heavy, so this test votes in place of the others. It is the score test of an effect that " +
		"is linear in the rank of the event time, in the complementary log-log model.")
	for _, e := range effects {
		p := dist.NormalTwoSided(statistics[e.index])
		if table.Add(e.Name, statistics[e.index], p); math.IsNaN(p) {
			continue
		}
		summary, advice := e.describe(ctx, !pass.VotesOnly && p*float64(len(effects)) <= pass.Alpha)
		finding.Votes = append(finding.Votes, check.Vote{
			Name: "discrete:" + e.Name, P: p, Effect: e.test.Effect, Tolerance: o.Tolerance, Summary: summary, Advice: advice,
			Causes: cause(pass.Fit, e.HazardEffect, e.turningPoint()),
		})
		finding.Summary = "No hazard ratio is seen to change over time. Ties are heavy, so the test is in discrete time."
	}
	return nil
}
