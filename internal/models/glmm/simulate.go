package glmm

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/model"
)

// Simulate draws a response, with new random effects.
func (f *Fit) Simulate(rng *rand.Rand) ([]float64, error) { return f.draw(rng), nil }

func (f *Fit) draw(rng *rand.Rand) []float64 {
	m, s, dispersion := f.model, f.state, f.Dispersion()
	y := make([]float64, len(m.y))
	for i := range s.clusters() {
		var b vec
		for d := range s.q {
			b[d] = rng.NormFloat64()
		}
		u := s.lambda.apply(&b)
		lo, hi := s.span(i)
		for j := lo; j < hi; j++ {
			y[s.frameRow(j)] = m.family.Sample(rng, f.MeanAt(s.eta[j]+s.z[j].dot(&u)), m.size[j], dispersion)
		}
	}
	return y
}

// Refit fits the same model to another response, starting from this fit. A frozen model stays frozen.
func (f *Fit) Refit(ctx context.Context, y []float64) (model.Fit, error) {
	if len(y) != len(f.model.y) {
		return nil, fmt.Errorf("a response of %d rows cannot replace one of %d", len(y), len(f.model.y))
	}
	m := f.model.withResponse(y)
	if f.solution == nil {
		return m.frozenAt(f.state.theta), nil
	}
	refit, err := m.fit(ctx, f.warmStart())
	if err != nil {
		return nil, err
	}
	return refit, nil
}

// warmStart is nil where some coefficients are infinite, which is no place to start from.
func (f *Fit) warmStart() []float64 {
	if f.solution.separation != nil {
		return nil
	}
	return f.solution.theta
}

func (m *prepared) withResponse(y []float64) *prepared {
	other := *m
	other.y, other.problem = y, m.newProblem(m.layout, y)
	return &other
}
