package family

import (
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// Beta is the distribution of a proportion with the shapes μ/φ and (1 − μ)/φ, and so the variance
// μ(1 − μ)·φ/(1 + φ). It belongs to no GLM, and takes no account of a weight.
var Beta Distribution = beta{}

type beta struct{}

func (beta) LogDensity(y float64, at Row) float64 {
	a, b := at.Mu/at.Phi, at.Rest/at.Phi
	return dist.LogGamma(a+b) - dist.LogGamma(a) - dist.LogGamma(b) + (a-1)*math.Log(y) + (b-1)*math.Log1p(-y)
}

func (beta) NormalScore(y, _ float64, at Row) float64 {
	return dist.NormalScore(dist.LogBetaTails(at.Mu/at.Phi, at.Rest/at.Phi, y, 1-y))
}

// Draw never gives exactly 0 or 1, to which a draw with a small shape would round.
func (beta) Draw(rng *rand.Rand, at Row) float64 {
	yes, no := max(DrawGamma(rng, at.Mu/at.Phi), 1e-300), max(DrawGamma(rng, at.Rest/at.Phi), 1e-300)
	return min(yes/(yes+no), math.Nextafter(1, 0))
}
