package sem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// state is what a model implies at some parameters.
type state struct {
	*problem
	theta []float64

	paths, P    matrix // paths is [A Γ]
	B, V, Pi, W matrix
	// C is the derivative of the means by the constants. It is B without the paths into variables whose
	// parameter is their mean.
	C     matrix
	mu    []float64 // of every variable; x̄ for covariates
	sigma *factored

	// The residuals r = y − E(y|x) have the mean residualMean, the covariance rx with x, and the second moment rr.
	residualMean []float64
	rx, rr       matrix
	// objective is the log-likelihood per row, less its constant.
	objective float64
}

func valueOf(cell syntax.Cell, theta []float64) float64 {
	if cell.Parameter == syntax.Fixed {
		return cell.Value
	}
	return theta[cell.Parameter]
}

// at gives nil where the parameters imply no positive definite covariance.
func (p *problem) at(theta []float64) *state {
	y, m, q := p.Outcomes, p.Equations, p.covariates()
	s := &state{problem: p, theta: theta, paths: zeros(m, m+q), P: zeros(m, m)}
	constants := make([]float64, m)
	for _, cell := range p.Cells {
		switch value := valueOf(cell, theta); cell.Kind {
		case syntax.Intercept:
			constants[cell.To] = value
		case syntax.Covariance:
			s.P[cell.To][cell.From], s.P[cell.From][cell.To] = value, value
		default:
			s.paths[cell.To][cell.From] = value
		}
	}
	A, gamma, open := s.paths.block(0, m, 0, m), s.paths.block(0, m, m, m+q), zeros(m, m)
	for v := range m {
		if !p.byMean[v] {
			open[v] = A[v]
			constants[v] += floats.Dot(gamma[v], p.means[y:])
		}
	}
	if s.B, s.C = totalEffects(A, p.scale), totalEffects(open, p.scale); s.B == nil || s.C == nil {
		return nil
	}
	s.mu, s.Pi, s.V = append(s.C.apply(constants), p.means[y:]...), s.B.times(gamma, q), s.B.times(s.P, m).dots(s.B)
	if s.sigma = s.V.block(0, y, 0, y).factor(); s.sigma == nil {
		return nil
	}
	s.W = rowsOf(s.sigma.Inverse())
	if s.setResiduals(); !kernel.Finite(s.objective) {
		return nil
	}
	return s
}

// setResiduals sets the residuals' moments, and the objective −(log|Σ| + tr W·rr)/2.
func (s *state) setResiduals() {
	y := s.Outcomes
	s.residualMean, s.rx, s.rr = make([]float64, y), s.Pi[:y].dots(s.covariateCovariance()), zeros(y, y)
	for i := range y {
		s.residualMean[i] = s.means[i] - s.mu[i]
		floats.SubTo(s.rx[i], s.covariance[i][y:], s.rx[i])
	}
	trace := 0.0
	for i := range y {
		for j := range y {
			s.rr[i][j] = s.covariance[i][j] - floats.Dot(s.Pi[i], s.covariance[j][y:]) - floats.Dot(s.rx[i], s.Pi[j]) +
				s.residualMean[i]*s.residualMean[j]
		}
		trace += floats.Dot(s.W[i], s.rr[i])
	}
	s.objective = -(s.sigma.logDet + trace) / 2
}

func (s *state) logLik() float64 {
	return s.n() * (s.objective - float64(s.Outcomes)*math.Log(2*math.Pi)/2)
}

// momentDerivative is the derivative of the outcomes' moments by one cell:
//
//	∂μ = mean    ∂Π = effect·slope′    ∂Σ = effect·cross′ + cross·effect′
//
// effect is the total effect on the outcomes of the variable that the cell points to.
type momentDerivative struct{ mean, effect, slope, cross []float64 }

// meanDerivative is the derivative of every equation's mean by a cell.
func (s *state) meanDerivative(cell syntax.Cell) []float64 {
	d := s.C.column(cell.To)
	switch {
	case cell.Kind == syntax.Intercept:
	case cell.Kind == syntax.Covariance || s.byMean[cell.To]:
		clear(d)
	default:
		floats.Scale(s.mu[cell.From], d)
	}
	return d
}

