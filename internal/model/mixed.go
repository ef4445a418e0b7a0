package model

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// Mixed is a fit with random effects, under which the references of independent rows do not hold.
// Where draws is 0 the fit picks a number.
type Mixed interface {
	// TestDispersion tests for variation beyond the random effects. Effect is the dispersion minus 1.
	TestDispersion(ctx context.Context, key random.Key, draws int) (Test, error)
	// TestCorrelation tests for serial correlation beyond the random effects, with rows in the order
	// of time. It also gives the correlation at lags 1 … lags. Effect is the largest in size.
	TestCorrelation(ctx context.Context, key random.Key, draws int, time []float64, lags int) (Test, []float64, error)
}

// MixedZeros is a mixed model that compares its zeros with those of responses simulated from it.
type MixedZeros interface {
	Mean
	// CanCompareZeros returns an Unavailable where CompareZeros does not apply.
	CanCompareZeros() error
	CompareZeros(ctx context.Context, key random.Key) (Zeros, error)
}

// Zeros describes the score Σ(1(y = 0) − P(0)), with each P(0) at the predicted random effects.
type Zeros struct {
	// Score is less its null mean. Its Variance allows for the estimates, and rests on DF degrees of freedom.
	Score, Variance, DF float64
	// Binomial is ΣP(0)(1 − P(0)), the variance if everything were known.
	Binomial float64
}

// Test is a test whose reference distribution the fit supplies.
type Test struct {
	Statistic, P float64
	// DF is that of a χ² statistic; 0 for any other.
	DF float64
	// Effect is on the scale that the asking check documents.
	Effect float64
	// Simulations counts the draws among which P is a rank; 0 where it is the tail of a distribution.
	Simulations int
	// SimulatedMoments says that P is the tail of a distribution that is matched to simulated draws.
	SimulatedMoments bool
	// Invalid says why the test may not vote on these data; "" where it may.
	Invalid string
	// Subject names what was tested, as the start of a sentence, where that is not the residuals.
	Subject string
}

// Reference says where P comes from.
func (t Test) Reference() string {
	switch {
	case t.Simulations > 0:
		return content.Plural(t.Simulations, "simulation")
	case t.SimulatedMoments:
		return "simulated moments"
	}
	return "analytic"
}

// HasRandomEffects is a fit that predicts its random effects.
type HasRandomEffects interface {
	// PredictEffects gives the conditional modes, as lme4's ranef does. Both methods give nil
	// where the responses have no finite likelihood.
	PredictEffects() []PredictedEffect
	// SimulateEffects gives the predictions for a response drawn from the fit, at the fit's parameters.
	SimulateEffects(rng *rand.Rand) []PredictedEffect
}

// PredictedEffect is one random effect, predicted for each level of the grouping factor.
type PredictedEffect struct {
	Name string
	// Suffix follows Name in keys: "|batch" where the model has several grouping factors, and otherwise "".
	Suffix string
	Group  *table.Column // the grouping factor, by row
	SD     float64       // of the effect over all levels
	// Mode is each level's conditional mode, and SE its conditional standard deviation.
	Mode, SE []float64
	// Standardized is Mode over its own standard deviation, √(SD² − SE²) (Lange and Ryan 1989).
	// It is NaN for a level whose rows say nothing of the effect.
	Standardized []float64
}

// VarianceTester is a fit that can test whether it needs its random effects.
type VarianceTester interface {
	// Group is the grouping factor, by row.
	Group() *table.Column
	// RandomCovariance is the covariance of the random effects, in the order of the formula.
	RandomCovariance() *mat.SymDense
	// TestVariances tests the random effects together and then, if there are several, each given the others.
	TestVariances(ctx context.Context) ([]VarianceTest, error)
}

// VarianceTest is a likelihood ratio test that random effects have a variance of 0.
type VarianceTest struct {
	Effect       string  // the one dropped; "" for all
	Factor       string  // its grouping factor, where the model has several
	SD           float64 // its standard deviation, likewise
	Parameters   int     // that the smaller model lacks
	Statistic, P float64
}

// HasTotalVariance is a mixed model that gives the variance of sums of its rows. Crossed factors leave no
// independent clusters from whose scatter to estimate that.
type HasTotalVariance interface {
	// TotalVariances gives, for each group of rows below count, the variance of Σ multiplier·y over new random effects.
	// df says about how well it is known.
	TotalVariances(groups []int32, count int, multipliers []float64) (variances, df []float64)
}
