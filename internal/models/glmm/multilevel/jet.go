package multilevel

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// jet is a number with the derivatives that Laplace's approximation needs: three in η, and those of the value and of
// the first two in one other predictor ζ. Its methods apply the chain rule, so that a density is written once, as
// its formula (forward-mode automatic differentiation).
type jet struct {
	v, e1, e2, e3 float64 // f, f′, f″ and f‴ in η
	z, ze1, ze2   float64 // ∂f/∂ζ, ∂f′/∂ζ and ∂f″/∂ζ
}

// plus is a + c·b.
func (a jet) plus(c float64, b jet) jet {
	return jet{a.v + c*b.v, a.e1 + c*b.e1, a.e2 + c*b.e2, a.e3 + c*b.e3, a.z + c*b.z, a.ze1 + c*b.ze1, a.ze2 + c*b.ze2}
}

func (a jet) scaled(c float64) jet {
	return jet{c * a.v, c * a.e1, c * a.e2, c * a.e3, c * a.z, c * a.ze1, c * a.ze2}
}

// times multiplies by a number k that is free of η, with the derivative kz in ζ.
func (a jet) times(k, kz float64) jet {
	return jet{k * a.v, k * a.e1, k * a.e2, k * a.e3, k*a.z + kz*a.v, k*a.ze1 + kz*a.e1, k*a.ze2 + kz*a.e2}
}

// shifted adds such a number.
func (a jet) shifted(k, kz float64) jet {
	a.v, a.z = a.v+k, a.z+kz
	return a
}

// apply is f(a), given f and its first three derivatives there.
func (a jet) apply(f0, f1, f2, f3 float64) jet {
	square := a.e1 * a.e1
	return jet{
		f0, f1 * a.e1, f2*square + f1*a.e2, f3*square*a.e1 + 3*f2*a.e1*a.e2 + f1*a.e3,
		f1 * a.z, f2*a.e1*a.z + f1*a.ze1, f3*square*a.z + f2*(a.e2*a.z+2*a.e1*a.ze1) + f1*a.ze2,
	}
}

func (a jet) exp() jet {
	value := math.Exp(a.v)
	return a.apply(value, value, value, value)
}

func (a jet) log() jet {
	r := 1 / a.v
	return a.apply(math.Log(a.v), r, -r*r, 2*r*r*r)
}

// softplus is log(1 + eᵃ).
func (a jet) softplus() jet {
	odds := math.Exp(-math.Abs(a.v))
	rest := 1 / (1 + odds)
	p := odds * rest
	if a.v > 0 {
		p, rest = rest, p
	}
	return a.apply(max(a.v, 0)+math.Log1p(odds), p, p*rest, p*rest*(rest-p))
}

// logRest is log(1 − eᵃ), for a < 0.
func (a jet) logRest() jet {
	odds := 1 / math.Expm1(-a.v)
	second := -odds * (1 + odds)
	return a.apply(dist.LogRest(a.v), -odds, second, second*(1+2*odds))
}

// logNormal is log Φ(a).
func (a jet) logNormal() jet {
	value, slope, weight, weightSlope := dist.LogNormalDerivatives(a.v)
	return a.apply(value, slope, -weight, -weightSlope)
}

func (a jet) logGamma() jet {
	first, second := dist.Polygammas(a.v)
	return a.apply(dist.LogGamma(a.v), first, second, dist.Tetragamma(a.v))
}

// logRising is log Γ(a + k) − log Γ(a). A small whole k is summed, which keeps its digits at a large a.
func (a jet) logRising(k float64) jet {
	var first, second, third float64
	if k <= 30 && k == math.Floor(k) {
		for i := 0.0; i < k; i++ {
			r := 1 / (a.v + i)
			first, second, third = first+r, second-r*r, third+2*r*r*r
		}
	} else {
		first, second = dist.DigammaRise(a.v, k), -dist.TrigammaFall(a.v, k)
		third = dist.Tetragamma(a.v+k) - dist.Tetragamma(a.v)
	}
	return a.apply(dist.LogRising(a.v, k), first, second, third)
}
