package glmm

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

// Simulate draws a response, with new random effects.
func (f *Fit) Simulate(rng *rand.Rand) ([]float64, error) { return f.draw(rng), nil }

func (f *Fit) draw(rng *rand.Rand) []float64 {
	m, s, dispersion := f.model, f.state, f.Dispersion()
	y := make([]float64, len(m.y))
	s.drawEffects(func(int) float64 { return rng.NormFloat64() }, func(j int, zb float64) {
		y[s.frameRow(j)] = m.family.Sample(rng, f.MeanAt(s.eta[j]+zb), m.size[j], dispersion)
	})
	return y
}

// drawEffects draws each cluster's effects b = Λu, where standard gives element d of u. It calls visit
// with z′b for each sorted row j.
func (s *state) drawEffects(standard func(d int) float64, visit func(j int, zb float64)) {
	for i := range s.clusters() {
		var u vec
		for d := range s.q {
			u[d] = standard(d)
		}
		b := s.lambda.apply(&u)
		lo, hi := s.span(i)
		for j := lo; j < hi; j++ {
			visit(j, s.z[j].dot(&b))
		}
	}
}

// Sample implements model.Sampler.
func (f *Fit) Sample(rng *rand.Rand, d model.Departure) (*table.Table, error) {
	s, standard := f.state, d.RandomEffect
	if standard == nil {
		standard = rng.NormFloat64
	}
	d.Shift = d.Shifts(f.Frame().Len)
	// The sign of a column of Λ is arbitrary, and must not reverse a skewness.
	signed := func(k int) float64 { return math.Copysign(1, s.lambda[k][k]) * standard() }
	s.drawEffects(signed, func(j int, zb float64) { d.Shift[s.frameRow(j)] += zb })
	return model.SampleFamily(rng, f, f.Frame(), d)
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
