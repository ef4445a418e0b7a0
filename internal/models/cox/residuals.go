package cox

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// Residuals implements model.Residual. As in survival, they do not carry the weights. The martingale
// residual is the one to plot: under censoring, deviance residuals are neither centred nor normal.
func (f *Fit) Residuals(random.Key) model.Residuals {
	p, n := f.best, f.model.rows.Len
	expected, martingale, deviance := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, row := range p.row {
		expected[row] += p.risk[i] * p.exposure[i] / p.weight[i]
	}
	for row, events := range expected {
		martingale[row], deviance[row] = -events, -math.Sqrt(2*events)
		if f.model.outcome.dead[row] {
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

// byRow sums values by member over each row.
func (f *Fit) byRow(values []float64) []float64 {
	sums := make([]float64, f.model.rows.Len)
	for i, row := range f.best.row {
		sums[row] += values[i]
	}
	return sums
}

// Influence implements model.Influential. A unit is a row, also where there are clusters. The change
// is survival's dfbeta, I⁻¹Uᵢ, and Cook's distance is Uᵢ′I⁻¹Uᵢ over the number of coefficients.
func (f *Fit) Influence() (*model.Influence, error) {
	p := len(f.columns)
	switch {
	case f.estimates.Frozen:
		return nil, errFrozen
	case p == 0:
		return nil, model.Unavailable("The model has no coefficient for a row to influence.")
	}
	scores := make([][]float64, p)
	for j, column := range f.scoreResiduals() {
		scores[j] = f.byRow(column)
	}
	working := f.best.inverse.mix(scores)
	cook := make([]float64, f.model.rows.Len)
	for j := range p {
		kernel.AddMul(cook, scores[j], working[j])
	}
	for row := range cook {
		cook[row] = max(0, cook[row]/float64(p))
	}
	changes := f.basis.toStated.mix(working)
	return &model.Influence{Cook: cook, Change: func(row int, dst []float64) {
		for j, column := range changes {
			dst[j] = column[row]
		}
	}}, nil
}

// Sandwich implements model.Robust. A frozen model has none.
func (f *Fit) Sandwich() *mat.SymDense {
	if f.estimates.Frozen {
		return nil
	}
	return f.model.sumSquares(f.best.riskSets, f.basis.toStated.mix(f.best.inverse).mix(f.scoreResiduals()))
}

// sumSquares is Σuu′ over the independent units, where u is a unit's sum of some columns by member.
func (m *prepared) sumSquares(sets *riskSets, columns [][]float64) *mat.SymDense {
	sums := make([][]float64, len(columns))
	for j, column := range columns {
		sums[j] = make([]float64, m.unitCount())
		for i, row := range sets.row {
			sums[j][m.unit(row)] += column[i]
		}
	}
	return design.Dense(m.unitCount(), sums...).Gram(nil)
}
