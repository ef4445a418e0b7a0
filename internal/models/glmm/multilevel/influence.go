package multilevel

import (
	"cmp"
	"context"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// byFactor is a fit whose units are the levels of one factor.
type byFactor struct {
	*Fit
	factor int
}

// ByFactor implements model.InfluentialByFactor. A factor comes before those nested in it.
func (f *Fit) ByFactor() []model.ByLevel {
	views := make([]model.ByLevel, len(f.Groups))
	for k := range views {
		views[k] = byFactor{f, k}
	}
	levels := func(view model.ByLevel) int { return len(f.Groups[view.(byFactor).factor].Levels) }
	slices.SortStableFunc(views, func(a, b model.ByLevel) int { return cmp.Compare(levels(a), levels(b)) })
	return views
}

// Factor is the name of the grouping factor.
func (f byFactor) Factor() string { return f.Groups[f.factor].Name }

// Influence is that of the factor with the fewest levels.
func (f *Fit) Influence() (*model.Influence, error) { return f.ByFactor()[0].Influence() }

// Without refits without one level of that factor.
func (f *Fit) Without(ctx context.Context, unit int) (*model.Estimates, error) {
	return f.ByFactor()[0].Without(ctx, unit)
}

// Influence takes one Newton step in the mixed model equations without each level: without its rows, and without
// the effects that lie within it. The variances are held. That is exact for the outermost factor of a Gaussian
// model. Otherwise it leaves out how much less the remaining rows say of the other factors' effects.
func (f byFactor) Influence() (*model.Influence, error) {
	s, group, p := f.solution, f.Groups[f.factor], len(f.Estimates().Values)
	switch {
	case s == nil:
		return nil, ErrFrozen
	case p == 0:
		return nil, ErrNoFixed
	}
	levels, rows, within, border := len(group.Levels), f.layout.Factors[f.factor].RowsByLevel(), f.within(), s.Border()
	changes, totals := make([][]float64, levels), s.SumByEffect(s.Loadings, s.Scores)
	out := &model.Influence{
		Of: group.Codes, Names: group.Levels, Cook: make([]float64, levels), Leverage: make([]float64, levels),
		Change: func(unit int, dst []float64) { copy(dst, changes[unit]) },
	}
	if len(f.Groups) > 1 {
		out.Factor = group.Name
	}
	err := parallel.EachWith(context.Background(), levels, func() *[]float64 { return new([]float64) },
		func(store *[]float64, level int) error {
			// In the coordinates of Border.Row, the level's information is Σ weight·ξξ′ and the whole is I.
			*store = slices.Grow((*store)[:0], p*len(rows[level]))
			var xi [][]float64
			var weights []float64
			score := make([]float64, p)
			add := func(row []float64, weight, slope float64) {
				xi, weights = append(xi, row), append(weights, weight)
				kernel.Axpy(slope, row, score)
				out.Leverage[level] += weight * kernel.Dot(row, row)
			}
			for i, j := range rows[level] {
				row := (*store)[i*p : (i+1)*p]
				border.Row(int(j), row)
				add(row, s.Weight[j], s.Scores[j])
			}
			for _, place := range within[level] {
				add(border.Effect(place), 1, totals[place])
			}
			step := stepWithout(score, xi, weights)
			out.Cook[level], out.Leverage[level] = kernel.Dot(step, step)/float64(p), max(out.Leverage[level], 0)
			changes[level] = f.parts[laplace.Mean].basis.Coefficients(border.Unwhiten(step))
			return nil
		})
	return out, err
}

// within lists, for each level, the places in b of the effects whose rows all lie in it.
func (f byFactor) within() [][]int {
	const several = -2
	group := f.Groups[f.factor]
	places := make([][]int, len(group.Levels))
	for c, effect := range f.Effects {
		inner := f.Groups[effect.Factor]
		owner := slices.Repeat([]int32{-1}, len(inner.Levels))
		for row, level := range inner.Codes {
			if owner[level] == -1 {
				owner[level] = group.Codes[row]
			} else if owner[level] != group.Codes[row] {
				owner[level] = several
			}
		}
		for level, outer := range owner {
			if outer >= 0 {
				places[outer] = append(places[outer], f.layout.Place(c, level))
			}
		}
	}
	return places
}

// stepWithout solves (I − Σ weight·ξξ′)·step = score by conjugate gradients. A level that alone determines
// a coefficient leaves no information on it, and keeps the step of the whole information.
func stepWithout(score []float64, xi [][]float64, weights []float64) []float64 {
	step, residual, direction := make([]float64, len(score)), slices.Clone(score), slices.Clone(score)
	product, first := make([]float64, len(score)), kernel.Dot(score, score)
	for squares, steps := first, 0; squares > 1e-12*first && steps < min(len(score)+2, 20); steps++ {
		copy(product, direction)
		for i, row := range xi {
			kernel.Axpy(-weights[i]*kernel.Dot(row, direction), row, product)
		}
		curvature := kernel.Dot(direction, product)
		if !(curvature > 1e-6*kernel.Dot(direction, direction)) {
			return score
		}
		kernel.Axpy(squares/curvature, direction, step)
		kernel.Axpy(-squares/curvature, product, residual)
		previous := squares
		squares = kernel.Dot(residual, residual)
		for k := range direction {
			direction[k] = residual[k] + squares/previous*direction[k]
		}
	}
	return step
}

// Without refits without one level. Coefficients that the rest cannot estimate are NaN.
func (f byFactor) Without(ctx context.Context, unit int) (*model.Estimates, error) {
	if f.solution == nil {
		return nil, ErrFrozen
	}
	power := slices.Clone(f.power)
	for row, level := range f.Groups[f.factor].Codes {
		if int(level) == unit {
			power[row] = 0
		}
	}
	mean := f.parts[laplace.Mean]
	X := mean.X.Select(mean.columns)
	rest, warm := f.withResponse(f.y, power), f.warmStart()
	_, directions := design.Undetermined(X, power)
	if directions != nil {
		rest, warm = rest.withColumns(laplace.Mean, mean.columns), nil
	}
	refit, err := rest.fit(ctx, warm)
	if err != nil {
		return nil, err
	}
	from, lost := make([]int, len(mean.columns)), design.Affected(X, 1e-7, directions...)
	for k, column := range mean.columns {
		if from[k] = slices.Index(refit.Estimates().Columns, column); lost[k] {
			from[k] = -1
		}
	}
	return refit.Estimates().Aligned(f.Estimates(), from), nil
}
