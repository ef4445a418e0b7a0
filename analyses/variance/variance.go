// Package variance checks that the response's spread does not follow a covariate or the mean, beyond what the
// model allows.
package variance

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/analyses/internal/standardized"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "variance".
var Check = &check.Check{
	Name: "variance", Title: "Variance", Help: help,
	Requires: standardized.Serves,
	Default:  estimatesSpread,
	New:      func() check.Analysis { return keys.Defaults(&options{}) },
}

// estimatesSpread is false where the mean fixes the variance, which the check of overdispersion tests.
func estimatesSpread(fit model.Fit) bool {
	f, ok := fit.(model.Distributed)
	if !ok {
		return true
	}
	form := f.Family().Form
	return (f.Family().FreeDispersion() || form != family.Poisson && form != family.Binomial) && !standardized.Binary(fit)
}

type options struct {
	Against   []source.Text `key:"against" otherwise:"each covariate of the model, its linear predictor, and the grouping factors of a Gaussian model that have up to 50 levels of 15 rows or more" doc:"Columns or expressions to test, in the model or not."`
	Tolerance float64       `key:"tolerance" min:"1" default:"1.5" doc:"The ratio of standard deviations up to which a significant test only warns."`
}

func (o *options) Needs() check.Needs { return check.Needs{Expressions: o.Against} }

const (
	fewestRows   = 12
	mostQuantile = 50_000 // rows with quantile residuals
	mostVotes    = 20
	predicted    = "predicted"
)

// tested is a covariate with its test.
type tested struct {
	standardized.Covariate
	outcome
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	if standardized.Binary(pass.Fit) {
		return check.Skip("The mean of a binary response fixes its variance."), nil
	}
	s, err := spreadOf(pass)
	if err != nil {
		return nil, err
	}
	covariates, err := o.covariates(pass.Fit)
	if err != nil {
		return nil, err
	}
	tests := make([]*tested, len(covariates))
	parallel.Do(len(tests), func(k int) {
		if found, ok := s.test(covariates[k].Column); ok && !math.IsNaN(found.p) {
			found.rises = found.rises != (covariates[k].Inputs == nil && meanFalls(pass.Fit))
			tests[k] = &tested{covariates[k], found}
		}
	})
	if tests = slices.DeleteFunc(tests, func(t *tested) bool { return t == nil }); len(tests) == 0 {
		return check.Skip("No covariate varies among enough rows for their spread to be compared."), nil
	}
	worst := slices.SortedStableFunc(slices.Values(tests), func(a, b *tested) int { return cmp.Compare(a.p, b.p) })
	finding := &check.Finding{Summary: passSummary(worst[0])}
	rows := finding.Table("tests", "Tests of the spread", "Against", content.Real("statistic", "χ²"),
		content.Count("df", "df"), content.P("p", "p"), content.Real("effect", "Ratio of SDs"),
		content.P("curve_p", "p of a curve"), content.Real("curve_effect", "Ratio with the curve"))
	rows.Note(tableNote(s, len(tests)))
	for _, t := range tests {
		numbers := []float64{t.statistic, t.df, t.p, t.ratio}
		if t.curve != nil {
			numbers = append(numbers, t.curve.p, t.curve.ratio)
		}
		rows.Add(t.Name, numbers...)
		summary, advice := t.describe()
		cause := check.Cause{Kind: result.CauseVariance, Variables: t.Inputs}
		if strings.HasPrefix(t.Name, "factor(") { // its input may be a number, which would give a trend
			cause.Remedies = []check.Remedy{check.SetKey("dispersion", strconv.Quote("~ "+t.Name))}
		}
		finding.Votes = append(finding.Votes, check.Vote{
			Name: t.Name, P: t.p, Effect: t.ratio, Tolerance: o.Tolerance,
			Summary: summary, Advice: advice, Causes: []check.Cause{cause},
		})
	}
	finding.Votes = append(check.Smallest(finding.Votes, mostVotes), o.curveVote(tests)...)
	if !pass.VotesOnly {
		slices.SortStableFunc(worst, func(a, b *tested) int { return cmp.Compare(a.leastP(), b.leastP()) })
		finding.Chart(s.charts(pass, worst)...)
	}
	return finding, nil
}

// leastP is the smaller p of the line and the curve.
func (t *tested) leastP() float64 {
	if t.curve == nil {
		return t.p
	}
	return min(t.p, t.curve.p)
}

