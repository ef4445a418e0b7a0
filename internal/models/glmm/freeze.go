package glmm

import (
	"context"
	"math"
	"sync"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Parameters lists the coefficients, then the standard deviations and correlations.
func (f *Fit) Parameters() (ps model.Parameters) {
	if rows := f.Frame(); rows.Predicted == nil {
		ps = f.estimates.Parameters(rows.Names)
	}
	for _, c := range f.components() {
		ps = append(ps, model.Parameter{Part: model.RandomPart, Name: c.name, Value: c.estimate})
	}
	return ps
}

// Freeze sets the model at given parameters. The frame's predictions, if it has any, are marginal
// means and take the place of the coefficients.
func (m *prepared) Freeze(given model.Parameters) (model.Fit, error) {
	frozen, l := *m, *m.layout
	frozen.problem = &problem{&l, m.count, m.size}
	l.effects, l.X = l.newEffects(m.given, m.given.Effects), &design.Matrix{Rows: len(m.y)}
	var problems source.Problems
	var theta []float64
	if m.rows.Predicted == nil {
		var err error
		theta, err = given.Coefficients(model.MeanPart, m.rows.Names)
		problems.Add(m.rows.Recipe.Formula.Pos, err)
		l.X = l.sortedMatrix(m.rows.X)
		for column := range theta {
			frozen.columns = append(frozen.columns, column)
		}
	}
	variances, sigma, err := m.given.GivenVariances(given, m.density == gaussian)
	if problems.Add(m.rows.Random[0].Text.Pos, err); len(problems) > 0 {
		return nil, problems.Err()
	}
	if theta = append(theta, variances...); m.density == gaussian {
		theta = append(theta, math.Log(sigma))
	}
	if m.rows.Predicted != nil {
		if l.offset, err = frozen.invertPredictions(frozen.at(theta)); err != nil {
			return nil, err
		}
	}
	f := frozen.frozenAt(theta)
	for j := range f.state.eta {
		if reach := f.state.eta[j] + f.state.variance(j); math.IsNaN(reach-reach) ||
			m.density == poisson && reach > largestEta {
			return nil, source.Errorf(m.rows.Recipe.Formula.Pos, "the given parameters predict an infinite mean in row %d",
				m.rows.Number(l.frameRow(j)))
		}
	}
	return f, nil
}

func (m *prepared) frozenAt(theta []float64) *Fit {
	f := &Fit{model: m, state: m.at(theta)}
	f.name(theta[:m.X.Cols:m.X.Cols])
	f.estimates.Frozen = true
	f.margins = sync.OnceValue(f.integrateMargins)
	f.logLik = sync.OnceValue(func() float64 {
		at, err := m.evaluate(context.Background(), theta, laplace.Hermite(m.nodes, m.q), nil, false)
		if err != nil {
			return math.NaN()
		}
		return at.loglik + m.constant()
	})
	return f
}

// invertPredictions finds the linear predictors, by sorted row, whose marginal means are the frame's predictions.
func (m *prepared) invertPredictions(s *state) ([]float64, error) {
	for row, mean := range m.rows.Predicted {
		if !m.family.Allows(mean, 1-mean) {
			return nil, source.Errorf(m.rows.Recipe.Predicted.Pos,
				"the predicted mean is %.6g in row %d, which the %s family does not allow",
				mean, m.rows.Number(row), m.family.Name)
		}
	}
	etas := make([]float64, len(s.eta))
	parallel.Spans(len(etas), func(lo, hi int) {
		for j := lo; j < hi; j++ {
			// On the scale of the link the marginal mean is nearly linear in η, so Newton's method is safe.
			target := m.link.Eta(m.rows.Predicted[m.frameRow(j)])
			etas[j] = target
			for range 50 {
				at := m.marginalAt(etas[j], s.variance(j))
				linked := m.link.Eta(at.mean)
				step := (target - linked) * m.link.Slope(linked) / at.byEta
				if !(math.Abs(step) > 1e-10) || math.IsInf(step, 0) {
					break
				}
				etas[j] += step
			}
		}
	})
	return etas, nil
}
