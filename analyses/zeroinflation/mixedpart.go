package zeroinflation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// hasMixedZeroPart reports whether a mixed model has estimated a formula for its zeros, which then fits their number.
func hasMixedZeroPart(fit model.Fit) bool {
	return model.Is[model.MixedZeros](fit) && zeroKey(fit) != "" && !fit.Estimates().Frozen
}

func (o *options) testMixedZeroPart(ctx context.Context, fit model.ZeroPartTester) (*check.Finding, error) {
	_, zeros := observedZeros(fit.(model.Mean))
	finding := &check.Finding{
		Summary: fmt.Sprintf("The chance of a zero is not seen to follow anything that %q leaves out.", fit.ZeroKey()),
	}
	finding.Value(content.Count("observed_zeros", "Zeros"), zeros)
	tests := finding.Table("tests", "Test", "Test", content.Real("statistic", "Standard deviations"), content.P("p", "p"),
		content.Real("chisq", "χ²"), content.Count("df", "df"))
	if err := o.testZeroPart(ctx, finding, tests, fit, int(zeros)); err != nil {
		return nil, err
	}
	var chances []float64
	if hurdle, ok := fit.(model.HurdleChances); ok {
		chances = hurdle.HurdleChances()
	}
	if chances != nil {
		y, weights := fit.(model.Mean).Response()
		// Nested factors show the same thing, so only the strongest votes, with Bonferroni's allowance.
		var votes []check.Vote
		groups := fit.Frame().Groupings()
		for _, group := range groups {
			if vote, z, ok := testClusters(fit.ZeroKey(), group, y, weights, chances); ok {
				vote.P = min(vote.P*float64(len(groups)), 1)
				tests.Add(vote.Name, z, vote.P)
				votes = append(votes, vote)
			}
		}
		if votes != nil {
			finding.Votes = append(finding.Votes, slices.MinFunc(votes, func(a, b check.Vote) int {
				return cmp.Compare(a.P, b.P)
			}))
		}
	}
	if len(finding.Votes) == 0 {
		return check.Skip("The formula for the zeros fits their number, and there are too few of them, or no term that it " +
			"lacks, to test its form."), nil
	}
	return finding, nil
}

// testClusters is the score test for a random intercept in the chance of a zero (Liang 1987). It sums the products of
// residuals over the pairs of rows in a cluster. Estimating the chances lowers that sum, so the test is conservative.
func testClusters(
	key string, group *table.Column, y, weights, chances []float64,
) (vote check.Vote, z float64, ok bool) {
	const tolerance, fewestClusters = 0.1, 5
	type sums struct{ rows, residual, squares, v, v2, v3, k3, k3k3 float64 } // v and k3 are a row's cumulants
	clusters := make([]sums, len(group.Levels))
	for row, code := range group.Codes {
		if model.Weight(weights, row) == 0 {
			continue
		}
		p := chances[row]
		e, v := -p, p*(1-p)
		if y[row] == 0 {
			e++
		}
		c, k3 := &clusters[code], v*(1-2*p)
		c.rows, c.residual, c.squares = c.rows+1, c.residual+e, c.squares+e*e
		c.v, c.v2, c.v3, c.k3, c.k3k3 = c.v+v, c.v2+v*v, c.v3+v*v*v, c.k3+k3, c.k3k3+k3*k3
	}
	var score, variance, third, pairs float64
	for _, c := range clusters {
		score, variance, pairs = score+c.residual*c.residual-c.squares, variance+2*(c.v*c.v-c.v2), pairs+c.rows*(c.rows-1)
		third += 8*(c.v*c.v*c.v-3*c.v*c.v2+2*c.v3) + 4*(c.k3*c.k3-c.k3k3)
	}
	if len(clusters) < fewestClusters || !(variance > 1) {
		return vote, 0, false
	}
	z = score / math.Sqrt(variance)
	_, above := dist.SkewedTails(z, third/math.Pow(variance, 1.5))
	name, p, sd := key+": by "+group.Name, max(above, dist.NormalTail(z)), math.Sqrt(max(score, 0)/pairs)
	return check.Vote{
		Name: name, P: p, Effect: sd, Tolerance: tolerance,
		Summary: fmt.Sprintf("The share of zeros differs between the levels of %s, with a standard deviation of %s, and "+
			"%q has no random effect", group.Name, content.Figure(sd), key),
		Advice: fmt.Sprintf("Do not rely on the standard errors of %q. Fit the zeros as a binomial mixed model of their "+
			"own, and the other rows as a second model.", key),
		Causes: []check.Cause{{Kind: result.CauseZeros, Variables: []string{group.Name}}},
	}, z, true
}
