package model

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
)

// Distributional is a fit in which the dispersion or the probability of a zero may have a formula of its own. It is
// not Distributed, since the mean alone does not give a row's distribution.
type Distributional interface {
	Mean
	Predictive
	// Marginal describes the response by its mean and variance alone.
	Marginal() Marginal
	ZeroPartTester
	// ZeroEstimation says how the estimates move the sum of the rows' P(0): its variance, and each row's part in
	// it. A frozen model has 0 and nil.
	ZeroEstimation() (variance float64, byRow []float64)
	// TestPoisson tests whether the counts of a Poisson model vary as it says. Effect is their dispersion minus 1.
	TestPoisson(ctx context.Context) (Test, error)
}

// HasZeroKey is a fit that may have a formula for its zeros.
type HasZeroKey interface {
	// ZeroKey is the spec key of the formula for the zeros: "zero", "hurdle", or "" where there is none.
	ZeroKey() string
}

// ZeroPartTester is a fit that can test what its formula for the zeros leaves out.
type ZeroPartTester interface {
	Fit
	HasZeroKey
	// TestZeroColumns tests columns added to that formula. Effect is the root mean square change in the probability of
	// a zero. P is NaN where they cannot be tested.
	TestZeroColumns(ctx context.Context, Z *design.Matrix) (Test, error)
}

// HurdleChances is a mixed model whose chance of a zero has no random effect.
type HurdleChances interface {
	// HurdleChances gives each row's fitted chance of a zero; nil unless the zeros all come from a hurdle.
	HurdleChances() []float64
}

// Marginal is a Distributional fit as a quasi-likelihood. Its linear predictor is the link of the mean, zeros
// included. Its family has the model's name, and the variance function that is most like the model's.
type Marginal interface {
	Distributed
	// Variances gives each row's own variance, which the family and dispersion match only on average.
	Variances() []float64
	// MeanGradient gives the means on some rows, with their derivatives by all parameters that this fit estimated.
	// JointCovariances are the model-based and robust covariances of those. A frozen model has neither.
	MeanGradient(rows *frame.Frame) (means []float64, gradient *design.Matrix)
	JointCovariances() []*mat.SymDense
}

// HasFamily reports whether a fit is Distributed or Distributional. Like Is, it looks only at the fit's type.
func HasFamily(fit Fit) bool { return Is[Distributed](fit) || Is[Distributional](fit) }

// FamilyView gives a fit that HasFamily as a Distributed: itself, or its Marginal.
func FamilyView(fit Fit) Distributed {
	if parts, ok := fit.(Distributional); ok {
		return parts.Marginal()
	}
	return fit.(Distributed)
}