// curveVote is one vote for all the curves, so that they take little of alpha. There is none where none was tested.
func (o *options) curveVote(tests []*tested) []check.Vote {
	var votes []check.Vote
	for _, t := range tests {
		if t.curve == nil {
			continue
		}
		cause := check.Cause{Kind: result.CauseVariance, Variables: t.Inputs}
		if t.Inputs != nil {
			for _, df := range []int{2, 3, 5} {
				cause.Remedies = append(cause.Remedies, check.SetKey("dispersion", strconv.Quote(t.spline(df))))
			}
		}
		summary, advice := t.describeCurve()
		votes = append(votes, check.Vote{
			Name: "curved spread", P: t.curve.p, Effect: t.curve.ratio, Tolerance: o.Tolerance,
			Summary: summary, Advice: advice, Causes: []check.Cause{cause},
		})
	}
	return check.Smallest(votes, 1)
}

func spreadOf(pass *check.Pass) (*spread, error) {
	residuals, err := standardized.Of(pass.Fit)
	if err != nil {
		return nil, err
	}
	var sample *standardized.Sample
	f, ok := pass.Fit.(model.ExponentialFamily)
	unlike := ok && residuals.Distribution == nil && !residuals.Gaussian
	if unlike {
		sample = residuals.Standardized(func(row int) bool { return !sparse(f, row) })
	} else if sample, err = residuals.Normal(pass.Key, mostQuantile); err != nil {
		return nil, err
	}
	if len(sample.Rows) < fewestRows {
		return nil, tooFewRows
	}
	s := newSpread(sample, pass.Fit.Estimates().Frozen, unlike, pass.Fit.Frame().Cluster)
	if s == nil {
		return nil, standardized.ErrExact
	}
	return s, nil
}

// sparse reports whether a row that can be 0 has an SD above its mean. Its squared residual is then nearly always
// small and rarely huge, and no sum of such squares is near normal.
func sparse(f model.ExponentialFamily, row int) bool {
	mu, rest := f.MeanOf(row)
	nearest := mu
	switch f.Family().Support {
	case family.Reals, family.Positive:
		return false
	case family.Proportions:
		nearest = min(mu, rest)
	}
	return f.Dispersion()*f.Family().Variance(mu, rest) > f.Weight(row)*nearest*nearest
}

func (o *options) covariates(fit model.Fit) ([]standardized.Covariate, error) {
	rows := fit.Frame()
	if o.Against != nil {
		return standardized.Named(rows, o.Against...)
	}
	covariates := standardized.Covariates(rows)
	// With one column and no offset, the linear predictor would repeat that column's test.
	counts := exposure.CountPredictor(fit)
	if linear, ok := fit.(model.Linear); ok &&
		(len(covariates) != 1 || rows.X.Cols > 2 || rows.Offset != nil || counts != nil) {
		column := &table.Column{Name: predicted, Values: linear.LinearPredictor()}
		if counts != nil {
			column.Values = counts
		}
		if slices.ContainsFunc(covariates, func(c standardized.Covariate) bool { return c.Name == predicted }) {
			column.Name = "linear predictor"
		}
		covariates = append(covariates, standardized.Covariate{Column: column})
	}
	return append(covariates, groupingFactors(fit, covariates)...), nil
}

// groupingFactors are those of a Gaussian mixed model that could have a variance for each level: columns of the data
// with few levels of many rows. They are named as a dispersion formula would write them.
func groupingFactors(fit model.Fit, covariates []standardized.Covariate) (factors []standardized.Covariate) {
	const mostLevels, fewestRows = 50, 15 // the latter in a level, on average
	mixed, ok := fit.(model.Conditional)
	if !ok || mixed.Family().Form != family.Gaussian {
		return nil
	}
	rows := fit.Frame()
	for _, group := range rows.Groupings() {
		named := *group
		named.Name = "factor(" + formula.Quote(group.Name) + ")"
		tested := func(c standardized.Covariate) bool { return c.Name == group.Name || c.Name == named.Name }
		if levels := len(group.Levels); levels > mostLevels || rows.Len < fewestRows*levels ||
			rows.Data.Column(group.Name) == nil || slices.ContainsFunc(covariates, tested) {
			continue
		}
		factors = append(factors, standardized.Covariate{Column: &named, Inputs: []string{group.Name}})
	}
	return factors
}

// meanFalls reports whether the mean falls as the linear predictor rises, as under the inverse link.
func meanFalls(fit model.Fit) bool {
	mean, ok := fit.(model.Mean)
	return ok && mean.MeanAt(slices.Max(mean.LinearPredictor())) < mean.MeanAt(slices.Min(mean.LinearPredictor()))
}
