package ordinal

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// The tests hold their level within these limits; docs/validation.md has the rates.
const (
	leastInCategory  = 10
	mostCompared     = 7    // categories
	rowsPerDF        = 10   // the least for one term's test
	mostCoefficients = 1500 // over all thresholds

	dependent = 1e-9 // a pivot's share below which a column adds nothing
)

// ThresholdTests implements model.Ordinal.
func (f *Fit) ThresholdTests(ctx context.Context, confirm float64) (*model.ThresholdTests, error) {
	coarse, thresholds, err := f.withLargeCategories(ctx)
	if err != nil {
		return nil, err
	}
	g := newGeneral(coarse)
	tests := &model.ThresholdTests{Thresholds: thresholds, Robust: g.meat != nil}
	for t, term := range f.Frame().Terms {
		columns := g.columnsOf(t)
		if len(columns) == 0 {
			continue
		}
		test := g.scoreTest(columns)
		if test.Term = t; math.IsNaN(test.P) || test.DF*rowsPerDF > f.Frame().Len {
			tests.Untested = append(tests.Untested, term.Label)
			continue
		}
		if test.P < confirm {
			test.Ratio = g.ratioTest(ctx, columns)
		}
		tests.Terms = append(tests.Terms, test)
	}
	return tests, ctx.Err()
}

// withLargeCategories refits the model with small categories joined, and names the thresholds that remain.
func (f *Fit) withLargeCategories(ctx context.Context) (coarse *Fit, thresholds []string, err error) {
	counts, most := f.model.counts(nil), min(mostCompared, 1+mostCoefficients/(1+f.Frame().X.Cols))
	starts := groupStarts(counts, leastInCategory)
	for least := float64(leastInCategory); len(starts) > most; least *= 1.2 {
		starts = groupStarts(counts, least)
	}
	switch {
	case len(counts) < 3:
		return nil, nil, errTwoCategories
	case most < 3:
		return nil, nil, errTooManyCoefficients
	case len(starts) < 3:
		return nil, nil, errSmallCategories
	}
	joined, thresholds := f.model.joined(starts)
	if coarse = f; f.Frozen() || len(starts) < len(counts) {
		if coarse, err = joined.fit(ctx); err != nil {
			return nil, nil, errNoRefit
		}
	}
	if coarse.EstimatesOf(thresholdBlock).Infinite != nil {
		return nil, nil, errSeparated
	}
	return coarse, thresholds, nil
}

// general is the model in which each threshold has coefficients of its own, P(y ≤ k) = F((θₖ − η + x′δₖ)/σ), at
// δ = 0 (Peterson and Harrell 1990). Its parameters are a block for each threshold, with an intercept first, and
// then the coefficients of log σ.
type general struct {
	fit         *Fit
	basis       *design.Basis // of an intercept and the estimated columns
	scale       *design.Matrix
	cuts, width int

	score             *mat.VecDense
	information, meat *mat.SymDense // the first is the expected one; the second is nil unless the tests are robust
	// projection is N(N′IN)⁻¹N′, where the columns of N are the directions in which the fit's own parameters move.
	projection *mat.SymDense
	// step and variance are those of one scoring step in the thresholds' blocks.
	step     []float64
	variance *mat.SymDense
}

func newGeneral(f *Fit) *general {
	rows, engine := f.Frame(), f.Model()
	g := &general{fit: f, cuts: len(f.model.categories) - 1}
	g.basis = design.Condition(likelihood.Intercept(rows.Len).Append(rows.X.Select(f.Estimates().Columns)), rows.Weights)
	g.width = g.basis.X.Cols
	g.scale = engine.Predictors[likelihood.LogScale].X.Select(f.EstimatesOf(scaleBlock).Columns)
	g.setScore(engine.NeedsRobust())
	g.setInformation()

	directions := mat.NewDense(g.size(), g.cuts+g.width-1+g.scale.Cols, nil)
	for k := range g.cuts {
		directions.Set(k*g.width, k, 1)
		for j := 1; j < g.width; j++ {
			directions.Set(k*g.width+j, g.cuts+j-1, 1)
		}
	}
	for j := range g.scale.Cols {
		directions.Set(g.cuts*g.width+j, g.cuts+g.width-1+j, 1)
	}
	own := cholesky.Factorize(model.Sandwich(directions.T(), g.information), nil, dependent)
	g.projection = model.Sandwich(directions, own.Inverse())

	blocks := g.cuts * g.width
	factor := cholesky.Factorize(g.information.SliceSym(0, blocks).(*mat.SymDense), nil, dependent)
	if g.step, g.variance = factor.Solve(g.score.RawVector().Data[:blocks]), factor.Inverse(); g.meat != nil {
		g.variance = model.Sandwich(g.variance, g.meat.SliceSym(0, blocks).(*mat.SymDense))
	}
	return g
}

