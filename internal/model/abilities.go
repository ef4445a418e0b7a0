package model

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Linear is a fit with a linear predictor.
type Linear interface {
	// LinearPredictor includes the offset, and no random effect. Rows with equal covariates tie exactly.
	LinearPredictor() []float64
}

// Mean is a fit that predicts the mean of one response.
type Mean interface {
	Linear
	// Response gives y, a proportion for binomial data, and the prior weights or trials; nil means 1.
	Response() (y, weights []float64)
	// Fitted is the mean of y given the covariates: the marginal mean in a mixed model.
	Fitted() []float64
	// MeanAt is the mean at a linear predictor, with any random effect at 0.
	MeanAt(eta float64) float64
}

// Distributed is a fit whose response follows a family, given any random effects.
type Distributed interface {
	Mean
	Family() family.Family
	Link() family.Link
	Dispersion() float64
}

// HasDeviance is a fit with a deviance.
type HasDeviance interface {
	Deviance() float64
	// DF is the residual degrees of freedom.
	DF() int
	// Dispersion is what divides a difference in deviance.
	Dispersion() float64
}

// Likelihood is a fit that can be compared with another.
type Likelihood interface {
	// LogLik gives the maximum, NaN for a quasi-likelihood, and the number of parameters that AIC counts.
	LogLik() (value float64, parameters int)
}

// Cumulative is a fit with one residual a row, to be summed in any order.
type Cumulative interface {
	// Cumulative gives the residuals, and the ordering called "predicted".
	Cumulative() (residuals cusum.Source, predicted []float64)
}

// Equations is a fit with a residual for each of several equations.
type Equations interface {
	// Series resolves pairs written "residual ~ ordering". With none, it gives the default ones.
	Series(pairs []source.Text) ([]cusum.Series, error)
}

// PairChecker is the Prepared of a fit that will be an Equations.
type PairChecker interface {
	// CheckPairs returns the source.Problems that Series would find in the pairs.
	CheckPairs(pairs []source.Text) error
}

// Residual is a fit with residuals by row.
type Residual interface {
	// Residuals gives every kind. The key serves randomized ones.
	Residuals(key random.Key) Residuals
}

// Residuals are a fit's figures by row.
type Residuals struct {
	All []Figure
	// Spread is the kind to plot against covariates: centred on 0, with a variance near 1.
	Spread Figure
	// Normal is a kind that is standard normal under the model. It has no Values where none is.
	Normal Figure
}

// Moments is a fit whose residuals are differences between observed and implied covariances.
type Moments interface {
	// MomentResiduals gives their tables and charts, and a sentence on the largest.
	MomentResiduals() (figures result.Content, summary string)
}

// Influential is a fit that can tell what each row or cluster does to it.
type Influential interface {
	Influence() (*Influence, error)
	// Without refits without one of Influence's units. Coefficients that the rest cannot estimate are NaN.
	Without(ctx context.Context, unit int) (*Estimates, error)
}

// Influence holds the one-step effects of deleting each unit.
type Influence struct {
	// Of gives each row's unit, and Names the units' names. Both are nil where a unit is a row.
	Of    []int32
	Names []string
	// Cook and Leverage are by unit. Leverage is nil where the model has none.
	Cook, Leverage []float64
	// Change writes β̂ − β̂₍unit₎ to dst, in the order of Estimates. It is safe for concurrent use.
	Change func(unit int, dst []float64)
}

// Robust is a fit with a sandwich covariance, by cluster where there are clusters.
type Robust interface {
	// Sandwich is in the order of Estimates, with no small-sample factor.
	Sandwich() *mat.SymDense
}

// Restrictable is a fit whose coefficients can be tested against 0.
type Restrictable interface {
	// Restrict refits with some coefficients, by index in Estimates, held at 0.
	Restrict(ctx context.Context, drop []int) (*Restriction, error)
}

// Restriction is a smaller model with its χ² statistics against the full one, each already divided
// by the full model's dispersion where that is estimated. One that the model lacks is NaN.
type Restriction struct {
	Fit                          Fit
	LR, Wald, Score, RobustScore float64
}

// Simulator is a fit from which new responses can be drawn.
type Simulator interface {
	// Simulate draws a response on the scale of Mean's, with new random effects.
	Simulate(rng *rand.Rand) ([]float64, error)
	// Refit fits the same model to another response, starting from this fit.
	Refit(ctx context.Context, y []float64) (Fit, error)
}

// Survival is a fit to times until an event.
type Survival interface {
	Linear
	// Concordance is Harrell's C of the linear predictor, with its standard error.
	Concordance() (c, se float64)
	// Slope is the coefficient of the linear predictor as the only covariate: 1 for a calibrated model.
	Slope(ctx context.Context) (slope, se float64, err error)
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

// Mixed is a fit with random effects, under which the references of independent rows do not hold.
// Where draws is 0 the fit picks a number.
type Mixed interface {
	// TestDispersion tests for variation beyond the random effects. Effect is the dispersion minus 1.
	TestDispersion(ctx context.Context, key random.Key, draws int) (Test, error)
	// TestCorrelation tests for serial correlation beyond the random effects, with rows in the order
	// of time. It also gives the correlation at lags 1 … lags. Effect is the largest in size.
	TestCorrelation(ctx context.Context, key random.Key, draws int, time []float64, lags int) (Test, []float64, error)
}
