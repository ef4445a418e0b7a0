package laplace

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// WithDensity finds the mode for other responses of a model that is not Gaussian, at the same parameters; nil where
// there is none.
func (s *Mode) WithDensity(density Density) *Mode {
	other := *s.Model
	other.Density = density
	return other.FindMode(s.Theta, nil, EffectsOnly)
}

// DrawLinear draws b given the responses, and returns each row's η. The draw from Laplace's approximation is exact
// for a Gaussian response, and is otherwise corrected by Metropolis steps.
func (s *Mode) DrawLinear(rng *rand.Rand) []float64 {
	const sweeps = 15
	b := make([]float64, s.Size)
	kernel.Normals(rng, b)
	s.factor.Backward(b)
	kernel.Axpy(1, s.B, b)
	linear := slices.Clone(s.predictors[Mean])
	if s.AddEffects(s.Loadings, b, linear); s.Gaussian {
		return linear
	}
	values := s.logDensities(linear)
	if !kernel.Finite(kernel.Sum(values)) { // the draw left the link's range
		copy(b, s.B)
		copy(linear, s.Linear)
		values = s.logDensities(linear)
	}
	for range sweeps {
		for effect := range s.Effects {
			s.metropolis(rng, effect, b, linear, values)
		}
	}
	return linear
}

func (s *Mode) logDensities(linear []float64) []float64 {
	values, terms := make([]float64, s.Rows), make([]Terms, 1)
	for j := range values {
		s.Density.At(j, s.others(j), linear[j:j+1], terms)
		values[j] = terms[0].Value
	}
	return values
}

// metropolis proposes a random step for one effect at every level. Given the other effects, the levels are
// independent, so each accepts or rejects its own.
func (s *Mode) metropolis(rng *rand.Rand, effect int, b, linear, values []float64) {
	const stride = 2.4 // standard deviations (Gelman, Roberts and Gilks 1996)
	factor, loadings := s.factorOf(effect), s.Loadings[effect]
	steps, gains := make([]float64, factor.Levels), make([]float64, factor.Levels)
	for j, level := range factor.Codes {
		steps[level] += max(s.Weight[j], 0) * loadings[j] * loadings[j]
	}
	for level, information := range steps {
		steps[level] = stride * rng.NormFloat64() / math.Sqrt(1+information)
		gains[level] = rng.ExpFloat64() - steps[level]*(b[s.Place(effect, level)]+steps[level]/2)
	}
	proposed := slices.Clone(linear)
	for j, level := range factor.Codes {
		proposed[j] += loadings[j] * steps[level]
	}
	after := s.logDensities(proposed)
	for j, level := range factor.Codes {
		gains[level] += after[j] - values[j]
	}
	for j, level := range factor.Codes {
		if gains[level] > 0 {
			linear[j], values[j] = proposed[j], after[j]
		}
	}
	for level, gain := range gains {
		if gain > 0 {
			b[s.Place(effect, level)] += steps[level]
		}
	}
}
