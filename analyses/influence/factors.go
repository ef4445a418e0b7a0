package influence

import (
	"context"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// examineFactors examines the levels of each grouping factor. The keys of all but the first end in their factor.
func (o *options) examineFactors(
	ctx context.Context, pass *check.Pass, factors []model.ByLevel,
) (*check.Finding, error) {
	whole := &check.Finding{Verdict: result.Skipped}
	var passed, flagged []string
	for k, factor := range factors {
		one, err := o.examine(ctx, pass, factor)
		switch {
		case err != nil:
			return nil, err
		case one.Verdict == result.Skipped:
			whole.Summary = one.Summary
			continue
		case one.Verdict == result.Pass:
			passed = append(passed, one.Summary)
		default:
			flagged = append(flagged, one.Summary)
		}
		if len(flagged) == 0 || len(flagged) == 1 && one.Verdict != result.Pass {
			whole.Verdict, whole.Advice = one.Verdict, one.Advice
		}
		suffix, words := "|"+factor.Factor(), " ("+factor.Factor()+")"
		if k == 0 {
			suffix = ""
		}
		whole.Include(one.Content(), suffix, words)
		for _, figure := range one.Rows {
			figure.Key, figure.Label = figure.Key+suffix, figure.Label+words
			whole.Rows = append(whole.Rows, figure)
		}
	}
	if whole.Verdict != result.Skipped {
		whole.Summary = strings.Join(append(flagged, passed...), " ")
	}
	return whole, nil
}
