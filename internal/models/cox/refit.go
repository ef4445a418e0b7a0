package cox

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

const errFrozen = model.Unavailable("A frozen model was not estimated from these rows.")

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
		return nil, &model.Failure{Code: "not_converged", Message: "No event is left without this row."}
	}
	rest, err := f.model.fit(ctx, sets, f.columns, f.start())
	if err != nil {
		return nil, err
	}
	all, found := *f.estimates, rest.estimates
	p := len(f.columns)
	all.Values, all.Infinite = slices.Repeat([]float64{math.NaN()}, p), nil
	if found.Infinite != nil {
		all.Infinite = make([]bool, p)
	}
	at := make([]int, p) // in found
	for j, column := range f.columns {
		if at[j] = slices.Index(rest.columns, column); at[j] < 0 {
			continue
		}
		if all.Values[j] = found.Values[at[j]]; found.IsInfinite(at[j]) {
			all.Infinite[j] = true
		}
	}
	all.Covariance = symmetric(p, func(j, m int) float64 {
		if at[j] < 0 || at[m] < 0 {
			return math.NaN()
		}
		return found.Covariance.At(at[j], at[m])
	})
	return &all, nil
}

// Restrict implements model.Restrictable. Wald is from the information, also where the reported errors are robust.
func (f *Fit) Restrict(ctx context.Context, drop []int) (*model.Restriction, error) {
	if f.estimates.Frozen {
		return nil, errFrozen
	}
	dropped := pick(f.columns, drop)
	rest := slices.DeleteFunc(slices.Clone(f.columns), func(j int) bool { return slices.Contains(dropped, j) })
	smaller, err := f.model.fit(ctx, f.best.riskSets, rest, f.start())
	if err != nil {
		return nil, err
	}
	null := f.best.at(f.basis.working(pick(smaller.byColumn(), f.columns))).differentiate()
	inverse := invert(null.factor())
	// The dropped coefficients' part of one Newton step is the efficient score, up to a linear map.
	toStep := square(pick(f.basis.toStated, drop)).mix(inverse)
	robustScore := math.NaN()
	if len(drop) > 0 {
		scatter := f.model.sumSquares(null.riskSets, toStep.mix(null.scoreResiduals()))
		robustScore = model.ChiSquare(toStep.times(null.score), scatter)
	}
	return &model.Restriction{
		Fit:         smaller,
		LR:          max(0, 2*(f.best.loglik-smaller.best.loglik)),
		Wald:        f.estimates.Wald(drop, f.modelCovariance()),
		Score:       kernel.Dot(null.score, inverse.times(null.score)),
		RobustScore: robustScore,
	}, nil
}
