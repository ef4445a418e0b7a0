package sem

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

func (f *fit) makeByRow() *design.Matrix {
	columns := append([][]float64{nil}, f.centred[f.Outcomes:]...)
	for i := range f.Outcomes {
		r := f.deviationOf(i)
		floats.SubTo(r, f.centred[i], r)
		floats.AddConst(f.residualMean[i], r)
		columns = append(columns, r)
	}
	return design.Dense(f.rows.Len, columns...)
}

// combination gives weights for byRow's columns. A nil part is 0.
func (f *fit) combination(constant float64, x, r []float64) []float64 {
	weights := make([]float64, 1+f.covariates()+f.Outcomes)
	weights[0] = constant
	copy(weights[1:], x)
	copy(weights[1+f.covariates():], r)
	return weights
}

// scoresOf gives the scores of rows [from, to). That of a cell is
// mean′Wr − effect′W·cross + effect′Wr·(slope′x + cross′Wr).
func (f *fit) scoresOf(from, to int) *design.Matrix {
	const block = 1024 // rows that stay in cache
	byRow, scores := f.byRow(), zeros(f.Model.Parameters, to-from)
	var forms [][3][]float64
	for _, c := range f.momentDerivatives() {
		effect := f.W.apply(c.effect)
		forms = append(forms, [3][]float64{
			f.combination(-floats.Dot(effect, c.cross), nil, f.W.apply(c.mean)),
			f.combination(0, nil, effect),
			f.combination(0, c.slope, f.W.apply(c.cross)),
		})
	}
	parallel.Spans(to-from, func(first, last int) {
		parts := zeros(3, block)
		for lo := first; lo < last; lo += block {
			hi := min(lo+block, last)
			for k, form := range forms {
				for j, weights := range form {
					byRow.MulSpan(from+lo, from+hi, weights, parts[j][:hi-lo])
				}
				score := scores[f.free[k].Parameter][lo:hi]
				floats.Add(score, parts[0][:hi-lo])
				kernel.AddMul(score, parts[1][:hi-lo], parts[2][:hi-lo])
			}
		}
	})
	return design.Dense(to-from, scores...)
}

func (f *fit) makeSandwich() *mat.SymDense {
	if f.inverse == nil {
		return nil
	}
	bread := f.jacobian().times(f.inverse, f.Model.Parameters)
	return model.Sandwich(mat.NewDense(len(bread), f.Model.Parameters, slices.Concat(bread...)), f.meat())
}

// rowsAtOnce bounds the rows whose scores are held in memory.
const rowsAtOnce = 1 << 16

// makeMeat is ΣUU′ over the units.
func (f *fit) makeMeat() *mat.SymDense {
	if cluster := f.rows.Cluster; cluster != nil {
		return model.Derivatives{Scores: f.scores(), Cluster: cluster.Codes, Clusters: len(cluster.Levels)}.Meat()
	}
	meat := mat.NewSymDense(f.Model.Parameters, nil)
	for from := 0; from < f.rows.Len; from += rowsAtOnce {
		meat.AddSym(meat, f.scoresOf(from, min(from+rowsAtOnce, f.rows.Len)).Gram(nil))
	}
	return meat
}

// errorWeights are k with E(ζᵥ | y, x) = k′r: k = W·Cov(y, ζᵥ).
func (s *state) errorWeights(v int) []float64 { return s.W.apply(s.B[:s.Outcomes].apply(s.P[v])) }

// errorDerivatives gives, for each parameter, the weights on byRow's columns of ∂(k′r)/∂θ = ∂k′r + k′∂r,
// where ∂k = W(∂Cov(y, ζᵥ) − ∂Σ·k) and ∂r = −∂μ − ∂Π(x − x̄).
func (f *fit) errorDerivatives(v int) matrix {
	k, withError := f.errorWeights(v), f.B.apply(f.P[v])
	derivatives := zeros(f.Model.Parameters, 1+f.covariates()+f.Outcomes)
	for at, c := range f.momentDerivatives() {
		cell, onEffect, onCross := f.free[at], -floats.Dot(c.cross, k), -floats.Dot(c.effect, k)
		slope := slices.Clone(c.slope)
		floats.Scale(onCross, slope)
		switch {
		case cell.IsPath() && cell.From < f.Equations:
			onEffect += withError[cell.From]
		case cell.Kind != syntax.Covariance:
		case cell.From == v:
			onEffect++
		case cell.To == v:
			onCross++
		}
		moved := floats.ScaleTo(make([]float64, f.Outcomes), onEffect, c.effect)
		floats.AddScaled(moved, onCross, c.cross)
		floats.Add(derivatives[cell.Parameter], f.combination(-floats.Dot(k, c.mean), slope, f.W.apply(moved)))
	}
	return derivatives
}
