package laplace

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

// Inference is the sampling error of a solution.
type Inference struct {
	// Covariance is the inverse of the observed information, and 0 for held parameters. That of a Gaussian
	// model's mean is (X′V⁻¹X)⁻¹, which takes the variances as known, unless the model is Joint.
	Covariance *mat.SymDense
	// Definite is false where the likelihood is flat in some direction.
	Definite bool
	// VarianceSlopes is, under REML, the derivative of each reported variance by each parameter.
	VarianceSlopes [][]float64
}

// Infer computes the observed information. rough says that the differences of the score are not to be trusted for
// the mean, as where a coefficient runs to infinity. Under REML, variances gives the quantities to differentiate from
// the covariance of the mean's coefficients.
func (s *Solution) Infer(ctx context.Context, rough bool, variances func(*mat.SymDense) []float64) (*Inference, error) {
	p, n := s.Parts[Mean].X.Cols, len(s.Theta)
	rough = rough || s.Gaussian || p > mostDifferenced
	moved, fixed := make([]bool, n), slices.Clone(s.Held)
	for k := range moved {
		moved[k] = !s.Held[k] && (!rough || k >= p)
		fixed[k] = fixed[k] || s.Gaussian && k < p
	}
	// Multiplying σ and Λ alike has a known effect, so σ needs no difference of its own.
	scale := s.Start(Dispersion)
	byScaling := s.Gaussian && s.HasScale && moved[scale]
	if byScaling {
		moved[scale] = false
	}
	out := &Inference{VarianceSlopes: matrix(p, n)}
	own := s.Border().Covariance
	var base []float64
	moves := matrix(p, n) // of a Gaussian model's coefficients with the other parameters
	if s.REML {
		base = variances(own())
	}
	information := s.differences(s.Theta, s.Gradient, moved, s.unit, func(k int, theta []float64) []float64 {
		at := s.Evaluate(theta, s.B)
		if at == nil || ctx.Err() != nil {
			return nil
		}
		if s.REML {
			for i, value := range variances(at.Border().Covariance()) {
				out.VarianceSlopes[i][k] = (value - base[i]) / (theta[k] - s.Theta[k])
			}
		}
		for i := range moves {
			moves[i][k] = (at.Theta[i] - s.Theta[i]) / (theta[k] - s.Theta[k])
		}
		return at.Gradient
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if byScaling {
		s.completeByScaling(information, out.VarianceSlopes, base, moves)
	}
	if rough {
		s.setMeanInformation(information)
	}
	inverse := optimize.Invert(information, fixed)
	if out.Covariance, out.Definite = inverse.Covariance(), inverse.Definite; s.Gaussian && p > 0 {
		out.Covariance.CopySym(own())
	}
	if s.Gaussian && s.Joint {
		addVariationOfMean(out.Covariance, inverse, moves)
	}
	return out, nil
}

// addVariationOfMean adds to the coefficients' covariance what they inherit from the other parameters, given how each
// coefficient moves with those.
func addVariationOfMean(covariance *mat.SymDense, others *optimize.Inverse, moves [][]float64) {
	for i, move := range moves {
		spread := others.Solve(move)
		for k := i; k < len(moves); k++ {
			covariance.SetSym(i, k, covariance.At(i, k)+kernel.Dot(spread, moves[k]))
		}
	}
}

// completeByScaling fills in the derivatives in log σ² from those in Λ. The direction d = (1, Λ/2) in (log σ², Λ)
// multiplies V by a constant. Along it the information at the maximum is y′Py/2, the coefficients' variances grow in
// proportion, and the coefficients do not move.
func (s *Solution) completeByScaling(
	information *mat.SymDense, slopes [][]float64, variances []float64, moves [][]float64,
) {
	scale, first := s.Start(Dispersion), s.FirstEntry()
	half := scaled(0.5, s.Theta[first:])
	own := s.squares() / 2
	for a := range half {
		own -= 2 * half[a] * information.At(scale, first+a)
		for b := range half {
			own -= half[a] * half[b] * information.At(first+a, first+b)
		}
	}
	information.SetSym(scale, scale, own)
	for i, variance := range variances {
		slopes[i][scale] = variance - kernel.Dot(half, slopes[i][first:])
	}
	for _, move := range moves {
		move[scale] = -kernel.Dot(half, move[first:])
	}
}
