package cumulative

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/process"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

const (
	assumesNoDropout = "This test of the marginal residuals assumes that no rows are missing because of a cluster's " +
		"earlier responses, as when subjects drop out."
	onlyShown = " It is shown for reference, and votes only where the spec lists the check by name."
)

// testMixed lets Pan and Lin's marginal test vote where the spec asks for the check by name. Otherwise it is only
// shown, and the conditional residuals vote.
func (o *options) testMixed(
	ctx context.Context, pass *check.Pass, fit model.HasConditionalResiduals, orderings []ordering,
) (*check.Finding, error) {
	if pass.Listed {
		finding, err := o.test(ctx, pass, orderings, process.Shrinkage(pass.Fit))
		if err == nil && len(finding.Votes) > 0 {
			finding.Summary += " " + assumesNoDropout
			for k := range finding.Votes {
				finding.Votes[k].Advice += " " + assumesNoDropout
			}
		}
		return finding, err
	}
	residuals, err := fit.ConditionalResiduals(ctx)
	if err != nil {
		return nil, err
	}
	conditional := slices.Clone(orderings)
	for k := range conditional {
		conditional[k].Source, conditional[k].conditional = residuals, true
	}
	finding, err := o.test(ctx, pass, conditional, 0) // the multipliers allow for the fit
	if err != nil || finding.Verdict == result.Skipped {
		return finding, err
	}
	own := finding.Content()
	own.Layout.Values, finding.Builder = nil, content.Builder{}
	finding.Include(own, "_conditional", " (conditional residuals)")
	if pass.VotesOnly {
		return finding, nil
	}
	marginal, err := o.test(ctx, pass, orderings, process.Shrinkage(pass.Fit))
	if err != nil {
		return nil, err
	}
	shown := marginal.Content()
	for k := range shown.Layout.Tables {
		shown.Layout.Tables[k].Title += " (marginal residuals)"
		shown.Layout.Tables[k].Note = assumesNoDropout + onlyShown
	}
	for k := range shown.Charts {
		shown.Charts[k].Title += " (marginal residuals)"
	}
	shown.Warnings = nil // they would repeat the others
	finding.Include(shown, "", "")
	return finding, nil
}
