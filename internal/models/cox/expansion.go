package cox

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/optimize"
)

var _ model.Extensible = (*Fit)(nil)

// Expansion implements model.Extensible. A row's score is its martingale residual, and its weight its expected events.
func (f *Fit) Expansion() (*model.Expansion, error) {
	if f.heavyTies() != "" {
		if p, err := f.newDiscrete(false).maximize(context.Background(), f.best.point); err == nil {
			return f.discreteExpansion(p), nil
		}
	}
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

// discreteExpansion is the Expansion of the complementary log-log model. Under heavy ties the partial likelihood
// shrinks high risks more than low ones, which a test of added columns would take for a curve or an interaction.
func (f *Fit) discreteExpansion(p *discretePoint) *model.Expansion {
	constant := ones(len(p.time))
	scores, weights := p.overSets(-1, p.lastScore, constant), p.overSets(1, p.lastInformation, constant)
	for i, weight := range weights {
		weights[i] = max(weight, 0)
	}
	// centred sums each member's terms times z less its mean in the set, which profiles the intercepts out.
	centred := func(z, totals []float64, sign float64, last []float64) []float64 {
		sums := product(z, totals)
		kernel.Axpy(-1, p.overSets(sign, last, p.meanBySet(z)), sums)
		return sums
	}
	inverse := rowsOf(optimize.Invert(p.information(constant), nil).Covariance())
	adjust := func(z []float64) model.Adjusted {
		change := table.Take(z, p.row)
		if p.X.Cols > 0 {
			kernel.Axpy(-1, p.X.Mul(inverse.times(p.X.TMul(centred(change, weights, 1, p.lastInformation)))), change)
		}
		p.centre(design.Dense(len(change), change))
		adjusted := model.Adjusted{
			Change: make([]float64, len(z)), Information: f.byRow(centred(change, weights, 1, p.lastInformation)),
		}
		for i, row := range slices.Backward(p.row) {
			adjusted.Change[row] = change[i]
		}
		if f.model.robust() {
			adjusted.Scores = f.byRow(centred(change, scores, -1, p.lastScore))
		}
		return adjusted
	}
	return &model.Expansion{Scores: f.byRow(scores), Weights: f.byRow(weights), Adjust: adjust, Robust: f.model.robust()}
}
