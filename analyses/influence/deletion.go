package influence

import (
	"context"
	"errors"
	"math"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/internal/task/progress"
)

// examined is how many units are looked at for a changed conclusion. No coefficient moves by more than
// √(p·Cook) standard errors, so the units of largest Cook's distance are the ones that can change one.
const examined = 200

// deletion is the fit without one unit.
type deletion struct {
	unit    int
	oneStep []float64        // β̂ − β̂₍unit₎
	refit   *model.Estimates // nil where there is none
	extreme bool             // it has an extreme covariate
	failure *model.Failure   // why a refit gave no estimates
}

// tried reports whether a refit was run, whatever came of it.
func (d *deletion) tried() bool { return d.refit != nil || d.failure != nil }

func (u *units) deleteEach(list []int) []deletion {
	deletions := make([]deletion, len(list))
	for i, unit := range list {
		deletions[i] = deletion{unit: unit, oneStep: make([]float64, len(u.estimates.Names))}
		u.Change(unit, deletions[i].oneStep)
	}
	return deletions
}

func refitEach(ctx context.Context, u *units, deletions []deletion) error {
	advance := progress.Start(ctx, len(deletions))
	return parallel.Each(ctx, len(deletions), func(i int) error {
		defer advance(1)
		refit, err := u.fit.Without(progress.WithListener(ctx, nil), deletions[i].unit)
		if failure, ok := errors.AsType[*model.Failure](err); ok {
			deletions[i].failure = failure
			return nil
		}
		if err == nil && len(refit.Values) != len(u.estimates.Values) {
			err = errors.New("a refit has other coefficients than the fit")
		}
		deletions[i].refit = refit
		return err
	})
}

// without gives coefficient j and its p-value without the unit: exactly where it was refitted, and
// otherwise after one step, with the full fit's standard error.
func (d *deletion) without(full *model.Estimates, j int) (estimate, p float64) {
	if d.refit == nil {
		estimate = full.Values[j] - d.oneStep[j]
		return estimate, dist.TTwoSided(estimate/full.SE(j), full.DF)
	}
	if d.refit.IsInfinite(j) {
		return math.NaN(), math.NaN()
	}
	return d.refit.Values[j], d.refit.P(j)
}

// shift is how many standard errors coefficient j moves; NaN for one that was infinite to begin with.
func (d *deletion) shift(full *model.Estimates, j int) float64 {
	if full.IsInfinite(j) {
		return math.NaN()
	}
	estimate, _ := d.without(full, j)
	return math.Abs(full.Values[j]-estimate) / full.SE(j)
}

// mostMoved finds the coefficient that moves the most standard errors.
func (d *deletion) mostMoved(full *model.Estimates) (coefficient int, shift float64) {
	for j := range full.Values {
		if moved := d.shift(full, j); moved > shift {
			coefficient, shift = j, moved
		}
	}
	return coefficient, shift
}