// momentDerivatives gives the derivatives by each free cell.
func (s *state) momentDerivatives() []momentDerivative {
	y := s.Outcomes
	changes := make([]momentDerivative, len(s.free))
	for k, cell := range s.free {
		c := momentDerivative{
			s.meanDerivative(cell)[:y], s.B[:y].column(cell.To), make([]float64, s.covariates()), make([]float64, y),
		}
		switch {
		case cell.IsVariance():
			floats.ScaleTo(c.cross, 0.5, c.effect)
		case cell.Kind == syntax.Covariance:
			c.cross = s.B[:y].column(cell.From)
		case cell.Kind == syntax.Intercept:
		case cell.From >= s.Equations:
			c.slope[cell.From-s.Equations] = 1
		default:
			c.slope, c.cross = s.Pi[cell.From], s.V[cell.From][:y]
		}
		changes[k] = c
	}
	return changes
}

// gradient of the objective is ∂μ′W·r̄ + tr(∂Π′W·rx) + tr(∂Σ(W·rr·W − W))/2.
func (s *state) gradient() []float64 {
	y := s.Outcomes
	byMean, bySlope, byCovariance := s.W.apply(s.residualMean), s.W.times(s.rx, s.covariates()),
		s.W.times(s.rr, y).dots(s.W)
	for i := range y {
		floats.Sub(byCovariance[i], s.W[i])
	}
	gradient := make([]float64, s.Parameters)
	for k, c := range s.momentDerivatives() {
		gradient[s.free[k].Parameter] += floats.Dot(c.mean, byMean) + floats.Dot(c.effect, bySlope.apply(c.slope)) +
			floats.Dot(c.effect, byCovariance.apply(c.cross))
	}
	return gradient
}

// weighted multiplies a derivative by the weights W and Sxx of the information.
func (s *state) weighted(d momentDerivative) momentDerivative {
	return momentDerivative{
		s.W.apply(d.mean), s.W.apply(d.effect), s.covariateCovariance().apply(d.slope), s.W.apply(d.cross),
	}
}

// inner is the expected information per row between a weighted derivative and another:
// ∂μ′W∂μ + tr(∂Π′W∂Π·Sxx) + tr(W∂ΣW∂Σ)/2.
func (w momentDerivative) inner(d momentDerivative) float64 {
	return floats.Dot(w.mean, d.mean) +
		floats.Dot(w.effect, d.effect)*(floats.Dot(w.slope, d.slope)+floats.Dot(w.cross, d.cross)) +
		floats.Dot(w.effect, d.cross)*floats.Dot(w.cross, d.effect)
}

// information is the expected information per row.
func (s *state) information() matrix {
	changes, information := s.momentDerivatives(), zeros(s.Parameters, s.Parameters)
	for a, c := range changes {
		weighted := s.weighted(c)
		for b, d := range changes[:a+1] {
			term, i, j := weighted.inner(d), s.free[a].Parameter, s.free[b].Parameter
			if information[i][j] += term; a != b {
				information[j][i] += term
			}
		}
	}
	return information
}

// value is a cell's value as reported. Where the parameter is a mean, the intercept is α = μ − Aμ − Γx̄.
func (s *state) value(cell syntax.Cell) float64 {
	if cell.Kind == syntax.Intercept && s.byMean[cell.To] {
		return s.mu[cell.To] - floats.Dot(s.paths[cell.To], s.mu)
	}
	return valueOf(cell, s.theta)
}

// jacobian has the derivatives of each free cell's value by θ.
func (s *state) jacobian() matrix {
	jacobian := zeros(len(s.free), s.Parameters)
	for k, cell := range s.free {
		jacobian[k][cell.Parameter] = 1
	}
	for _, by := range s.free {
		means := s.meanDerivative(by)
		for k, cell := range s.free {
			if cell.Kind != syntax.Intercept || !s.byMean[cell.To] {
				continue
			}
			jacobian[k][by.Parameter] -= floats.Dot(s.paths[cell.To][:s.Equations], means)
			if by.IsPath() && by.To == cell.To {
				jacobian[k][by.Parameter] -= s.mu[by.From]
			}
		}
	}
	return jacobian
}

// implied gives the covariance of all variables, with the covariates varying as they do in the data.
func (s *state) implied() matrix {
	m, xx := s.Equations, s.covariateCovariance()
	withX := s.Pi.dots(xx)
	all := withX.dots(s.Pi)
	for v := range m {
		floats.Add(all[v], s.V[v])
		all[v] = append(all[v], withX[v]...)
	}
	for k, row := range xx {
		all = append(all, slices.Concat(withX.column(k), row))
	}
	return all
}
