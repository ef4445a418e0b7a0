package cox

import (
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
)

// start is where a refit begins: at this fit, unless that lies at infinity.
func (f *Fit) start() []float64 {
	if f.best.infinite != nil {
		return nil
	}
	return f.byColumn()
}

// Without implements model.Influential.
func (f *Fit) Without(ctx context.Context, row int) (*model.Estimates, error) {
	if f.estimates.Frozen {
		return nil, errFrozen
	}
	sets := f.model.riskSets(row)
	if len(sets.time) == 0 {
		return nil, errNoEventLeft
	}
	rest, err := f.model.fit(ctx, sets, f.columns, f.start())
	if err != nil {
		return nil, err
	}
	from := make([]int, len(f.columns))
	for j, column := range f.columns {
		from[j] = slices.Index(rest.columns, column)
	}
	return rest.estimates.Aligned(f.estimates, from), nil
}

// Restrict implements model.Restrictable. Wald is from the information, also where the reported errors are robust.
func (f *Fit) Restrict(ctx context.Context, drop []int) (*model.Restriction, error) {
	if f.estimates.Frozen {
		return nil, errFrozen
	}
	rest, _ := model.Partition(f.columns, drop)
	smaller, err := f.model.fit(ctx, f.best.riskSets, rest, f.start())
	if err != nil {
		return nil, err
	}
	null := f.best.at(f.basis.working(table.Take(smaller.byColumn(), f.columns))).differentiate()
	r := model.NewRestriction(f.estimates, drop, smaller, 2*(f.best.loglik-smaller.best.loglik))
	r.Wald = f.estimates.Wald(drop, f.modelCovariance())
	d := f.model.derivatives(null.riskSets, null.scoreResiduals(), null.factor().Inverse(), f.basis)
	r.Score, r.RobustScore = d.ScoreTests(drop)
	return r, nil
}
