package likelihood

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// chain applies the chain rule. Given a figure's derivatives by each predictor, by row, it gives those by θ.
// A nil slice is all 0.
func (f *Fit) chain(slopes [][]float64) *design.Matrix {
	n := f.l.Rows.Len
	whole := &design.Matrix{Rows: n}
	for b, columns := range f.l.columns {
		part := &design.Matrix{Rows: n, Cols: len(columns)}
		for k, p := range f.l.Predictors {
			if p.Block == b && slopes[k] != nil {
				part = add(part, f.l.X[k].ScaleRows(slopes[k]))
			}
		}
		whole = whole.Append(part)
	}
	return whole
}

// add is A + B.
func add(A, B *design.Matrix) *design.Matrix {
	if len(A.Slots) == 0 {
		return B
	}
	columns := make([][]float64, A.Cols)
	for j := range columns {
		columns[j] = A.Column(j)
		kernel.Axpy(1, B.Column(j), columns[j])
	}
	return design.Dense(A.Rows, columns...)
}

// Derivatives gives the rows' scores and the inverse information. Its estimates are those of all blocks.
func (f *Fit) Derivatives() model.Derivatives {
	d := model.Derivatives{Scores: f.scores(), Inverse: f.inverse, Jacobian: f.l.reported}
	if cluster := f.l.Rows.Cluster; cluster != nil {
		d.Cluster, d.Clusters = cluster.Codes, len(cluster.Levels)
	}
	return d
}

// Sandwich is the robust covariance of the Estimates, by cluster where there are clusters; nil where frozen.
func (f *Fit) Sandwich() *mat.SymDense { return f.SandwichOf(0) }

// SandwichOf is Sandwich for any block.
func (f *Fit) SandwichOf(block int) *mat.SymDense {
	if f.Frozen() {
		return nil
	}
	return f.l.submatrix(block, f.sandwich())
}

// JointSandwich is the robust counterpart of Covariance, for a fit that is not frozen.
func (f *Fit) JointSandwich() *mat.SymDense { return f.sandwich() }

// Estimation gives the delta-method variance g′I⁻¹g of a sum over the rows, and each row's part g′I⁻¹Uᵢ in its error.
// slopes holds the derivatives of the sum's terms by each predictor.
func (f *Fit) Estimation(slopes [][]float64) (variance float64, byRow []float64) {
	gradient := f.chain(slopes).TMul(nil)
	solved := f.solve(gradient)
	return kernel.Dot(gradient, solved), f.scores().Mul(solved)
}

// solve is I⁻¹u.
func (f *Fit) solve(u []float64) []float64 {
	x := make([]float64, len(u))
	for i := range x {
		for j, value := range u {
			x[i] += f.inverse.At(i, j) * value
		}
	}
	return x
}

// Scores are the derivatives of the rows' log-likelihoods by the main linear predictor.
func (f *Fit) Scores() []float64 { return f.ScoresOf(0) }

// ScoresOf is Scores for any predictor.
func (f *Fit) ScoresOf(predictor int) []float64 { return f.terms().score[predictor] }

// WorkingWeights are the information on each row's main linear predictor, as HasFisher describes it.
func (f *Fit) WorkingWeights() []float64 { return f.workingWeights() }

func (f *Fit) fisherWeights() []float64 {
	n, prior, eta := f.l.Rows.Len, f.l.Weights, f.eta()
	weights := make([]float64, n)
	density, known := f.l.Density.(HasFisher)
	if !known {
		total := float64(n)
		if prior != nil {
			total = kernel.Sum(prior)
		}
		average := max(kernel.Sum(f.terms().information[0][0])/total, 0)
		for row := range weights {
			weights[row] = average * model.Weight(prior, row)
		}
		return weights
	}
	parallel.Spans(n, func(lo, hi int) {
		at := make([]float64, len(eta))
		for row := lo; row < hi; row++ {
			for k := range at {
				at[k] = eta[k][row]
			}
			weights[row] = model.Weight(prior, row) * density.Fisher(row, at)
		}
	})
	return weights
}

// WorkingResiduals are the scores over the working weights, in a new slice.
func (f *Fit) WorkingResiduals() []float64 {
	residuals := slices.Clone(f.Scores())
	for row, weight := range f.WorkingWeights() {
		residuals[row] /= weight
	}
	return residuals
}

// Cumulative gives the Scores as residuals with their null distribution, and the main linear predictor.
func (f *Fit) Cumulative() (residuals cusum.Source, predicted []float64) {
	return f.cumulative(), f.LinearPredictor()
}

// CumulativeOf gives any residuals of mean 0 their null distribution. slopes holds their derivatives by each
// predictor; a nil slice is all 0.
func (f *Fit) CumulativeOf(residuals []float64, slopes [][]float64) cusum.Source {
	source := &cusum.Linearized{E: residuals}
	if cluster := f.l.Rows.Cluster; cluster != nil {
		source.Unit, source.UnitCount = cluster.Codes, len(cluster.Levels)
	}
	if !f.Frozen() && f.l.size() > 0 {
		source.Derivative, source.Score, source.Inverse = f.chain(slopes), f.scores(), f.inverse
	}
	return source
}

// mainDerivatives are the Derivatives whose estimates are those of the main formula alone.
func (f *Fit) mainDerivatives() (model.Derivatives, error) {
	switch {
	case f.Frozen():
		return model.Derivatives{}, model.ErrFrozen
	case len(f.l.columns[0]) == 0:
		return model.Derivatives{}, model.ErrNoCoefficients
	}
	d := f.Derivatives()
	d.Jacobian = func(change []float64) []float64 { return f.l.of(0, f.l.reported(change)) }
	return d, nil
}

// Influence gives the one-step effects of deleting each row. Cook's distance covers all blocks.
func (f *Fit) Influence() (*model.Influence, error) {
	d, err := f.mainDerivatives()
	if err != nil {
		return nil, err
	}
	return d.Influence(), nil
}

// UnitChanges returns a function that writes the one-step β̂ − β̂₍unit₎ for a cluster, or else a row.
func (f *Fit) UnitChanges() (func(unit int, dst []float64), error) {
	d, err := f.mainDerivatives()
	if err != nil {
		return nil, err
	}
	if d.Cluster != nil {
		sums, columns := d.Scores.SumBy(d.Cluster, d.Clusters, nil), make([][]float64, d.Scores.Cols)
		for j := range columns {
			columns[j] = mat.Col(nil, j, sums)
		}
		d.Scores = design.Dense(d.Clusters, columns...)
	}
	return d.Changes(), nil
}
