package glmm

import (
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
)

var _ model.Extensible = (*Fit)(nil)

// Expansion implements model.Extensible, with the variance parameters held. The scores are those of the marginal
// likelihood. The information on η is Laplace's, W − WA(I + A′WA)⁻¹A′W with A = ZΛ and W the weights at the
// modes, which is V⁻¹ for a Gaussian response.
func (f *Fit) Expansion() (*model.Expansion, error) {
	if f.solution == nil {
		return nil, multilevel.ErrFrozen
	}
	e := f.solution.evaluation
	weights, whitened := make([]float64, len(e.slope)), make([]vec, len(e.slope)) // C⁻¹a·weight, where H = CC′
	var p posterior
	for i := range e.clusters() {
		c := e.cluster(i)
		lo, _ := e.span(i)
		p.find(&c, e.modes[i]) // it starts at the mode
		for j, row := range p.derivatives {
			a := p.whitener.apply(&p.loading[j])
			weights[lo+j] = row.weight
			whitened[lo+j].add(row.weight, &a)
		}
	}
	adjust := model.NewAdjust(e.X, func(v []float64) []float64 {
		out := make([]float64, len(v))
		for i := range e.clusters() {
			lo, hi := e.span(i)
			var total vec
			for j := lo; j < hi; j++ {
				total.add(v[j], &whitened[j])
			}
			for j := lo; j < hi; j++ {
				out[j] = weights[j]*v[j] - total.dot(&whitened[j])
			}
		}
		return out
	})
	return &model.Expansion{
		Scores: e.unsorted(e.slope), Weights: e.unsorted(weights),
		Adjust: func(z []float64) model.Adjusted {
			a := adjust(e.sorted(z))
			return model.Adjusted{Change: e.unsorted(a.Change), Information: e.unsorted(a.Information)}
		},
	}, nil
}
