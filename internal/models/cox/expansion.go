package cox

import (
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

var _ model.Extensible = (*Fit)(nil)

// Expansion implements model.Extensible. A row's score is its martingale residual, and its weight its expected events.
func (f *Fit) Expansion() (*model.Expansion, error) {
	p := f.best.point
	return &model.Expansion{
		Scores: f.byRow(p.residual), Weights: f.byRow(product(p.risk, p.cumHazard)), Adjust: f.adjust,
		Robust: f.model.robust(),
	}, nil
}

func (f *Fit) byRow(byMember []float64) []float64 {
	return f.model.sumByRow(f.best.riskSets, byMember).Slots[0].Values
}

// adjust takes from z its regression on the design within the risk sets.
func (f *Fit) adjust(z []float64) model.Adjusted {
	p, change := f.best.point, table.Take(z, f.best.row)
	along := func() *point { // the same point, with the derivatives for the one column
		q := *p
		q.likelihood = &likelihood{riskSets: p.riskSets, X: design.Dense(len(change), change)}
		return q.differentiate()
	}
	if p.X.Cols > 0 {
		slopes := rowsOf(f.best.inverse).times(p.X.TMul(along().expectedSlope(0)))
		kernel.Axpy(-1, p.X.Mul(slopes), change)
	}
	p.centre(design.Dense(len(change), change))
	q := along()
	adjusted := model.Adjusted{Change: make([]float64, len(z)), Information: f.byRow(q.expectedSlope(0))}
	for i, row := range slices.Backward(p.row) { // where effects change with time, the change at entry
		adjusted.Change[row] = change[i]
	}
	if f.model.robust() || f.model.intervals.periods > 1 {
		adjusted.Scores = f.byRow(q.scoreResiduals()[0])
	}
	return adjusted
}
