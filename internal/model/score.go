package model

import "github.com/gofreport/gofreport/internal/formula/design"

// HasScores is a fit that gives the derivatives of its log-likelihood by each row's linear predictor η.
// Where the fit has a dispersion φ, they are those at φ = 1.
type HasScores interface {
	Linear
	// Scores are ∂ℓ/∂η. A row's score for the coefficients is this times its row of the design.
	Scores() []float64
	// WorkingWeights are the information on each row's η.
	WorkingWeights() []float64
	// WorkingResiduals are the scores over the working weights, in a new slice.
	WorkingResiduals() []float64
}

// ScoreTester is a fit that can test columns added to its linear predictor, without being refitted.
type ScoreTester interface {
	// ScoreTest tests the columns of Z together.
	ScoreTest(Z *design.Matrix) ScoreTest
	// AddVariable tests one column, and overwrites it as Residualize does.
	AddVariable(z []float64) AddedVariable
	// Residualize replaces z by its residual on the design under the working weights W. It returns
	// Σ W·z², which is exactly 0 where the design spans z.
	Residualize(z []float64) (squares float64)
}

// ScoreTest is the test of adding columns to a fit (Breslow 1996, §5.3).
type ScoreTest struct {
	// DF counts the columns that the model does not already span. At 0 the statistics are NaN.
	DF int
	// Score is the model-based χ², not yet divided by any dispersion.
	Score float64
	// Robust takes the scores' variance from the Units. It is NaN where they are too few.
	Robust float64
}

// AddedVariable is the score test of one added column, with its estimate after one scoring step.
type AddedVariable struct {
	ScoreTest
	Coefficient float64
	// Information is the coefficient's, and RobustVariance that of its score.
	Information, RobustVariance float64
}
