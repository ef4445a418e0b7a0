package cox

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// addedColumns is the score and information of further coefficients at 0, adjusted for those in the model.
type addedColumns struct {
	score     []float64
	info      *mat.SymDense
	uncentred []float64 // the diagonal of info before that adjustment
	// shift is I⁻¹·cross, by added coefficient: the working coefficients fall by this for each unit of it.
	shift matrix
}

// add adjusts the score and information of further coefficients. cross is their information with the
// working coefficients, and own that among themselves.
func (o *optimum) add(score []float64, cross matrix, own func(j, m int) float64) addedColumns {
	a := addedColumns{score: make([]float64, len(score)), uncentred: make([]float64, len(score))}
	a.shift = cross.mul(rowsOf(o.inverse))
	for j, u := range score {
		a.score[j], a.uncentred[j] = u-kernel.Dot(a.shift[j], o.score), own(j, j)
	}
	a.info = symmetric(len(score), func(j, m int) float64 { return own(j, m) - kernel.Dot(a.shift[j], cross[m]) })
	return a
}

func (a addedColumns) factor() cholesky.Lower {
	return cholesky.Factorize(a.info, a.uncentred, aliasTolerance)
}

// Smooth gives an effect over time as a natural cubic spline with four degrees of freedom. The spline is
// in the share of the effect's information that has accrued, so that it bends where the events are.
func (s *Scores) Smooth(effect int) model.EffectCurve {
	return s.curve(effect, func(_, accrued float64) []float64 {
		// Knots at 0, ⅓, ⅔ and 1, in the basis of Hastie, Tibshirani and Friedman (2009, 5.2.1).
		bend := func(knot float64) float64 {
			beyond := max(0, accrued-knot)
			return beyond * beyond * beyond / (1 - knot)
		}
		return []float64{accrued, bend(0) - bend(2.0/3), bend(1.0/3) - bend(2.0/3)}
	})
}

// Split gives an effect up to a time, and after it.
func (s *Scores) Split(effect int, at float64) (before, after float64) {
	curve := s.curve(effect, func(time, _ float64) []float64 {
		if time > at {
			return []float64{1}
		}
		return []float64{0}
	})
	return curve.Values[0], curve.Values[len(curve.Values)-1]
}

// Refit is Split by a full fit, in which the effect's whole term also changes at that time. It is
// Unavailable where that fit has no finite estimate on both sides.
func (s *Scores) Refit(ctx context.Context, effect int, at float64) (before, after float64, err error) {
	if s.fit.estimates.Frozen {
		return 0, 0, errFrozen
	}
	m, origin := *s.fit.model, s.fit.estimates.Columns[s.kept[effect]]
	times := slices.Compact(slices.Sorted(slices.Values(append([]float64{at}, m.intervals.changes[origin]...))))
	changes := map[int][]float64{}
	maps.Copy(changes, m.intervals.changes)
	for _, column := range s.fit.termOf(origin).Columns {
		changes[column] = times
	}
	m.intervals = split(m.rows, m.outcome, changes)
	fit, err := m.fit(ctx, m.riskSets(noRow), table.Sequence[int](m.intervals.X.Cols), nil)
	if err != nil {
		return 0, 0, err
	}
	column := slices.Index(m.intervals.origin, origin) + slices.Index(times, at)
	j, e := slices.Index(fit.columns, column), fit.estimates
	if j < 0 || !slices.Contains(fit.columns, column+1) || e.IsInfinite(j) || e.IsInfinite(j+1) {
		return 0, 0, errOneSided
	}
	return e.Values[j], e.Values[j+1], nil
}

// leastInformation is the share of an effect's information below which a bin holds only rounding.
const leastInformation = 1e-9

// accrual is the share of some information by time that has accrued, as a smooth and rising function.
func accrual(times, information []float64) func(time float64) float64 {
	const pieces = 8
	var at, shares []float64
	total, sum := kernel.Sum(information), 0.0
	for bin, part := range information {
		if sum += part; part <= leastInformation*total {
			continue
		}
		share, isLast := (sum-part/2)/total, total-sum <= leastInformation*total
		if len(at) == 0 || isLast || share >= shares[len(at)-1]+1.0/pieces {
			at, shares = append(at, times[bin]), append(shares, share)
		}
	}
	var curve interp.FritschButland
	if len(at) < 2 || curve.Fit(at, shares) != nil {
		return func(float64) float64 { return 0 }
	}
	return curve.Predict
}

// curve adds the effect's column times each of some functions of time. It leaves out the times that
// hold no information on the effect.
func (s *Scores) curve(effect int, functions func(time, accrued float64) []float64) model.EffectCurve {
	f, process := s.fit, &s.Processes[effect]
	loading, toOriginal := f.basis.loadings[s.kept[effect]], f.basis.toOriginal[s.kept[effect]]
	p, count := len(loading), len(process.Edges)
	cross, own := make(matrix, count), make([]float64, count)
	for bin := range count {
		cross[bin] = make([]float64, p)
		for m, weight := range loading {
			if weight != 0 {
				kernel.Axpy(weight, s.info[(bin*p+m)*p:][:p], cross[bin])
			}
		}
		own[bin] = kernel.Dot(cross[bin], loading)
	}
	total, accrued := kernel.Sum(own), accrual(process.Edges, own)
	byBin, byFunction := make(matrix, count), make(matrix, len(functions(0, 0)))
	for bin, time := range process.Edges {
		byBin[bin] = functions(time, accrued(time))
		for m, value := range byBin[bin] {
			byFunction[m] = append(byFunction[m], value)
		}
	}
	added := f.best.add(byFunction.times(process.Sums), byFunction.mul(cross), func(j, m int) float64 {
		return kernel.Dot(product(byFunction[j], byFunction[m]), own)
	})
	factor, toConstant := added.factor(), rowsOf(f.best.inverse).times(toOriginal)
	gamma, adjustment := factor.Solve(added.score), added.shift.times(toOriginal)
	constant, variance := s.Effects[effect].Estimate+kernel.Dot(toConstant, f.best.score),
		kernel.Dot(toConstant, toOriginal)
	inflation := 1.0 // of the reported variance over the model's own
	if reported := f.estimates.Covariance; reported != nil {
		inflation = reported.At(s.kept[effect], s.kept[effect]) / variance
	}
	var curve model.EffectCurve
	for bin, values := range byBin {
		if own[bin] > leastInformation*total {
			kernel.Axpy(-1, adjustment, values)
			curve.Times = append(curve.Times, process.Edges[bin])
			curve.Values = append(curve.Values, constant+kernel.Dot(values, gamma))
			curve.SE = append(curve.SE, math.Sqrt(inflation*(variance+kernel.Dot(values, factor.Solve(values)))))
		}
	}
	return curve
}
