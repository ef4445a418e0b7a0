package aft

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// flexible is the likelihood of a model in which log T + s(v) = η + σ·Z, where s is a restricted cubic spline
// (Royston and Parmar 2002). v is the log time, or the fit's standardized residual. The lower predictor is s at a
// row's lower limit. The upper one is s at its upper limit or, for an exact time, the slope of s in log time.
type flexible struct{ *Model }

func (m flexible) LogLik(row int, eta []float64, d *likelihood.Derivatives) float64 {
	const lower, upper = likelihood.LowerLimit, likelihood.UpperLimit
	if !m.exact(row) {
		return likelihood.IntervalLogLik(m.z, eta, m.logLower[row]+eta[lower], m.logUpper[row]+eta[upper], d)
	}
	value, slope := likelihood.ExactLogLik(m.z, eta, m.logLower[row]+eta[lower], d), 1+eta[upper]
	d.First[upper], d.Second[upper][upper] = 1/slope, -1/(slope*slope)
	return value + math.Log(slope) - m.logLower[row]
}

// splineTest compares the fit with the flexible model. It reports false where the events allow no spline.
func (f *Fit) splineTest(ctx context.Context, kind model.CurveKind) (test model.CurveTest, tested bool) {
	// v is (log t − origin)/unit.
	axis := func(int) (origin, unit float64) { return 0, 1 }
	if kind == model.OverResiduals {
		axis = func(row int) (origin, unit float64) { return f.LinearPredictor()[row], f.scale(row) }
	}
	basis := f.newSplineBasis(axis)
	if basis.width == 0 {
		return test, false
	}
	larger := f.extensible()
	lower, upper := basis.columns(f.model, axis)
	larger.Density = flexible{f.model}
	larger.Blocks = append(larger.Blocks, likelihood.Block{Names: make([]string, basis.width)})
	larger.Predictors = append(larger.Predictors,
		likelihood.Predictor{Block: splineBlock, X: lower}, likelihood.Predictor{Block: splineBlock, X: upper})
	refit, err := larger.Fit(ctx)
	if err != nil {
		return test, false
	}
	test = model.CurveTest{Kind: kind, RatioTest: f.ratioTest(refit, splineBlock, 0), Effect: f.effect(refit)}
	return test, !math.IsNaN(test.P)
}

// splineBasis has the nonlinear columns of a restricted cubic spline. It also has a linear column where σ is not
// estimated, and a constant where η is not.
type splineBasis struct {
	knots            []float64 // nil where there are too few for a nonlinear column
	linear, constant bool
	centre           float64
	width            int
}

func (f *Fit) newSplineBasis(axis func(row int) (origin, unit float64)) splineBasis {
	var values []float64
	for row := range f.Frame().Len {
		if !f.model.hasEvent(row) {
			continue
		}
		origin, unit := axis(row)
		if values = append(values, (f.model.logUpper[row]-origin)/unit); f.model.lower[row] > 0 && !f.model.exact(row) {
			values = append(values, (f.model.logLower[row]-origin)/unit)
		}
	}
	slices.Sort(values)
	var knots []float64
	for _, p := range knotQuantiles(f.model.events) {
		knots = append(knots, stat.Quantile(p, stat.Empirical, values, nil))
	}
	// Times that tie heavily, as at a few visits, can fill several quantiles.
	if knots = slices.Compact(knots); len(knots) < 3 {
		if distinct := slices.Compact(values); len(distinct) >= 3 {
			knots = []float64{distinct[0], distinct[len(distinct)/2], distinct[len(distinct)-1]}
		}
	}
	b := splineBasis{centre: knots[len(knots)/2], constant: f.Frozen()}
	if b.linear = len(knots) > 1 && (f.Frozen() || f.model.name == exponential); b.linear {
		b.width++
	}
	if b.constant {
		b.width++
	}
	if len(knots) >= 3 {
		b.knots, b.width = knots, b.width+len(knots)-2
	}
	return b
}

// knotQuantiles gives more knots to more events.
func knotQuantiles(events int) []float64 {
	switch {
	case events < 60:
		return []float64{0.05, 0.5, 0.95}
	case events < 400:
		return []float64{0.025, 0.33, 0.67, 0.975}
	}
	return []float64{0.01, 0.25, 0.5, 0.75, 0.99}
}

// at gives the columns at some values, of which an infinite one counts as 0.
func (b splineBasis) at(values []float64) [][]float64 {
	columns := make([][]float64, b.width)
	for j := range columns {
		columns[j] = make([]float64, len(values))
	}
	for i, v := range values {
		if !kernel.Finite(v) {
			values[i] = 0
		}
	}
	rest := columns
	if b.constant {
		floats.AddConst(1, rest[0])
		rest = rest[1:]
	}
	if b.linear {
		copy(rest[0], values)
		floats.AddConst(-b.centre, rest[0])
		rest = rest[1:]
	}
	if b.knots != nil {
		design.RestrictedCubic(rest, values, b.knots)
	}
	return columns
}

// columns gives the designs of flexible's lower and upper predictors. A column is multiplied by the axis's unit,
// which puts it on the scale of log time.
func (b splineBasis) columns(m *Model, axis func(row int) (origin, unit float64)) (lower, upper *design.Matrix) {
	const h = 1e-4 // of a central difference, whose error for a cubic is of the order h²
	n := m.rows.Len
	lowers, uppers := make([][]float64, b.width), make([][]float64, b.width)
	for j := range lowers {
		lowers[j], uppers[j] = make([]float64, n), make([]float64, n)
	}
	parallel.Spans(n, func(lo, hi int) {
		units, at := make([]float64, hi-lo), make([]float64, hi-lo)
		ahead, behind := make([]float64, hi-lo), make([]float64, hi-lo)
		for i := range at {
			origin, unit := axis(lo + i)
			units[i], at[i], ahead[i] = unit, (m.logLower[lo+i]-origin)/unit, (m.logUpper[lo+i]-origin)/unit
			if m.exact(lo + i) {
				ahead[i], behind[i] = at[i]+h, at[i]-h
			}
		}
		atLower, atUpper, before := b.at(at), b.at(ahead), b.at(behind)
		for j := range lowers {
			for i, unit := range units {
				if lowers[j][lo+i], uppers[j][lo+i] = unit*atLower[j][i], unit*atUpper[j][i]; m.exact(lo + i) {
					uppers[j][lo+i] = (atUpper[j][i] - before[j][i]) / (2 * h)
				}
			}
		}
	})
	return design.Dense(n, lowers...), design.Dense(n, uppers...)
}
