package laplace

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Mode is the maximum of the joint density of the responses and b, at given parameters.
type Mode struct {
	*Model
	Theta    []float64
	B        []float64
	Loadings [][]float64 // by effect, then by row

	// By row. Linear is η with the random effects; the others are the terms there.
	Linear, Slope, Weight []float64
	predictors            [parts][]float64 // without the random effects
	phi                   []float64        // nil in a Gaussian model, as terms is
	terms                 []Terms
	normal                Normal  // of a Gaussian model
	normalizer            float64 // the part of its Σl that is free of η

	joint  float64          // Σl − b′b/2
	factor *cholesky.Sparse // of H
	border *Border          // nil until it is needed
}

// Search says what FindMode estimates besides b.
type Search int

// The searches.
const (
	EffectsOnly Search = iota
	WithMean           // the mean's coefficients too
)

// FindMode searches from b, which may be nil. It gives nil where there is no finite maximum.
func (m *Model) FindMode(theta, b []float64, search Search) *Mode {
	column := func() []float64 { return make([]float64, m.Rows) }
	s := &Mode{
		Model: m, Theta: slices.Clone(theta), B: make([]float64, m.Size), Loadings: m.Loadings(theta),
		Linear: column(), Slope: column(), Weight: column(),
	}
	for part := range s.predictors {
		s.predictors[part] = m.Predictor(theta, part)
	}
	if m.Gaussian {
		s.normal = m.Density.Normal()
		s.weighNormal()
	} else {
		s.terms, s.phi = make([]Terms, m.Rows), column()
		kernel.Exp(s.phi, s.predictors[Dispersion])
	}
	copy(s.B, b)
	if s.update(); !kernel.Finite(s.joint) && b != nil {
		clear(s.B)
		s.update()
	}
	if !kernel.Finite(s.joint) || !s.newton(search) {
		return nil
	}
	return s
}

func (s *Mode) others(j int) Others {
	return Others{s.predictors[Zero][j], s.predictors[Dispersion][j], s.phi[j]}
}

// update computes the rows' terms at the current b.
func (s *Mode) update() {
	copy(s.Linear, s.predictors[Mean])
	if s.AddEffects(s.Loadings, s.B, s.Linear); s.Gaussian {
		s.joint = s.updateNormal() - kernel.Dot(s.B, s.B)/2
		return
	}
	s.joint = kernel.Sum(parallel.Gather(s.Rows, func(lo, hi int) (sum float64) {
		for j := lo; j < hi; j++ {
			s.Density.At(j, s.others(j), s.Linear[j:j+1], s.terms[j:j+1])
			t := &s.terms[j]
			s.Slope[j], s.Weight[j], sum = t.Slope, t.Weight, sum+t.Value
		}
		return sum
	})) - kernel.Dot(s.B, s.B)/2
}

// factorize factors H, and reports whether it is positive definite.
func (s *Mode) factorize() bool {
	if s.border = nil; s.factor == nil {
		s.factor = cholesky.NewSparse(s.pattern)
	} else {
		clear(s.factor.Cells)
	}
	s.factor.AddIdentity()
	for _, p := range s.pairs {
		first, second := s.Loadings[p.first], s.Loadings[p.second]
		for j, cell := range p.cells {
			s.factor.Cells[cell] += s.Weight[j] * first[j] * second[j]
		}
	}
	return s.factor.Factorize()
}

// step is a change in b and β, with the largest change that it makes in a row's η and the decrement.
type step struct {
	b, beta            []float64
	largest, decrement float64
}

func (s *Mode) newtonStep(search Search) (next step) {
	gradient := s.SumByEffect(s.Loadings, s.Slope)
	kernel.Axpy(-1, s.B, gradient)
	next.b = slices.Clone(gradient)
	if search == WithMean {
		score := s.Parts[Mean].X.TMul(s.Slope)
		next.beta = slices.Clone(score)
		s.Border().Solve(next.b, next.beta, 1)
		next.decrement = kernel.Dot(score, next.beta)
	} else {
		s.factor.Solve(next.b, 1)
	}
	next.decrement += kernel.Dot(gradient, next.b)
	return next
}

