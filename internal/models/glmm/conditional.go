package glmm

import (
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
)

var _ model.Conditional = (*Fit)(nil)

// Conditional implements model.Conditional.
func (f *Fit) Conditional() (*model.ConditionalRows, error) {
	m, s := f.model, f.state
	column := func() []float64 { return make([]float64, len(m.y)) }
	rows, eta := &model.ConditionalRows{Scores: column(), Weights: column(), Leverage: column()}, column()
	visit := func(i int, _ *cluster, p *posterior) {
		lo, _ := s.span(i)
		for j, at := range p.derivatives {
			row, white := s.frameRow(lo+j), p.whitener.apply(&p.loading[j])
			rows.Scores[row], rows.Weights[row], eta[row] = at.slope, at.weight, p.linear[j]
			rows.Leverage[row] = at.weight * white.dot(&white)
		}
	}
	s.eachPosterior(f.modes(), func(int) func(int, *cluster, *posterior) { return visit })
	if !m.wholeCounts() {
		return rows, nil
	}
	phi := f.Dispersion()
	rows.Distribution = model.FamilyDistribution(m.family.Distribution(), m.y, func(row int) family.Row {
		mu, rest := m.link.Mean(eta[row])
		return family.Row{Mu: mu, Rest: rest, W: model.Weight(m.weights, row), Phi: phi}
	})
	return rows, nil
}

// wholeCounts is false where the responses are counts or trials that are not whole numbers.
func (m *prepared) wholeCounts() bool {
	for row, y := range m.y {
		w := model.Weight(m.weights, row)
		if m.family.Discrete() && !family.IsWhole(w*y) || m.family.Support == family.Proportions && !family.IsWhole(w) {
			return false
		}
	}
	return true
}
