package glmm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/result"
)

// component is a row of the table "random".
type component struct {
	name     string
	estimate float64   // NaN for the correlation of an effect that does not vary
	gradient []float64 // with respect to θ; nil on the boundary, where there is no standard error
}

// components lists the standard deviations, the correlations, and a Gaussian model's σ.
func (f *Fit) components() []component {
	s, D := f.state, f.covariance()
	var deviations, correlations []component
	for _, cell := range s.entries {
		r, c := cell.row, cell.column
		scale := math.Sqrt(D[r][r] * D[c][c])
		one := component{name: s.given.ParameterName(laplace.Entry{Row: r, Column: c}), estimate: math.Sqrt(D[r][r])}
		if r != c {
			if one.estimate = D[r][c] / scale; 1-math.Abs(one.estimate) < 1e-14 {
				one.estimate = math.Copysign(1, one.estimate)
			}
		}
		if scale > 0 && (r == c || math.Abs(one.estimate) < 1) {
			one.gradient = make([]float64, len(s.theta))
			for v, e := range s.entries {
				d := s.toGiven.congruence(e.derivative(&s.lambda))
				if r == c {
					one.gradient[s.X.Cols+v] = d[r][r] / (2 * one.estimate)
				} else {
					one.gradient[s.X.Cols+v] = d[r][c]/scale - one.estimate*(d[r][r]/D[r][r]+d[c][c]/D[c][c])/2
				}
			}
		}
		if r == c {
			deviations = append(deviations, one)
		} else {
			correlations = append(correlations, one)
		}
	}
	all := slices.Concat(deviations, correlations)
	if s.density == gaussian {
		residual := component{"sd:residual", s.sigma(s.theta), make([]float64, len(s.theta))}
		residual.gradient[len(s.theta)-1] = residual.estimate
		all = append(all, residual)
	}
	return all
}

// se is by the delta method, which at a maximum equals the information in the component itself.
func (f *Fit) se(c component) float64 {
	if c.gradient == nil {
		return math.NaN()
	}
	gradient := mat.NewVecDense(len(c.gradient), c.gradient)
	return math.Sqrt(mat.Inner(gradient, f.inverse, gradient))
}

// Describe gives the model's values, its fixed and random parameters, and its warnings.
func (f *Fit) Describe() result.Content {
	var b content.Builder
	m := f.model
	used := 0
	for _, size := range m.size {
		if size > 0 {
			used++
		}
	}
	logLik, parameters := f.LogLik()
	b.Value(content.Count("n", "Rows used"), float64(used))
	b.Value(content.Count("clusters", "Clusters"), float64(m.clusters()))
	b.Value(content.Real("loglik", "Log-likelihood"), logLik)
	b.Value(content.Real("aic", "AIC"), 2*(float64(parameters)-logLik))
	if m.density != gaussian {
		b.Value(content.Count("nodes", "Quadrature nodes"), float64(m.nodes))
	}
	if m.rows.Predicted == nil {
		model.CoefficientTable(&b, &f.estimates, m.rows.Names,
			model.RatioOf(m.family.Support, m.link).Columns(&f.estimates)...)
	}
	title, estimate := "Random effects of "+m.group.Name, content.Real("estimate", "Estimate")
	if f.solution == nil {
		table := b.Table("random", title, "Parameter", estimate)
		for _, c := range f.components() {
			table.Add(c.name, c.estimate)
		}
		return b.Content()
	}
	table := b.Table("random", title, "Parameter", estimate, content.Real("se", "Std. error"))
	for _, c := range f.components() {
		table.Add(c.name, c.estimate, f.se(c))
		if c.gradient == nil {
			table.Note(multilevel.BoundaryNote)
		}
	}
	model.WarnAliased(&b, m.rows.Names, m.aliased)
	f.warn(&b)
	return b.Content()
}
