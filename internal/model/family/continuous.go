package family

import (
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

type gaussian struct{}

func (gaussian) support() Support                  { return Reals }
func (gaussian) UsualLink() Link                   { return Identity }
func (gaussian) Variance(_, _ float64) float64     { return 1 }
func (gaussian) VarianceRate(_, _ float64) float64 { return 0 }
func (gaussian) Deviance(y, mu, _ float64) float64 { return (y - mu) * (y - mu) }

func (gaussian) LogDensity(y float64, at Row) float64 {
	return -(math.Log(2*math.Pi*at.Phi/at.W) + (y-at.Mu)*(y-at.Mu)*at.W/at.Phi) / 2
}

func (gaussian) NormalScore(y, _ float64, at Row) float64 {
	return (y - at.Mu) * math.Sqrt(at.W/at.Phi)
}

func (gaussian) Draw(rng *rand.Rand, at Row) float64 {
	return at.Mu + math.Sqrt(at.Phi/at.W)*rng.NormFloat64()
}

// gamma has the shape w/φ.
type gamma struct{}

func (gamma) support() Support                   { return Positive }
func (gamma) UsualLink() Link                    { return Inverse }
func (gamma) Variance(mu, _ float64) float64     { return mu * mu }
func (gamma) VarianceRate(mu, _ float64) float64 { return 2 / mu }

func (gamma) Deviance(y, mu, _ float64) float64 {
	if y == 0 { // Only a quasi family allows this. The integral is infinite, and R uses this value instead.
		return max(2*(math.Log(mu)-1), 0)
	}
	return 2 * divergence(mu, y) / mu
}

func (gamma) LogDensity(y float64, at Row) float64 {
	shape := at.W / at.Phi
	return shape*(math.Log(shape*y/at.Mu)-y/at.Mu) - dist.LogGamma(shape) - math.Log(y)
}

func (gamma) NormalScore(y, _ float64, at Row) float64 {
	return dist.NormalScore(dist.LogGammaTails(at.W/at.Phi, at.W/at.Phi*y/at.Mu))
}

func (gamma) Draw(rng *rand.Rand, at Row) float64 {
	return max(DrawGamma(rng, at.W/at.Phi)*at.Mu*at.Phi/at.W, 1e-300*at.Mu)
}

type inverseGaussian struct{}

func (inverseGaussian) support() Support                   { return Positive }
func (inverseGaussian) UsualLink() Link                    { return InverseSquare }
func (inverseGaussian) Variance(mu, _ float64) float64     { return mu * mu * mu }
func (inverseGaussian) VarianceRate(mu, _ float64) float64 { return 3 / mu }
func (inverseGaussian) Deviance(y, mu, _ float64) float64  { return (y - mu) * (y - mu) / (y * mu * mu) }

func (d inverseGaussian) LogDensity(y float64, at Row) float64 {
	return -(math.Log(2*math.Pi*at.Phi/at.W) + 3*math.Log(y) + d.Deviance(y, at.Mu, 0)*at.W/at.Phi) / 2
}

// NormalScore uses F(y) = Φ(√(λ/y)·(y/μ − 1)) + exp(2λ/μ)·Φ(−√(λ/y)·(y/μ + 1)), with λ = w/φ.
func (inverseGaussian) NormalScore(y, _ float64, at Row) float64 {
	root := math.Sqrt(at.W / at.Phi / y)
	z := root * (y/at.Mu - 1)
	second := 2*at.W/at.Phi/at.Mu + dist.LogNormalTail(root*(y/at.Mu+1))
	above := dist.LogNormalTail(z)
	return dist.NormalScore(dist.LogAdd(dist.LogNormalTail(-z), second), above+dist.LogRest(second-above))
}

// Draw follows Michael, Schucany and Haas (1976).
func (inverseGaussian) Draw(rng *rand.Rand, at Row) float64 {
	z := rng.NormFloat64()
	t := at.Mu * z * z * at.Phi / (2 * at.W)
	ratio := 1 + t + math.Sqrt(t*(2+t))
	if rng.Float64()*(1+ratio) <= ratio {
		return at.Mu / ratio
	}
	return at.Mu * ratio
}
