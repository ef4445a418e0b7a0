package glm

import (
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

var _ model.Extensible = (*Fit)(nil)

const errOnBoundary = model.Unavailable("The estimate lies on the boundary, where score tests do not hold.")

// Expansion implements model.Extensible, with the expected information. Rows that are fitted exactly by
// coefficients that run to infinity do not count.
func (f *Fit) Expansion() (*model.Expansion, error) {
	if f.OnBoundary() {
		return nil, errOnBoundary
	}
	e := &model.Expansion{Scores: f.Scores(), Weights: f.WorkingWeights(), Scaled: f.family.FreeDispersion()}
	// Binary rows with weights that are not counts are a weighted sample.
	e.Robust = slices.ContainsFunc(f.w, func(w float64) bool { return !family.IsWhole(w) }) && f.Binary()
	if f.separated == nil {
		e.Design, e.Inverse = f.Design(), f.Inverse()
	} else {
		e.Scores, e.Weights = slices.Clone(e.Scores), slices.Clone(e.Weights)
		for _, row := range f.separated {
			e.Scores[row], e.Weights[row] = 0, 0
		}
	}
	e.Adjust = func(z []float64) model.Adjusted {
		a := model.Adjusted{Change: slices.Clone(z), Information: make([]float64, len(z))}
		f.Residualize(a.Change)
		kernel.Mul(a.Information, e.Weights, a.Change)
		return a
	}
	return e, nil
}
