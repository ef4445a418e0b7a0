package laplace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// mostDifferenced is the most coefficients of the mean whose information comes from differences of the score.
// With more it is X′V⁻¹X, which leaves out the curvature of log|H|.
const mostDifferenced = 100

// trial is a point of a search. Point is nil where the likelihood is not finite.
type trial struct {
	*Point
	search          *search
	theta, gradient []float64 // in the search's units
	scale           float64   // turns the search's Λ into the Point's

	information *mat.SymDense // at first that of the point before, which may be nil
	decrement   float64       // likewise
}

func (s *search) at(theta []float64, near *trial) *trial {
	t := &trial{search: s, theta: theta}
	var b []float64
	if near != nil && near.Point != nil {
		b = near.B
		if near.search == s && !s.refined {
			t.information, t.decrement = near.information, near.decrement
		}
	}
	t.Point, t.gradient, t.scale = s.profile(theta, b)
	return t
}

// LogLik implements optimize.Point.
func (t *trial) LogLik() (value, rounding float64) {
	if t.Point == nil {
		return math.NaN(), 0
	}
	return t.Point.LogLik, 1e-10 + 1e-13*math.Abs(t.Point.LogLik)
}

// Derivatives implements optimize.Point. Differences of the score cost an evaluation for each parameter, so the
// average information, and then the last differences, are used for as long as they give fast progress.
func (t *trial) Derivatives() ([]float64, *mat.SymDense) {
	s, fixed := t.search, t.search.fixed()
	decrement := func() (value float64, definite bool) {
		inverse := optimize.Invert(t.information, fixed)
		return kernel.Dot(inverse.Solve(t.gradient), t.gradient), inverse.Definite
	}
	if s.averaged {
		t.information = t.averageInformation(fixed)
		value, definite := decrement()
		if s.averaged = definite && (t.decrement == 0 || value < t.decrement/10); s.averaged {
			t.decrement = value
			return t.gradient, t.information
		}
	} else if last := t.information; last != nil && t.decrement < 1 {
		t.information = mat.NewSymDense(len(fixed), nil)
		t.information.CopySym(last)
		t.setMeanInformation(t.information)
		if value, definite := decrement(); definite && value < t.decrement/50 {
			t.decrement = value
			return t.gradient, t.information
		}
	}
	moved := slices.Clone(fixed)
	for k := range moved {
		moved[k] = !fixed[k] && (s.refined || k >= s.Start(Zero))
	}
	t.information = t.differences(t.theta, t.gradient, moved, s.unit, func(_ int, theta []float64) []float64 {
		if s.ctx.Err() != nil {
			return nil
		}
		_, gradient, _ := s.profile(theta, t.B)
		return gradient
	})
	if !s.refined {
		t.setMeanInformation(t.information)
	}
	t.decrement, _ = decrement()
	return t.gradient, t.information
}

// setMeanInformation puts X′V⁻¹X in its place, where the mean's coefficients are not profiled out.
func (p *Point) setMeanInformation(information *mat.SymDense) {
	if !p.Gaussian && p.Parts[Mean].X.Cols > 0 {
		information.CopySym(p.Border().Information)
	}
}

// differenceStep is the step in one parameter: a hundred-thousandth of what changes the rows by about 1.
func (p *Point) differenceStep(theta []float64, k int, unit float64) float64 {
	const relative = 1e-5
	if k >= p.FirstEntry() {
		return max(relative, p.roundingStep()) * max(math.Abs(theta[k]), 0.01*unit)
	}
	part := Mean
	for k >= p.Start(part+1) {
		part++
	}
	column := p.Parts[part].X.Column(k - p.Start(part))
	return relative / max(slices.Max(column), -slices.Min(column))
}

// roundingStep is the relative step that outweighs the rounding error of the score in Λ. That error grows with the
// diagonal of H, so it matters only where the residuals are thousands of times smaller than the effects.
func (p *Point) roundingStep() float64 {
	const epsilon, longest = 2e-16, 0.02
	total := 0.0
	for _, loadings := range p.Loadings {
		for j, loading := range loadings {
			total += math.Abs(p.Weight[j]) * loading * loading
		}
	}
	return min(math.Sqrt(epsilon*total/float64(p.Size)), longest)
}

// differences is −∂U/∂θ in the rows and columns of the moved parameters, by forward differences of the score U.
// It is NaN where score, which is called concurrently, gives nil.
func (p *Point) differences(
	theta, gradient []float64, moved []bool, unit float64, score func(k int, theta []float64) []float64,
) *mat.SymDense {
	n := len(theta)
	information := mat.NewSymDense(n, nil)
	var which []int
	for k := range n {
		if moved[k] {
			which = append(which, k)
		}
	}
	steps, scores := make([]float64, n), make([][]float64, n)
	// Each point holds a factor and its inverse, and the search already has two points.
	for some := range slices.Chunk(which, Copies/2-2) {
		parallel.Do(len(some), func(i int) {
			k, shifted := some[i], slices.Clone(theta)
			steps[k] = p.differenceStep(theta, k, unit)
			shifted[k] += steps[k]
			scores[k] = score(k, shifted)
		})
	}
	for _, k := range which {
		h, after := steps[k], scores[k]
		if after == nil {
			information.SetSym(k, k, math.NaN())
			break
		}
		for i := range n {
			value := (gradient[i] - after[i]) / h
			if moved[i] && i < k {
				value = (value + information.At(i, k)) / 2
			}
			information.SetSym(i, k, value)
		}
	}
	return information
}
