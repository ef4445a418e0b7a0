package cox

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// Residuals implements model.Residual. As in survival, they do not carry the weights. The martingale
// residual is the one to plot: under censoring, deviance residuals are neither centred nor normal.
func (f *Fit) Residuals(random.Key) model.Residuals {
	p, n := f.best, f.model.rows.Len
	expected, martingale, deviance := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, row := range p.row {
		expected[row] += p.risk[i] * p.cumHazard[i] / p.weight[i]
	}
	for row, events := range expected {
		martingale[row], deviance[row] = -events, -math.Sqrt(2*events)
		if f.model.outcome.event[row] {
			martingale[row] = 1 - events
			deviance[row] = math.Copysign(math.Sqrt(max(0, 2*(events-1-math.Log(events)))), 1-events)
		}
	}
	spread := model.Figure{Key: "martingale", Label: "Martingale residual", Values: martingale}
	return model.Residuals{Spread: spread, All: []model.Figure{
		{Key: "linear_predictor", Label: "Linear predictor", Values: f.LinearPredictor()},
		{Key: "expected", Label: "Expected events", Values: expected},
		spread,
		{Key: "deviance", Label: "Deviance residual", Values: deviance},
	}}
}

// derivatives takes score residuals by working column and member. A nil basis reports working coefficients.
func (m *prepared) derivatives(sets *riskSets, scores [][]float64, inverse *mat.SymDense, b *basis) model.Derivatives {
	d := model.Derivatives{Scores: m.sumByRow(sets, scores...), Inverse: inverse}
	if cluster := m.rows.Cluster; cluster != nil {
		d.Cluster, d.Clusters = cluster.Codes, len(cluster.Levels)
	}
	if b != nil {
		d.Jacobian = b.toOriginal.times
	}
	return d
}

// sumByRow sums columns that are by member over each row of the frame.
func (m *prepared) sumByRow(sets *riskSets, columns ...[]float64) *design.Matrix {
	sums := make([][]float64, len(columns))
	for j, column := range columns {
		sums[j] = make([]float64, m.rows.Len)
		for i, row := range sets.row {
			sums[j][row] += column[i]
		}
	}
	return design.Dense(m.rows.Len, sums...)
}

// derivatives are those at the estimates.
func (f *Fit) derivatives() model.Derivatives {
	return f.model.derivatives(f.best.riskSets, f.scoreResiduals(), f.best.inverse, f.basis)
}

// Influence implements model.Influential. A unit is a row, also where there are clusters.
func (f *Fit) Influence() (*model.Influence, error) {
	switch {
	case f.estimates.Frozen:
		return nil, errFrozen
	case len(f.columns) == 0:
		return nil, errNoCoefficient
	}
	return f.derivatives().Influence(), nil
}

// Sandwich implements model.Robust. A frozen model has none.
func (f *Fit) Sandwich() *mat.SymDense {
	if f.estimates.Frozen {
		return nil
	}
	return f.derivatives().Sandwich()
}
