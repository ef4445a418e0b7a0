package glm

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// The ways to estimate the φ of a negative binomial.
const (
	maximumLikelihood = "ml"
	moments           = "moments"
)

// phiEquation is the method's estimating function, which is positive where φ is too small.
func (f *Fit) phiEquation() float64 {
	phi := f.family.Phi()
	switch {
	case f.method == moments:
		return f.Pearson() - float64(f.DF())
	case f.method != maximumLikelihood: // Breslow's pseudolikelihood: Σ{w(y − μ)² − (1 − h)V}·μ²/V²
		h := f.Leverage()
		return f.total(func(row int, w, y, mu float64) float64 {
			shrink := 1 / (1 + phi*mu)
			return (w*(y-mu)*(y-mu)*shrink - (1-h[row])*mu) * shrink
		})
	case phi == 0:
		return f.total(func(_ int, w, y, mu float64) float64 { return w * ((y-mu)*(y-mu) - y) / 2 })
	}
	k := 1 / phi
	var rises [64]float64 // ψ(k + y) − ψ(k) for small counts
	for y := 1; y < len(rises); y++ {
		rises[y] = rises[y-1] + 1/(k+float64(y-1))
	}
	return -k * k * f.total(func(_ int, w, y, mu float64) float64 {
		rest := (mu-y)/(k+mu) - math.Log1p(mu*phi)
		if y < float64(len(rises)) && y == math.Floor(y) {
			return w * (rises[int(y)] + rest)
		}
		return w * (dist.DigammaRise(k, y) + rest)
	})
}

// estimatePhi solves the method's equation, with the coefficients refitted at each φ. It starts from
// the Poisson fit and a guess, which may be 0, and stays at that fit where counts vary no more than it allows.
func (f *Fit) estimatePhi(ctx context.Context, guess float64) (*Fit, error) {
	const least, most = 1e-14, 1e8
	if f.DF() == 0 || !(f.phiEquation() > 0) {
		return f, nil
	}
	if guess == 0 {
		squares := f.total(func(_ int, _, _, mu float64) float64 { return mu * mu })
		excess := f.total(func(_ int, w, y, mu float64) float64 { return w*(y-mu)*(y-mu) - mu })
		guess = min(max(excess/squares, 1e-3), 10)
	}
	current := f
	lowest, highest := math.Log(least), math.Log(most)
	root, err := findRoot(math.Log(guess), lowest, highest, 1e-9, func(logPhi float64) (float64, error) {
		p := f.problem
		p.family.Form = family.NegativeBinomial{Phi: math.Exp(logPhi)}
		next, err := current.refit(ctx, p)
		if err != nil {
			return 0, err
		}
		current = next
		return current.phiEquation() * (1 + p.family.Phi()), nil // nearer to a line in log φ
	})
	switch {
	case err != nil:
		return nil, err
	case math.IsInf(root, -1):
		return f, nil
	case math.IsInf(root, 1) || math.IsNaN(root):
		return nil, errPhiUnbounded
	}
	return current, nil
}

// findRoot finds where g turns from positive to negative, searching out from x and then closing in
// by the Anderson-Björck rule. The root is the last point at which g was called, or an infinity where
// it lies beyond the limits.
func findRoot(x, lowest, highest, tolerance float64, g func(float64) (float64, error)) (float64, error) {
	value, err := g(x)
	other, otherValue := x, value
	for stride := 0.5; err == nil && value*otherValue > 0; stride = min(2*stride, 4) {
		other, otherValue = x, value
		if x = min(max(x+math.Copysign(stride, value), lowest), highest); x == other {
			return math.Copysign(math.Inf(1), value), nil
		}
		value, err = g(x)
	}
	for range mostIterations {
		if err != nil || value == 0 {
			return x, err
		}
		next := x - value*(x-other)/(value-otherValue)
		if math.Abs(next-x) < tolerance {
			return x, nil
		}
		var nextValue float64
		nextValue, err = g(next)
		switch ratio := nextValue / value; {
		case ratio < 0:
			other, otherValue = x, value
		case ratio < 1:
			otherValue *= 1 - ratio
		default:
			otherValue /= 2
		}
		x, value = next, nextValue
	}
	return math.NaN(), err
}
