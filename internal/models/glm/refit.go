package glm

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
)

// Refit fits the same model to another response, from this fit. The result is a *Fit. A negative
// binomial's φ is estimated afresh; a frozen model keeps all its parameters.
func (f *Fit) Refit(ctx context.Context, y []float64) (model.Fit, error) {
	p := f.problem
	p.y = y
	if f.frozen {
		m := f.Model
		m.problem = p
		return &Fit{Model: m, means: f.means, beta: f.beta, columns: f.columns, n: f.n, frozen: true,
			givenDispersion: f.givenDispersion}, nil
	}
	if p.family.IsNegativeBinomial() {
		p.family.Form = family.NegativeBinomial{}
	}
	refit, err := f.refit(ctx, p)
	if err == nil && p.family.IsNegativeBinomial() {
		refit, err = refit.estimatePhi(ctx, f.family.Phi())
	}
	if err != nil {
		return nil, err
	}
	refit.aliased = f.aliased
	return refit, nil
}

// WithLink fits the same columns under another link, with any negative binomial φ held. The offset is
// on that link's scale; nil is none.
func (f *Fit) WithLink(ctx context.Context, link family.Link, offset []float64) (model.HasDeviance, error) {
	if f.frozen {
		return nil, model.ErrFrozen
	}
	p := f.problem
	p.link, p.offset = link, offset
	return f.refit(ctx, p)
}

// Resample refits, from this fit, with each row counted some number of times: 0 deletes it. It serves
// the bootstrap and the jackknife, and holds any negative binomial φ. The estimates are in this fit's
// order, with NaN for those that the rows cannot estimate and Infinite marking any that diverge.
// Where there is no estimate at all the error is a *model.Failure.
func (f *Fit) Resample(ctx context.Context, times []float64) (*model.Estimates, error) {
	if f.frozen {
		return nil, model.ErrFrozen
	}
	p, n := f.problem, 0.0
	p.w = make([]float64, len(times))
	for row, count := range times {
		if p.w[row] = count * f.Weight(row); p.w[row] > 0 {
			n += count
		}
	}
	if n == 0 {
		return nil, model.ErrNoRows
	}
	refit, err := f.refit(ctx, p)
	if err != nil {
		return nil, err
	}
	refit.n = int(math.Round(n))
	if len(refit.columns) == len(f.columns) {
		return refit.Estimates(), nil
	}
	lost := slices.DeleteFunc(slices.Clone(f.columns), func(j int) bool { return slices.Contains(refit.columns, j) })
	return refit.Estimates().AlignedByColumn(f.Estimates(), f.rows.X.Confounded(refit.columns, lost, p.w)), nil
}

// Restrict refits with some coefficients held at 0, and any negative binomial φ held too. The
// restriction's Fit is a *Fit.
func (f *Fit) Restrict(ctx context.Context, drop []int) (*model.Restriction, error) {
	if f.frozen {
		return nil, model.ErrFrozen
	}
	kept, dropped := model.Partition(f.columns, drop)
	small, err := f.onColumns(ctx, kept, f.startUnder(f.link))
	if err != nil {
		return nil, err
	}
	phi, score := f.Dispersion(), small.ScoreTest(f.rows.X.Select(dropped))
	r := model.NewRestriction(f.Estimates(), drop, small, (small.Deviance()-f.Deviance())/phi)
	r.Score, r.RobustScore = score.Score/phi, score.Robust
	return r, nil
}
