package laplace

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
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

// Noise draws the scores ∂ℓ/∂η that the fitted model would leave, kernel.Lanes sets at a time. To first order they
// are e − W(Xβ + Ab), where β and b solve the mixed model equations for a standard normal draw of the effects and
// for row errors e. Each e is the row's spread with a random sign (Wu 1986), so no variance function is assumed.
type Noise struct {
	mode      *Mode
	border    *Border // nil where the coefficients are given
	spread    []float64
	negatives []float64 // −W
	// The columns of A, then the slots of X: each row's place in (b, β), and its value.
	index  [][]int32
	values [][]float64
}

// NewNoise takes each row's spread. estimated says that the mean's coefficients come from these rows.
func (s *Mode) NewNoise(spread []float64, estimated bool) *Noise {
	n := &Noise{mode: s, spread: spread, negatives: scaled(-1, s.Weight)}
	n.index, n.values = slices.Clone(s.index), slices.Clone(s.Loadings)
	if !estimated {
		return n
	}
	n.border = s.Border()
	for _, slot := range s.Parts[Mean].X.Slots {
		index, values := make([]int32, s.Rows), make([]float64, s.Rows)
		for j := range index {
			column, value := slot.At(j)
			if index[j] = design.None; column != design.None {
				index[j], values[j] = int32(s.Size+column), value
			}
		}
		n.index, n.values = append(n.index, index), append(n.values, values)
	}
	return n
}

// NoiseSampler calls visit with the scores of up to NoiseRows consecutive rows from lo on, as a panel, and with the
// numbers 0, 1, … of that panel's rows.
type NoiseSampler func(rng *rand.Rand, visit func(lo int, panel []float64, rows []int32))

// NoiseRows keeps a panel in the first-level cache.
const NoiseRows = 64

// Sampler makes a NoiseSampler with its own scratch space.
func (n *Noise) Sampler() NoiseSampler {
	const lanes, block = kernel.Lanes, NoiseRows
	s := n.mode
	bits, solved := make([]uint32, s.Rows), kernel.NewPanel(s.Size+s.Parts[Mean].X.Cols)
	errors, fitted, order := kernel.NewPanel(block), kernel.NewPanel(block), make([]int32, block)
	for i := range order {
		order[i] = int32(i)
	}
	eachBlock := func(visit func(lo, hi int, panel []float64)) {
		for lo := 0; lo < s.Rows; lo += block {
			hi := min(lo+block, s.Rows)
			panel := errors[:(hi-lo)*lanes]
			for i, word := range bits[lo:hi] {
				kernel.SetSigns(panel[i*lanes:], word)
			}
			kernel.ScaleRows(panel, panel, n.spread[lo:hi])
			visit(lo, hi, panel)
		}
	}
	return func(rng *rand.Rand, visit func(lo int, panel []float64, rows []int32)) {
		for j := range bits {
			bits[j] = rng.Uint32()
		}
		effects, beta := solved[:s.Size*lanes], solved[s.Size*lanes:]
		kernel.Normals(rng, effects)
		clear(beta)
		eachBlock(func(lo, hi int, panel []float64) {
			for k, index := range n.index {
				kernel.AddRows(solved, index[lo:hi], panel, order, n.values[k][lo:hi])
			}
		})
		if n.border != nil {
			n.border.Solve(effects, beta, lanes)
		} else {
			s.factor.Solve(effects, lanes)
		}
		eachBlock(func(lo, hi int, panel []float64) {
			clear(fitted)
			for k, index := range n.index {
				kernel.AddRows(fitted, order[:hi-lo], solved, index[lo:hi], n.values[k][lo:hi])
			}
			kernel.AddRows(panel, order[:hi-lo], fitted, order, n.negatives[lo:hi])
			visit(lo, panel, order[:hi-lo])
		})
	}
}
