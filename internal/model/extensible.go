package model

import (
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Extensible is a fit that can score columns added to its linear predictor η, without being refitted.
// The checks of form, interactions and omitted variables need no more.
type Extensible interface {
	Linear
	// Expansion is not asked of a frozen model. It returns an Unavailable where score tests do not hold.
	Expansion() (*Expansion, error)
}

// Expansion is the log-likelihood to second order in η, about the estimates. Slices follow the frame's rows.
type Expansion struct {
	// Scores are ∂ℓ/∂η.
	Scores []float64
	// Weights are the expected information on each row's η, or a stand-in for it that is not negative.
	// They weigh the rows in effects and charts, and choose what to test. The tests use Adjust.
	Weights []float64
	// Adjust allows for the estimated parameters in one added column, which it does not change.
	// It is safe for concurrent use.
	Adjust func(z []float64) Adjusted
	// Scaled says that the derivatives are at a dispersion of 1, which the fit estimates as a HasDeviance.
	Scaled bool
	// Robust says that the fit does not trust its own information, as under sampling weights.
	// A frame with a Cluster is tested robustly in any case.
	Robust bool
	// Design and Inverse are set where the information is exactly X′WX, with W the Weights and Inverse (X′WX)⁻¹.
	// Many columns are then scored in one pass.
	Design  *design.Matrix
	Inverse *mat.SymDense
	// Observed is each row's observed information on η, where the tests use that in place of W. Design then holds
	// each row's information between η and every parameter, and Inverse is that of all parameters.
	Observed []float64
	// Fallback is an Adjust whose information is never negative. It serves where the observed information on some
	// columns is not positive definite, as happens when they would change the fit a great deal. It may be nil.
	Fallback func(z []float64) Adjusted
}

// Adjusted is an added column z once the model's own parameters have been estimated again.
type Adjusted struct {
	// Change is what a coefficient of 1 does to η: z less its projection on the design.
	Change []float64
	// Information is A·z, where A = −∂²ℓ/∂η∂η′ with the estimated parameters profiled out.
	// The efficient information between two added columns is z₁′A·z₂.
	Information []float64
	// Scores are each row's part of z's efficient score. Nil stands for Change times the Expansion's Scores.
	Scores []float64
}

// NewAdjust gives Expansion.Adjust from a design and the product H·v, where H is −∂²ℓ/∂η∂η′ with all parameters
// but the coefficients of X held or profiled out. It takes one product for each column of X.
func NewAdjust(X *design.Matrix, timesH func(v []float64) []float64) func(z []float64) Adjusted {
	const aliased = 1e-12
	var factor cholesky.Lower
	if X.Cols > 0 {
		information := make([]float64, 0, X.Cols*X.Cols)
		for j := range X.Cols {
			information = append(information, X.TMul(timesH(X.Column(j)))...)
		}
		factor = cholesky.Factorize(mat.NewSymDense(X.Cols, information), nil, aliased)
	}
	return func(z []float64) Adjusted {
		slopes := factor.Solve(X.TMul(timesH(z)))
		for j := range slopes {
			slopes[j] = -slopes[j]
		}
		change := X.Mul(slopes)
		kernel.Axpy(1, z, change)
		return Adjusted{Change: change, Information: timesH(change)}
	}
}