func (g *general) size() int { return g.cuts*g.width + g.scale.Cols }

// setScore sums the rows' scores, and for a robust test their squares.
func (g *general) setScore(robust bool) {
	f, n := g.fit, g.fit.Frame().Len
	lower, upper := f.ScoresOf(likelihood.LowerLimit), f.ScoresOf(likelihood.UpperLimit)
	all := likelihood.NoColumns(n)
	var total []float64
	add := func(X *design.Matrix, scores []float64) {
		if total = append(total, X.TMul(scores)...); robust {
			all = all.Append(X.ScaleRows(scores))
		}
	}
	for k := range g.cuts {
		scores := make([]float64, n)
		for row, y := range f.model.y {
			switch int(y) {
			case k:
				scores[row] = upper[row]
			case k + 1:
				scores[row] = lower[row]
			}
		}
		add(g.basis.X, scores)
	}
	add(g.scale, f.ScoresOf(likelihood.LogScale))
	if g.score = mat.NewVecDense(len(total), total); robust {
		d := model.Derivatives{Scores: all}
		d.Cluster, d.Clusters = model.Units(f)
		g.meat = d.Meat()
	}
}

// setInformation adds, for each category, the square of the score that it would give times its probability.
func (g *general) setInformation() {
	f, rows := g.fit, g.fit.Frame()
	g.information = mat.NewSymDense(g.size(), nil)
	weights, lower, upper := make([]float64, rows.Len), make([]float64, rows.Len), make([]float64, rows.Len)
	scale := make([]float64, rows.Len)
	eta, logScale := f.LinearPredictor(), f.Predictor(likelihood.LogScale)
	for category := range g.cuts + 1 {
		parallel.Spans(rows.Len, func(lo, hi int) {
			var d likelihood.Derivatives
			for row := lo; row < hi; row++ {
				at := [...]float64{eta[row], logScale[row]}
				p := math.Exp(likelihood.IntervalLogLik(f.model.z, at[:], f.limits[category], f.limits[category+1], &d))
				if !(p > 1e-200) {
					p, d = 0, likelihood.Derivatives{}
				}
				weights[row], scale[row] = p*model.Weight(rows.Weights, row), d.First[likelihood.LogScale]
				lower[row], upper[row] = d.First[likelihood.LowerLimit], d.First[likelihood.UpperLimit]
			}
		})
		scores := likelihood.NoColumns(rows.Len)
		var positions []int
		add := func(X *design.Matrix, slopes []float64, first int) {
			scores = scores.Append(X.ScaleRows(slopes))
			for j := range X.Cols {
				positions = append(positions, first+j)
			}
		}
		if category > 0 {
			add(g.basis.X, lower, (category-1)*g.width)
		}
		if category < g.cuts {
			add(g.basis.X, upper, category*g.width)
		}
		add(g.scale, scale, g.cuts*g.width)
		squares := scores.Gram(weights)
		for i, row := range positions {
			for j, column := range positions[:i+1] {
				g.information.SetSym(column, row, g.information.At(column, row)+squares.At(j, i))
			}
		}
	}
}

// columnsOf lists a term's columns of the basis, other than those whose estimate is infinite.
func (g *general) columnsOf(term int) (columns []int) {
	for _, j := range model.CoefficientsOf(g.fit, term) {
		if column, kept := slices.BinarySearch(g.basis.Kept, j+1); kept && !g.fit.Estimates().IsInfinite(j) {
			columns = append(columns, column)
		}
	}
	return columns
}

// scoreTest tests that some columns have the same coefficients at every threshold as at the first.
func (g *general) scoreTest(columns []int) model.ThresholdTest {
	added := mat.NewDense(len(columns)*(g.cuts-1), g.size(), nil)
	for k := 1; k < g.cuts; k++ {
		for j, column := range columns {
			added.Set((k-1)*len(columns)+j, k*g.width+column, 1)
		}
	}
	// The efficient score is L·U, with L = T − T·I·projection for the added directions T.
	var weighted, efficient mat.Dense
	var u mat.VecDense
	weighted.Mul(added, g.information)
	efficient.Mul(&weighted, g.projection)
	efficient.Sub(added, &efficient)
	u.MulVec(&efficient, g.score)
	score, raw := u.RawVector().Data, model.Sandwich(added, g.information)
	sizes := make([]float64, len(score))
	for i := range sizes {
		sizes[i] = raw.At(i, i)
	}
	factor := cholesky.Factorize(model.Sandwich(&efficient, g.information), sizes, dependent)
	differences, nan := factor.Solve(score), math.NaN()
	test := model.ThresholdTest{
		DF: factor.Rank(), Score: kernel.Dot(score, differences), Ratio: model.RatioTest{LR: nan, P: nan},
		Effect: g.effect(columns, differences), Coefficients: g.byThreshold(columns),
	}
	if g.meat != nil {
		robust := cholesky.Factorize(model.Sandwich(&efficient, g.meat), nil, dependent)
		if test.Score = kernel.Dot(score, robust.Solve(score)); g.fit.Model().Units() < float64(2*test.DF+2) {
			test.Score = nan // the statistic cannot exceed the number of units, so it could not reject
		}
	}
	test.P = dist.ChiSquareTail(test.Score, float64(test.DF))
	return test
}

