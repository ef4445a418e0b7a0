// Package hazards checks that the effects in a Cox model stay the same over time.
package hazards

import (
	"cmp"
	"context"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/process"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/specfile/keys"
)

// Check is the check "proportional_hazards".
var Check = &check.Check{
	Name:  "proportional_hazards",
	Title: "Proportional hazards",
	Help: check.Help{
		Question: "Does each hazard ratio stay the same over time?",
		Method: "Each coefficient's Schoenfeld residuals are summed in the order of time. This score process is compared " +
			"with null paths, which give each subject or cluster a normal multiplier on its martingale increments, under the " +
			"fit's own rule for ties. Each coefficient casts one vote, the joint p of the path's largest distance from 0 (KS) " +
			"and the integral of its square (CvM). The effect is the largest sum as a share of all absolute Schoenfeld " +
			"residuals. Each coefficient's Schoenfeld test for a trend casts a second vote with the same effect, and the " +
			"larger of its model-based and robust p. Under heavy ties a test for a trend in discrete time votes in their " +
			"place. Nothing votes with few events or clusters. A term of more than 50 coefficients is tested as one " +
			"covariate, its fitted effect.",
		Results: "Table `tests`, a row a coefficient: `ks`, `ks_p`, `cvm`, `cvm_p`, `p`, `effect`. " +
			"Table `schoenfeld`, a row a coefficient and `global`: `statistic`, `df`, `p`, `vote_p`. Under heavy " +
			"ties, table `discrete`: `statistic`, `p`.",
		Reading: "A score process rises while the effect is above its estimate and falls while it is below, so a peak or a " +
			"trough marks the time of a change. Beside it, the effect is drawn as a smooth function of time with a pointwise " +
			"band.",
		Remedy: "Let the effect change at stated times with the model's key `time_varying`, " +
			"or move a factor whose effect is of no interest into `strata()`. A wrong functional form or a missing covariate " +
			"can also show here, so read `cumulative_residuals` first.",
		Source: "Lin, Wei and Ying (1993); Grambsch and Therneau (1994); Holst (2015).",
	},
	Requires: model.Is[model.ProportionalHazards],
	Default:  func(fit model.Fit) bool { return len(fit.Estimates().Values) > 0 },
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	process.Keys
	Tolerance float64 `key:"tolerance" min:"0" default:"0.01" doc:"The effect up to which a significant test only warns."`
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	pass, wide, err := narrowed(ctx, pass)
	if err != nil {
		return nil, err
	}
	// The information is kept for every bin and pair of coefficients, so wide models get fewer bins.
	coefficients := len(pass.Fit.Estimates().Names)
	scores, err := pass.Fit.(model.ProportionalHazards).ScoreProcesses(o.Options(pass, coefficients).Points)
	if err != nil {
		return nil, err
	}
	paths := scores.Paths()
	settings := o.Options(pass, len(paths.Processes))
	settings.Shrinkage = process.Shrinkage(pass.Fit)
	results, err := cusum.Simulate(ctx, paths.Processes, paths.Null, settings)
	if err != nil {
		return nil, err
	}
	var tested []effect
	var untested []string
	for i := range results {
		if results[i].Exact {
			untested = append(untested, results[i].Name)
			continue
		}
		tested = append(tested, effect{paths.Effects[i], i, scores, &results[i], pass.Fit})
	}
	if len(tested) == 0 {
		return check.Skip(
			"The events that bear on each coefficient all happen at one time, so no change over time can show."), nil
	}
	finding := &check.Finding{Summary: "No hazard ratio is seen to change over time."}
	if wide != nil {
		finding.Warn("left_out", "With more than %d coefficients, %s is tested as a whole: whether its effects grow "+
			"or fade together.", mostColumns, content.List(wide))
	}
	process.Table(&finding.Builder, "Score processes", "Coefficient", results)
	trends := newTrends(scores)
	if reason := process.Unreliable(pass.Fit); reason != "" {
		finding.Summary = "The tests are shown, but do not vote. " + reason
		if err := o.voteInDiscreteTime(ctx, finding, pass, tested); err != nil {
			return nil, err
		}
	} else {
		finding.Votes = o.votes(ctx, pass, tested)
		finding.Votes = append(finding.Votes, trends.votes(tested, finding.Votes)...)
	}
	if pass.VotesOnly {
		return finding, nil
	}
	if len(untested) > 0 {
		finding.Warn("left_out", "Not tested, because the events that bear on it all happen at one time: %s.",
			content.List(untested))
	}
	trends.tabulate(&finding.Builder)
	addCharts(&finding.Builder, tested)
	return finding, nil
}

func (o *options) votes(ctx context.Context, pass *check.Pass, effects []effect) []check.Vote {
	const mostRefits = 3
	votes, worst := make([]check.Vote, len(effects)), worstFirst(effects)
	worst = worst[:min(len(worst), mostRefits)]
	if pass.VotesOnly || worst[0].test.P*float64(len(effects)) > pass.Alpha {
		worst = nil // no vote can be significant after Holm's adjustment, or none will be read
	}
	for i, e := range effects {
		mayBeRead := e.test.P <= pass.Alpha && slices.ContainsFunc(worst, func(w effect) bool { return w.index == e.index })
		summary, advice := e.describe(ctx, mayBeRead)
		votes[i] = process.Vote(e.test, o.Tolerance, summary, advice)
		votes[i].Causes = cause(pass.Fit, e.HazardEffect, e.turningPoint())
	}
	return votes
}

// worstFirst orders effects by their p, and then by their size.
func worstFirst(effects []effect) []effect {
	return slices.SortedStableFunc(slices.Values(effects), func(a, b effect) int {
		return cmp.Or(cmp.Compare(a.test.P, b.test.P), cmp.Compare(b.test.Effect, a.test.Effect))
	})
}
