package glmm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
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
	p, size, clusters := m.X.Cols, len(s.theta), m.clusters()
	if p == 0 {
		return nil, multilevel.ErrNoFixed
	}
	out := &model.Influence{
		Of: m.group.Codes, Names: m.group.Levels, Cook: make([]float64, clusters), Leverage: make([]float64, clusters),
	}
	changes := make([][]float64, clusters)
	out.Change = func(unit int, dst []float64) { copy(dst, changes[unit]) }

	var corner mat.SymDense
	corner.SubsetSym(f.inverse, firstIndexes(p))
	metric, scores := optimize.Invert(&corner, s.held[:p]), f.scores()
	// Working a cluster through again writes to the evaluation, so it gets one of its own.
	again := &evaluation{
		state: s.state, slope: slices.Clone(s.slope), scores: slices.Clone(s.scores), modes: slices.Clone(s.modes),
	}
	weight, r := make([]float64, len(s.slope)), laplace.Hermite(max(s.rule.Nodes, louisNodes), s.q)
	bounds := s.chunks(len(r.LogWeight))
	err := parallel.Each(context.Background(), len(bounds)-1, func(k int) error {
		w, gram, own := new(integrator), m.X.NewGram(), &symmetricSum{size, make([]float64, size*size)}
		for i := bounds[k]; i < bounds[k+1]; i++ {
			lo, hi := s.span(i)
			gram.Reset()
			clear(own.cells)
			again.addCluster(w, i, r, weight, own)
			gram.AddSpan(lo, hi, weight[lo:hi])
			var step []float64
			step, out.Leverage[i] = f.stepWithout(scores.RawRowView(i), own.plus(gram.Sym()))
			out.Cook[i] = kernel.Dot(step[:p], metric.Solve(step[:p])) / float64(len(metric.Free))
			changes[i] = m.basis.Coefficients(step[:p])
		}
		return nil
	})
	return out, err
}

func (f *Fit) stepWithout(score []float64, own *mat.SymDense) (step []float64, leverage float64) {
	s, p := f.solution, f.model.X.Cols
	for a := range p {
		for b := range p {
			leverage += f.inverse.At(a, b) * own.At(a, b)
		}
	}
	if leverage < 0.01 { // Iᵢ would change the step by less than this share
		return s.inverse.Solve(score), max(leverage, 0)
	}
	rest := mat.NewSymDense(len(score), nil)
	rest.CopySym(s.information)
	for a := range p {
		for b := range a + 1 {
			rest.SetSym(b, a, rest.At(a, b)-own.At(a, b))
		}
	}
	// A cluster that alone determines a coefficient leaves no information on it.
	if c := optimize.Invert(rest, s.held); c.Definite && len(c.Free) == len(s.inverse.Free) {
		if step = c.Solve(score); kernel.Dot(step, score) < 100*kernel.Dot(s.inverse.Solve(score), score) {
			return step, leverage
		}
	}
	return s.inverse.Solve(score), leverage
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
