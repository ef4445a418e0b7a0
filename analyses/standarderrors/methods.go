package standarderrors

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/analyses/internal/resample"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// scalable is a fit whose covariance is a dispersion times an unscaled one.
type scalable interface {
	model.HasDeviance
	Unscaled() *mat.SymDense
}

type resampling struct {
	fit   model.Resampler
	key   random.Key
	draws int
}

type method struct {
	key, label string
	refits     bool
	requires   check.Requirement
	compute    func(context.Context, resampling) (column, error)
}

var methods = []method{
	{"scaled_deviance", "Scaled by deviance", false, model.Is[scalable], scaledBy(scalable.Deviance)},
	{"scaled_pearson", "Scaled by Pearson", false, model.Is[scalable], scaledBy(scalable.Pearson)},
	{"sandwich", "Sandwich", false, model.Is[model.Robust], func(_ context.Context, j resampling) (column, error) {
		return diagonal(j.fit.Sandwich(), 1, j.unitDF()), nil
	}},
	{"jackknife_one_step", "One-step jackknife", false, model.Is[model.HasUnitChanges], oneStepJackknife},
	{"jackknife", "Jackknife", true, model.Is[model.Resampler], jackknife},
	{"bootstrap", "Bootstrap", true, model.Is[model.Resampler], bootstrap},
}

func diagonal(covariance *mat.SymDense, scale, df float64) column {
	c := column{df: df}
	for j := range covariance.SymmetricDim() {
		c.se = append(c.se, math.Sqrt(scale*covariance.At(j, j)))
	}
	return c
}

func scaledBy(statistic func(scalable) float64) func(context.Context, resampling) (column, error) {
	return func(_ context.Context, j resampling) (column, error) {
		fit := j.fit.(scalable)
		df := float64(fit.DF())
		return diagonal(fit.Unscaled(), statistic(fit)/df, df), nil
	}
}

func (j resampling) unitDF() float64 {
	_, units := model.Units(j.fit)
	return float64(units - 1)
}

// moments sums changes in one coefficient. They are near 0, so their squares lose no digits.
type moments struct{ n, sum, squares float64 }

type summary struct {
	of                  []moments
	drawn, failed, gaps int
}

func (s *summary) add(changes []float64) {
	if s.drawn++; changes == nil {
		s.failed++
	} else if slices.ContainsFunc(changes, math.IsNaN) {
		s.gaps++
	}
	for j, change := range changes {
		if !math.IsNaN(change) {
			s.of[j] = moments{s.of[j].n + 1, s.of[j].sum + change, s.of[j].squares + change*change}
		}
	}
}

// column turns each sum of squares about the mean into a variance, by a factor of the count.
func (s *summary) column(df float64, factor func(n float64) float64) column {
	c := column{df: df, drawn: s.drawn, failed: s.failed, incomplete: s.gaps}
	for _, of := range s.of {
		se := math.NaN()
		if of.n >= 2 {
			se = math.Sqrt(max(of.squares-of.sum*of.sum/of.n, 0) * factor(of.n))
		}
		c.se = append(c.se, se)
	}
	return c
}

func jackknifeFactor(n float64) float64 { return (n - 1) / n }

func oneStepJackknife(_ context.Context, j resampling) (column, error) {
	change, err := j.fit.(model.HasUnitChanges).UnitChanges()
	if err != nil {
		return column{}, err
	}
	_, units := model.Units(j.fit)
	p := len(j.fit.Estimates().Names)
	total := summary{of: make([]moments, p)}
	for _, part := range parallel.Gather(units, func(lo, hi int) summary {
		s, changes := summary{of: make([]moments, p)}, make([]float64, p)
		for unit := lo; unit < hi; unit++ {
			change(unit, changes)
			s.add(changes)
		}
		return s
	}) {
		total.drawn, total.gaps = total.drawn+part.drawn, total.gaps+part.gaps
		for k, of := range part.of {
			total.of[k] = moments{total.of[k].n + of.n, total.of[k].sum + of.sum, total.of[k].squares + of.squares}
		}
	}
	return total.column(j.unitDF(), jackknifeFactor), nil
}

func jackknife(ctx context.Context, j resampling) (column, error) {
	_, units := model.Units(j.fit)
	return j.refit(ctx, units, jackknifeFactor, func(deleted int) []float64 {
		times := slices.Repeat([]float64{1}, units)
		times[deleted] = 0
		return times
	})
}

func bootstrap(ctx context.Context, j resampling) (column, error) {
	_, units := model.Units(j.fit)
	return j.refit(ctx, j.draws, func(n float64) float64 { return 1 / (n - 1) }, func(draw int) []float64 {
		return resample.Counts(j.key.At(draw).Rand(), units)
	})
}

// refit fits n resamples, each given by how many times it counts each unit.
func (j resampling) refit(
	ctx context.Context, n int, factor func(float64) float64, timesOf func(i int) []float64,
) (column, error) {
	full := j.fit.Estimates()
	of, _ := model.Units(j.fit)
	resamples, err := resample.Each(ctx, n, func(ctx context.Context, i int) ([]float64, error) {
		times := timesOf(i)
		if of != nil {
			times = table.Take(times, of)
		}
		e, err := j.fit.Resample(ctx, times)
		if err != nil {
			return nil, err
		}
		changes := make([]float64, len(full.Values))
		for k := range changes {
			if changes[k] = e.Values[k] - full.Values[k]; full.IsInfinite(k) {
				changes[k] = 0
			} else if e.IsInfinite(k) {
				changes[k] = math.NaN()
			}
		}
		return changes, nil
	})
	total := summary{of: make([]moments, len(full.Values))}
	for _, changes := range resamples {
		total.add(changes)
	}
	return total.column(j.unitDF(), factor), err
}
