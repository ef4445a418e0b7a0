package added

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// A column is spanned by the model where that leaves it less than this share of its sum of squares.
const spanned = 1e-7

// cheapRows is the number of rows up to which a refit takes no time to speak of.
const cheapRows = 20_000

// Test is the test of adding one block.
type Test struct {
	Name string
	Block
	// DF counts the columns that the model does not span. Where it is 0, or leaves no residual, P is NaN.
	DF int
	// Statistic is the score χ², divided by any dispersion, or the robust one.
	Statistic, P float64
	// Coefficients are the columns' after one scoring step.
	Coefficients []float64
	// Estimate is the first column's coefficient in the larger model. One step can be far from it, so it is NaN unless
	// that model was fitted, or the step is exact.
	Estimate float64
	// Effect is the root mean square change in the linear predictor under that step, as a share of the predictor's
	// spread. Detectable is the effect at which the audit would reject with a chance of 80%.
	Effect, Detectable float64

	score      float64 // the model-based χ² at a dispersion of 1
	estimable  []int   // columns
	dispersion dispersion
}

// Tested reports whether the test could be made.
func (test *Test) Tested() bool { return !math.IsNaN(test.P) }

// Run fills in tests that have their Name and Block. They were chosen among so many.
func (t *Tester) Run(ctx context.Context, tests []*Test, among int) error {
	blocks := make([]Block, len(tests))
	for k, test := range tests {
		blocks[k] = test.Block
	}
	scored, err := t.score(ctx, blocks)
	if err != nil {
		return err
	}
	// Confirming is dear on long or wide data. There it waits for a p that the check's own adjustment would leave small.
	level := t.pass.Alpha
	if t.Rows.Len > cheapRows || among > MostVotes {
		level /= float64(among)
	}
	return parallel.Each(ctx, len(tests), func(k int) error {
		test, t := tests[k], t
		testable := t.solve(test, scored[k])
		if t.Fallback != nil && test.DF < test.Cols() {
			other, again := t.withFallback(), &Test{Name: test.Name, Block: test.Block}
			e := other.scoreByColumn(test.span(0, t.Rows.Len, &Space{}))
			if ok := other.solve(again, e); again.DF > test.DF {
				t, *test, scored[k], testable = other, *again, e, ok
			}
		}
		if !testable {
			return nil
		}
		test.Effect = t.effect(test)
		if t.units.robust {
			t.testRobustly(test, scored[k].scores, scored[k].meat)
		} else if err := t.testByModel(ctx, test, level); err != nil {
			return err
		}
		test.Detectable = test.Effect * math.Sqrt(t.noncentrality(test, among)/test.Statistic)
		if test.DF > 2 { // each further column adds about 1 to the statistic by chance alone, which is no fault
			test.Effect *= math.Sqrt(max(1-float64(test.DF-2)/test.Statistic, 0))
		}
		return nil
	})
}

// withFallback is the tester that takes its information from the Expansion's Fallback.
func (t *Tester) withFallback() *Tester {
	other, expansion := *t, *t.Expansion
	expansion.Adjust, expansion.Design, other.Expansion = t.Fallback, nil, &expansion
	return &other
}

// effect is the root mean square change in η under a test's step, over η's spread.
func (t *Tester) effect(test *Test) float64 {
	if t.Design != nil { // the statistic is then Σ W·Δη²
		return math.Sqrt(test.score/t.total) / t.spread
	}
	_, sd := t.Moments(t.step(test).Change)
	return sd / t.spread
}

// solve takes one scoring step, and reports whether there is anything to test.
func (t *Tester) solve(test *Test, e efficient) bool {
	nan := math.NaN()
	test.Statistic, test.P, test.Effect, test.Detectable = nan, nan, nan, nan
	// A column of rows without weight is rounding error, whatever its own sum of squares.
	for j, squares := range e.squares {
		e.squares[j] = max(squares, spanned*t.total)
	}
	factor := cholesky.Factorize(e.information, e.squares, spanned)
	for j := range factor {
		if !factor.Depends(j) {
			test.estimable = append(test.estimable, j)
		}
	}
	test.DF, test.Coefficients = len(test.estimable), factor.Solve(e.scores)
	test.score = max(kernel.Dot(test.Coefficients, e.scores), 0)
	if test.Estimate = nan; test.DF > 0 && t.leastSquares() {
		test.Estimate = test.Coefficients[0]
	}
	switch {
	case test.DF == 0, !kernel.Finite(test.score):
		return false
	case t.units.robust:
		return t.units.df > test.DF
	}
	return t.residualDF() > test.DF || t.fixedVariance()
}