// largestChange is the most that a step moves the η of a row that counts.
func (s *Mode) largestChange(by step) (largest float64) {
	change := make([]float64, s.Rows)
	if by.beta != nil {
		change = s.Parts[Mean].X.Mul(by.beta)
	}
	s.AddEffects(s.Loadings, by.b, change)
	for j, value := range change {
		if s.Weight[j] != 0 && math.Abs(value) > largest {
			largest = math.Abs(value)
		}
	}
	return largest
}

func (s *Mode) move(length float64, by step) {
	kernel.Axpy(length, by.b, s.B)
	if by.beta != nil {
		kernel.Axpy(length, by.beta, s.Theta)
		s.predictors[Mean] = s.Predictor(s.Theta, Mean)
	}
	s.update()
}

// newton reports whether it reached a mode, and leaves the factor of H there.
func (s *Mode) newton(search Search) bool {
	if s.Gaussian {
		if !s.factorize() {
			return false
		}
		// One step is exact. A second, of iterative refinement, is needed where that step was very long.
		first := s.newtonStep(search)
		if s.move(1, first); first.decrement > 100*s.Used {
			s.move(1, s.newtonStep(search))
		}
		return kernel.Finite(s.joint)
	}
	// The information comes from differences of the score, which is only as accurate as the mode.
	const settled = 1e-10
	for steps := range 200 {
		definite := s.factorize()
		if !definite { // away from the mode of a density that is not log-concave
			for j, weight := range s.Weight {
				s.Weight[j] = max(weight, 0)
			}
			if !s.factorize() {
				return false
			}
		}
		next := s.newtonStep(search)
		next.largest = s.largestChange(next)
		// A coefficient that runs to infinity keeps moving its rows, so the decrement alone must end that search.
		rough := (search == WithMean || steps > 30) && next.decrement < 1e-10
		if rough || next.largest < settled && next.decrement < 1e-12 {
			return definite
		}
		if !s.lineSearch(next) {
			return false
		}
	}
	return false
}

// lineSearch halves a step until the joint density does not fall.
func (s *Mode) lineSearch(by step) bool {
	const longest = 4 // change in a row's η
	before, length := s.joint, min(1, longest/by.largest)
	s.move(length, by)
	for halvings := 0; !(s.joint >= before-1e-10-1e-13*math.Abs(before)); halvings++ {
		if by.decrement < 1e-6 && kernel.Finite(s.joint) { // such a gain is lost in rounding
			return true
		}
		if halvings == 40 {
			return false
		}
		length /= 2
		s.move(-length, by)
	}
	return true
}

// Covariance is the part of H⁻¹ that joins effects of one row.
type Covariance struct {
	design *Design
	cells  *cholesky.Sparse
}

// Covariance is that of b given the responses, by Laplace's approximation.
func (s *Mode) Covariance() Covariance {
	inverse := cholesky.NewSparse(s.pattern)
	s.factor.Invert(inverse)
	return Covariance{s.Design, inverse}
}

// At is the covariance of two effects of one factor, at one level.
func (c Covariance) At(first, second, level int) float64 {
	a, b := int32(c.design.Place(first, level)), int32(c.design.Place(second, level))
	return c.cells.Cells[c.cells.Cell(max(a, b), min(a, b))]
}

// times gives each row's H⁻¹a at its own effects, by effect and then by row, and its a′H⁻¹a.
func (c Covariance) times(loadings [][]float64) (products [][]float64, forms []float64) {
	products, forms = matrix(len(loadings), c.design.Rows), make([]float64, c.design.Rows)
	for _, p := range c.design.pairs {
		for j, cell := range p.cells {
			value := c.cells.Cells[cell]
			if products[p.first][j] += value * loadings[p.second][j]; p.first != p.second {
				products[p.second][j] += value * loadings[p.first][j]
			}
		}
	}
	for effect, loading := range loadings {
		kernel.AddMul(forms, loading, products[effect])
	}
	return products, forms
}

// Variances gives, by row, the variance of a′b given the responses.
func (c Covariance) Variances(loadings [][]float64) []float64 {
	_, forms := c.times(loadings)
	return forms
}
