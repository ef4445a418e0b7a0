package model

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
)

// ExponentialFamily is a fit of independent responses with the variance φ·V(μ)/w, by iteratively
// reweighted least squares. Only the tests that rest on that theory require it: the score tests of
// dispersion, and the χ² tests of fit.
type ExponentialFamily interface {
	Distributed
	HasDeviance
	HasScores
	ScoreTester
	HasHatMatrix
	Simulator
	// Weight is a row's prior weight or number of trials.
	Weight(row int) float64
	// MeanOf gives a row's μ and 1 − μ, each at full precision.
	MeanOf(row int) (mu, rest float64)
	// Residual is a row's y − μ.
	Residual(row int) float64
	// Slope is a row's dμ/dη.
	Slope(row int) float64
	// PearsonResiduals are (y − μ)·√(w/V(μ)), in a new slice.
	PearsonResiduals() []float64
	// Binary reports whether every row is a single binomial trial.
	Binary() bool
	// OnBoundary reports whether a fitted mean is at the end of its range, where large-sample theory fails.
	OnBoundary() bool
	// SeparatedRows lists the rows that are fitted exactly by coefficients that run to infinity.
	SeparatedRows() []int
	// HasDistribution returns an Unavailable where the model gives the response no distribution.
	HasDistribution() error
}

// HasHatMatrix is a fit with the hat matrix H = W½·X(X′WX)⁻¹X′·W½. A frozen model's is 0.
type HasHatMatrix interface {
	// Rank counts the estimated coefficients.
	Rank() int
	// Design is a well-conditioned X that spans the estimated columns, and Inverse its (X′WX)⁻¹.
	// Both are nil for a frozen model.
	Design() *design.Matrix
	Inverse() *mat.SymDense
	// Leverage is the diagonal of H.
	Leverage() []float64
}

// PowerTester is a fit that can test a Tweedie's power by its profile likelihood.
type PowerTester interface {
	Mean
	// StatedPower gives the power where the spec states one between 1 and 2, and the model is not frozen.
	StatedPower() (power float64, ok bool)
	// TestPower tests that power. The limits take longer, and are NaN unless asked for.
	TestPower(ctx context.Context, withLimits bool) (PowerTest, error)
}

// PowerTest is the estimate of a Tweedie's power with its 95% limits, and the χ² of the stated power on 1 df.
type PowerTest struct{ Estimate, Lower, Upper, Statistic float64 }