// effect is ThresholdTest.Effect for given differences from the first threshold. A threshold counts by the
// variance of the split that it makes.
func (g *general) effect(columns []int, differences []float64) float64 {
	const leastSpread = 0.2
	weights, q := g.fit.Frame().Weights, len(columns)
	counts := g.fit.model.counts(weights)
	shares, total, below := make([]float64, g.cuts), kernel.Sum(counts), 0.0
	for k := range shares {
		below += counts[k] / total
		shares[k] = below * (1 - below)
	}
	floats.Scale(1/kernel.Sum(shares), shares)
	differences = slices.Concat(make([]float64, q), differences)
	common := make([]float64, q)
	for k, share := range shares {
		kernel.Axpy(share, differences[k*q:(k+1)*q], common)
	}
	X := g.basis.X.Select(columns)
	products, sums, squares := X.Gram(weights), X.TMul(weights), 0.0
	for k, share := range shares {
		change := mat.NewVecDense(q, floats.SubTo(make([]float64, q), differences[k*q:(k+1)*q], common))
		mean := kernel.Dot(sums, change.RawVector().Data) / total
		squares += share * (mat.Inner(change, products, change)/total - mean*mean)
	}
	own := slices.Clone(g.fit.LinearPredictor())
	if offset := g.fit.Frame().Offset; offset != nil {
		floats.Sub(own, offset)
	}
	return math.Sqrt(max(squares, 0)) / max(stat.PopStdDev(own, weights), leastSpread)
}

// byThreshold gives the one-step estimates of some columns' coefficients at each threshold.
func (g *general) byThreshold(columns []int) []model.ThresholdCoefficient {
	e, coefficients := g.fit.Estimates(), make([]model.ThresholdCoefficient, len(columns))
	for k := range g.cuts {
		from, to := k*g.width, (k+1)*g.width
		step := g.basis.Coefficients(g.step[from:to])
		covariance := g.basis.Covariance(g.variance.SliceSym(from, to).(*mat.SymDense))
		for i, column := range columns {
			c, j := &coefficients[i], g.basis.Kept[column]-1
			c.Name, c.Common = e.Names[j], e.Values[j]
			c.Values, c.SE = append(c.Values, c.Common-step[column]), append(c.SE, math.Sqrt(covariance.At(column, column)))
		}
	}
	return coefficients
}

// ratioTest fits the model in which some columns have their own coefficients at each threshold, as
// ordinal::nominal_test does. It is NaN where that fit has no finite maximum.
func (g *general) ratioTest(ctx context.Context, columns []int) model.RatioTest {
	f, X := g.fit, g.basis.X.Select(columns)
	larger := f.model.likelihood()
	for b, values := range f.Coefficients() {
		larger.Blocks[b].Start = values
	}
	thresholds := &larger.Blocks[thresholdBlock]
	for k := 1; k < g.cuts; k++ {
		// Threshold k is the upper limit of category k, and the lower one of the next.
		for predictor, category := range map[int]int{likelihood.UpperLimit: k, likelihood.LowerLimit: k + 1} {
			within := make([]float64, X.Rows)
			for row, y := range f.model.y {
				if int(y) == category {
					within[row] = 1
				}
			}
			larger.Predictors[predictor].X = larger.Predictors[predictor].X.Append(X.ScaleRows(within))
		}
		thresholds.Names = append(thresholds.Names, make([]string, X.Cols)...)
		thresholds.Start = append(thresholds.Start, make([]float64, X.Cols)...)
	}
	refit, err := larger.Fit(ctx)
	if err != nil {
		return model.RatioTest{LR: math.NaN(), P: math.NaN()}
	}
	return refit.RatioTest(f.Fit, thresholdBlock, g.cuts, 1)
}
