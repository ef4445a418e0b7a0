package model

import (
	"context"
	"strings"
)

// Ordinal is a fit of ordered categories, with P(y ≤ k) = F((θₖ − η)/σ).
type Ordinal interface {
	Linear
	// Categories names the categories in order, and gives each row's, from 0.
	Categories() (names []string, observed []int32)
	// CumulativeProbabilities gives each row's P(y ≤ k).
	CumulativeProbabilities(k int) []float64
	// ScoreVariances gives Forecast.Variances for the expected score of a row's category, in the same model frozen
	// on other rows. It is nil where this model is frozen too.
	ScoreVariances(scored Fit, scores []float64) func(groups []int32, count int, multipliers []float64) []float64
	Recalibrator
	// WithIntercept gives the Estimates and then an intercept: minus the mean of the thresholds that another fit
	// has too. Raising it lowers all thresholds together.
	WithIntercept(other Fit) *Estimates
	// Link names F.
	Link() string
	// ThresholdTests tests, for each term, that its effect is the same at every threshold. A likelihood ratio is
	// added where the score test's p is below confirm. A frozen model is refitted first.
	ThresholdTests(ctx context.Context, confirm float64) (*ThresholdTests, error)
}

// ThresholdTests are the tests of proportional odds, or of its equivalent under another link.
type ThresholdTests struct {
	// Thresholds are those that were compared. Small categories are joined with their neighbours first.
	Thresholds []string
	Terms      []ThresholdTest
	// Untested lists the terms that have too many columns for the data.
	Untested []string
	// Robust says that the score tests allow for clusters or weights.
	Robust bool
}

// ThresholdTest is one term's test.
type ThresholdTest struct {
	Term     int // index in the frame's Terms
	DF       int
	Score, P float64
	// Ratio is the likelihood ratio test; NaN where it was not computed.
	Ratio RatioTest
	// Effect is the root mean square change in the linear predictor if the effect may differ between thresholds,
	// over the larger of that predictor's standard deviation and 0.2.
	Effect       float64
	Coefficients []ThresholdCoefficient
}

// ThresholdCoefficient is a coefficient with its one-step estimate and standard error at each threshold.
type ThresholdCoefficient struct {
	Name       string
	Common     float64
	Values, SE []float64
}

// RatioTest is a likelihood ratio test.
type RatioTest struct {
	DF    int
	LR, P float64
}

// ThresholdNames names the thresholds between categories, as in Low|Medium.
func ThresholdNames(categories []string) []string {
	names := make([]string, len(categories)-1)
	for k := range names {
		names[k] = categories[k] + "|" + categories[k+1]
	}
	return names
}

// CategoriesOf reads the categories from the names of thresholds that are in order. It is nil where they are not.
func CategoriesOf(thresholds []string) (categories []string) {
	for k, name := range thresholds {
		below, above, found := strings.Cut(name, "|")
		if k == 0 {
			categories = []string{below}
		}
		if !found || below != categories[k] {
			return nil
		}
		categories = append(categories, above)
	}
	return categories
}

// Recalibrator is a fit whose linear predictor can be given a slope.
type Recalibrator interface {
	// Recalibration refits the rows with the fit's linear predictor as the only covariate. Where the model
	// estimates σ, that gets a factor too. On the rows of the fit itself, the standard errors are its own.
	Recalibration(ctx context.Context) (slope, logScale Correction, err error)
}

// Correction is an estimate with its standard error. Both are NaN where the rows do not give it.
type Correction struct{ Value, SE float64 }

// Contrasted is a fit with no mean, in which a difference between linear predictors has a meaning of its own.
type Contrasted interface {
	// Contrast names that meaning, such as "Time ratio", and says whether it is the difference's exponential.
	Contrast() (label string, exponential bool)
}

// Nestable is a fit that knows which others have its distribution as a special case.
type Nestable interface {
	// SpecialCaseOf does not look at the terms of the two fits' formulas.
	SpecialCaseOf(larger Fit) bool
}
