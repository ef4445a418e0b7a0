package aft

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/likelihood"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// The tests hold their level within these limits; docs/validation.md has the rates.
const (
	leastEvents = 10 // beyond the number of parameters, and in each level whose scale is tested
	leastUnits  = 10
	mostScaleDF = 20
)

// CurveTests implements model.Lifetime.
func (f *Fit) CurveTests(ctx context.Context, confirm float64) (tests []model.CurveTest, err error) {
	if reason := f.tooFew(); reason != "" {
		return nil, model.Unavailable(reason)
	}
	kinds := []model.CurveKind{model.OverTime}
	if eta := f.LinearPredictor(); slices.Min(eta) < slices.Max(eta) { // or else the two tests are the same
		kinds = append(kinds, model.OverResiduals)
	}
	for _, kind := range kinds {
		if test, tested := f.splineTest(ctx, kind); tested {
			tests = append(tests, test)
		}
	}
	for t, term := range f.Frame().Terms {
		if f.Frozen() || f.model.name == exponential || len(term.Variables) > 1 {
			continue
		}
		if Z := f.scaleColumns(term); Z.Cols > 0 && Z.Cols <= mostScaleDF {
			if test := f.scaleTest(ctx, Z, confirm); !math.IsNaN(test.P) {
				test.Term = t
				tests = append(tests, test)
			}
		}
	}
	return tests, ctx.Err()
}

// extensible is the fit's likelihood, started at its estimates, for more parameters to be added. The predictors of
// a frozen model become offsets.
func (f *Fit) extensible() *likelihood.Model {
	m := f.model.likelihood()
	for b, values := range f.Coefficients() {
		if m.Blocks[b].Start = values; f.Frozen() {
			m.Blocks[b] = likelihood.Block{}
			m.Predictors[b] = likelihood.Predictor{Block: b, X: likelihood.NoColumns(m.Rows.Len), Offset: f.Predictor(b)}
		}
	}
	return m
}

// ratioTest shrinks the statistic by the share of the events that the larger fit's parameters use up, as Bartlett's
// correction does in a linear model.
func (f *Fit) ratioTest(larger *likelihood.Fit, block, first int) model.RatioTest {
	_, parameters := larger.LogLik()
	return larger.RatioTest(f.Fit, block, first, max(1-float64(parameters)/float64(f.model.events), 0))
}

// effect is CurveTest.Effect for a larger fit.
func (f *Fit) effect(larger *likelihood.Fit) float64 {
	m, eta, logScale := f.model, larger.LinearPredictor(), larger.Predictor(likelihood.LogScale)
	var changes, sizes float64
	for row, logTime := range m.logUpper {
		if !m.hasEvent(row) {
			continue
		}
		moved := logTime
		if len(larger.Model().Blocks) > splineBlock {
			if m.exact(row) {
				moved += larger.Predictor(likelihood.LowerLimit)[row]
			} else {
				moved += larger.Predictor(likelihood.UpperLimit)[row]
			}
		}
		before := dist.CDF(m.z, f.standardizeLog(row, logTime))
		after := dist.CDF(m.z, (moved-eta[row])/math.Exp(logScale[row]))
		w := model.Weight(m.rows.Weights, row)
		changes, sizes = changes+w*(after-before)*(after-before), sizes+w*before*before
	}
	return math.Sqrt(changes / sizes)
}

// scaleColumns are those of a term that can be added to log σ. A level with few events is left with the reference
// level, and one that log σ already has is left out.
func (f *Fit) scaleColumns(term frame.Term) *design.Matrix {
	rows := f.Frame()
	if len(term.Columns) > 5*mostScaleDF {
		return likelihood.NoColumns(rows.Len)
	}
	var columns []int
	rest := f.model.events // in none of the levels so far
	for _, j := range term.Columns {
		events, values := 0, rows.X.Column(j)
		for row, x := range values {
			if x != 0 && f.model.hasEvent(row) {
				events++
			}
		}
		isLevel := !slices.ContainsFunc(values, func(x float64) bool { return x != 0 && x != 1 })
		if events < leastEvents || isLevel && rest-events < leastEvents {
			continue
		}
		if columns = append(columns, j); isLevel {
			rest -= events
		}
	}
	return f.NewColumns(likelihood.LogScale, rows.X.Select(columns))
}

// scaleTest tests columns added to log σ. It keeps the larger p of the score test and the likelihood ratio.
func (f *Fit) scaleTest(ctx context.Context, Z *design.Matrix, confirm float64) model.CurveTest {
	nan := math.NaN()
	score, robust := f.ScoreTests(likelihood.LogScale, Z)
	if f.Model().NeedsRobust() || math.IsNaN(score) { // the observed information need not be positive definite
		score = robust
	}
	test := model.CurveTest{Kind: model.AcrossTerm, Effect: nan, ScaleRatio: nan}
	test.RatioTest = model.RatioTest{DF: Z.Cols, LR: nan, P: dist.ChiSquareTail(score, float64(Z.Cols))}
	if !(test.P < confirm) {
		return test
	}
	refit, err := f.Extend(ctx, likelihood.LogScale, Z)
	if err != nil {
		test.P = nan
		return test
	}
	ratio := f.ratioTest(refit, scaleBlock, len(f.Model().Blocks[scaleBlock].Names))
	test.LR, test.P, test.Effect = ratio.LR, max(test.P, ratio.P), f.effect(refit)
	logScales := slices.Sorted(slices.Values(refit.Predictor(likelihood.LogScale)))
	spread := stat.Quantile(0.9, stat.Empirical, logScales, nil) - stat.Quantile(0.1, stat.Empirical, logScales, nil)
	if spread == 0 { // a small level differs
		spread = logScales[len(logScales)-1] - logScales[0]
	}
	test.ScaleRatio = math.Exp(spread)
	return test
}
