package glmm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// Sandwich is the cluster-robust covariance of the fixed effects; nil for a frozen model.
func (f *Fit) Sandwich() *mat.SymDense {
	if f.solution == nil {
		return nil
	}
	return f.model.derivatives(f.inverse, f.scores()).Sandwich()
}

// derivatives joins I⁻¹ with scores that have a row for each cluster.
func (m *prepared) derivatives(inverse *mat.SymDense, scores *mat.Dense) model.Derivatives {
	columns := make([][]float64, inverse.SymmetricDim())
	for j := range columns {
		columns[j] = mat.Col(nil, j, scores)
	}
	return model.Derivatives{
		Scores: design.Dense(m.clusters(), columns...), Inverse: inverse,
		Jacobian: func(change []float64) []float64 { return m.basis.Coefficients(change[:m.X.Cols]) },
	}
}

// Influence takes one Newton step without each cluster: (I − Iᵢ)⁻¹Uᵢ, where Iᵢ is the cluster's
// information on the coefficients. Its leverage tr(I⁻¹Iᵢ) is the number of coefficients that it determines.
func (f *Fit) Influence() (*model.Influence, error) {
	if f.solution == nil {
		return nil, multilevel.ErrFrozen
	}
	s, m := f.solution, f.model
	p, clusters := m.X.Cols, m.clusters()
	if p == 0 {
		return nil, multilevel.ErrNoFixed
	}
	out := &model.Influence{
		Of: m.group.Codes, Names: m.group.Levels, Cook: make([]float64, clusters), Leverage: make([]float64, clusters),
	}
	changes := make([][]float64, clusters)
	out.Change = func(unit int, dst []float64) { copy(dst, changes[unit]) }

	d := f.newDeletion()
	bounds := s.chunks(len(d.rule.LogWeight))
	err := parallel.Each(context.Background(), len(bounds)-1, func(k int) error {
		w := new(integrator)
		for i := bounds[k]; i < bounds[k+1]; i++ {
			var step []float64
			step, out.Cook[i], out.Leverage[i] = d.without(w, i)
			changes[i] = m.basis.Coefficients(step[:p])
		}
		return nil
	})
	return out, err
}

func firstIndexes(n int) []int {
	indexes := make([]int, n)
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

// Without refits without one cluster. Coefficients that the rest cannot estimate are NaN.
func (f *Fit) Without(ctx context.Context, unit int) (*model.Estimates, error) {
	if f.solution == nil {
		return nil, multilevel.ErrFrozen
	}
	m := f.model
	lo, hi := m.span(unit)
	rest := m.without(firstIndexes(hi)[lo:])
	columns, directions := rest.undetermined()
	held := make([]bool, m.X.Cols)
	for _, column := range columns {
		held[column] = true
	}
	s, err := m.solve(ctx, rest, f.warmStart(), held)
	if err != nil {
		return nil, err
	}
	estimates := m.fitAt(s).estimates
	if len(directions) > 0 {
		for k, lost := range m.affectedBy(directions) {
			if lost {
				estimates.Values[k] = math.NaN()
			}
		}
	}
	return &estimates, nil
}