func (t *Tester) residualDF() int {
	if t.deviance != nil {
		return t.deviance.DF()
	}
	return t.Rows.Len - len(t.Fit.Estimates().Names)
}

// fixedVariance reports whether the rows are counts whose variance owes nothing to estimates but the mean's.
func (t *Tester) fixedVariance() bool {
	return t.deviance != nil && !t.Scaled && !t.deviance.Binary() && !t.deviance.Family().IsNegativeBinomial()
}

// leastSquares reports whether the log-likelihood is quadratic in η, so that one step reaches its maximum.
func (t *Tester) leastSquares() bool {
	fit, ok := t.Fit.(model.Distributed)
	return ok && fit.Family().Form == family.Gaussian && fit.Link() == family.Identity
}

// testRobustly takes the scores' variance from the units. Where rare outcomes carry the score, their absence both
// moves it and shrinks that variance, so it is not let fall below the model's.
func (t *Tester) testRobustly(test *Test, scores []float64, meat *mat.SymDense) {
	var kept mat.SymDense
	kept.SubsetSym(meat, test.estimable)
	u := make([]float64, test.DF)
	for k, j := range test.estimable {
		u[k] = scores[j]
	}
	test.Statistic = kernel.Dot(u, cholesky.Factorize(&kept, nil, 1e-12).Solve(u))
	test.P, test.dispersion = t.units.tail(test.Statistic, test.DF), dispersion{1, float64(t.units.df - test.DF)}
	if t.leastSquares() {
		return
	}
	least := 1.0
	if t.Scaled || t.Robust {
		least = kernel.Dot(t.Scores, t.Scores) / t.total
	}
	test.P = max(test.P, dist.ChiSquareTail(test.score/least, float64(test.DF)))
}

// testByModel refers the score to the model's own variance. It confirms a p-value below a level by the likelihood
// ratio, and keeps the larger p: on sparse data each of the two can reject too often, but seldom both at once.
func (t *Tester) testByModel(ctx context.Context, test *Test, level float64) error {
	test.dispersion = t.dispersion
	ratio, unscaled := math.Inf(1), fixed
	if df := float64(t.residualDF() - test.DF); t.Scaled || t.leastSquares() {
		squares := float64(t.Rows.Len) // of standardized residuals, where the likelihood has estimated their variance
		if t.Scaled {
			squares = t.deviance.Pearson()
		}
		test.dispersion = dispersion{max(squares-test.score, 1e-15*squares) / df, df}
		unscaled = test.dispersion
	}
	if unscaled.tail(test.score, test.DF) <= level && !t.leastSquares() {
		var err error
		if ratio, err = t.confirm(ctx, test); err != nil {
			return err
		}
	}
	test.Statistic = test.score / test.dispersion.value
	test.P = test.dispersion.tail(min(test.score, ratio), test.DF)
	return nil
}

// noncentrality is the one at which a test has 80% power at its share of alpha. The root of a noncentral χ² on q
// degrees of freedom, less q − 1, is close to normal with the mean √λ and a variance of 1.
func (t *Tester) noncentrality(test *Test, among int) float64 {
	const power = 0.8
	level := t.pass.Alpha / float64(t.pass.Votes()) * min(1, MostVotes/float64(among))
	reference := dispersion{1, test.dispersion.df}
	low, high := 0.0, 1e6
	for range 30 {
		if middle := (low + high) / 2; reference.tail(middle, test.DF) > level {
			low = middle
		} else {
			high = middle
		}
	}
	root := math.Sqrt(high-float64(test.DF-1)) + dist.NormalQuantile(power)
	return root * root
}
