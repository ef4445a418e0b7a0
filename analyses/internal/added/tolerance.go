package added

import (
	"context"
	"errors"
	"sync"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/specfile/keys"
)

// Tolerate widens the tolerance of another check's significant votes on the mean, so that on long data they fail at
// the same size of fault as a test of added columns does. Their own effects are shares of the residuals, which
// makes any bend look large where the residuals are small, as with high counts.
//
// along gives the variable along which a vote looks for a fault. The fault is measured by a step function of it. A
// frozen model's votes stay as they are, since a shift in its coefficients is a fault too.
func Tolerate(ctx context.Context, pass *check.Pass, votes []check.Vote, along func(name string) []float64) error {
	const mostSteps = 50
	if !model.Is[model.Extensible](pass.Fit) || pass.Fit.Estimates().Frozen || pass.Fit.Frame().Len <= cheapRows {
		return nil
	}
	tester := sync.OnceValues(func() (*Tester, error) { return New(ctx, pass) })
	for k := range votes {
		vote := &votes[k]
		if vote.P > pass.Alpha || !(vote.Effect > vote.Tolerance) || along(vote.Name) == nil {
			continue
		}
		t, err := tester()
		if _, unavailable := errors.AsType[model.Unavailable](err); unavailable {
			return nil
		} else if err != nil {
			return err
		}
		steps := min(mostSteps, t.MostColumns())
		bins := cusum.Bin(along(vote.Name), steps)
		test := &Test{Block: Levels(bins.Of, t.WeightsBy(bins.Of, len(bins.Edges)+1), steps)}
		scored, err := t.score(ctx, []Block{test.Block})
		if err != nil {
			return err
		}
		if t.solve(test, scored[0]) {
			limit := keys.Defaults(&Keys{}).Tolerance
			vote.Tolerance = max(vote.Tolerance, vote.Effect*limit/max(t.effect(test), limit/100))
		}
	}
	return nil
}
