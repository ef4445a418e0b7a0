package glmm

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

func TestFreezingKeepsTheFit(t *testing.T) {
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			f := kind.fit(t, kind.formula, seeded(1))
			stored, m := f.Parameters(), prepare(t, kind.options(), kind.formula, f.Frame().Data)
			frozen := must(m.Freeze(stored))(t).(*Fit)
			m.rows.Predicted = f.Fitted()
			predicted := must(m.Freeze(stored))(t).(*Fit)
			for _, other := range []*Fit{frozen, predicted} {
				within(t, "the log-likelihood", other.logLik(), f.logLik(), 1e-5)
				for row, eta := range f.LinearPredictor() {
					within(t, "a linear predictor", other.LinearPredictor()[row], eta, 1e-8)
				}
			}
			if _, err := frozen.Influence(); err == nil {
				t.Error("a frozen model has influence")
			}
		})
	}
}

func TestRefitAndWithoutEqualFreshFits(t *testing.T) {
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			f := kind.fit(t, kind.formula, seeded(1))
			data, y := f.Frame().Data, f.draw(seeded(2))
			fresh := fitTo(t, kind.options(), kind.formula, derived(data, "y", func(row int) float64 { return y[row] }))
			sameSlope(t, must(f.Refit(t.Context(), y))(t).(*Fit), fresh)

			fresh = fitTo(t, kind.options(), kind.formula, where(data, func(row int) bool {
				return data.Column("g").Values[row] != 3
			}))
			for k, value := range must(f.Without(t.Context(), 3))(t).Values {
				within(t, "a coefficient without cluster 3", value, fresh.estimates.Values[k], 1e-4*fresh.estimates.SE(k))
			}
		})
	}
}

func TestOneStepIsNearExactDeletion(t *testing.T) {
	f := generator{family: "poisson", clusters: 40, rows: 4, eta: intercepts(1, 0.6)}.fit(t,
		"y ~ x + w + I(g == 7) + (1 | g)",
		seeded(1))
	influence, change := must(f.Influence())(t), make([]float64, 4)
	total := 0.0
	for unit, leverage := range influence.Leverage {
		total += leverage
		exact := must(f.Without(t.Context(), unit))(t).Values
		if math.IsNaN(exact[3]) != (unit == 7) {
			t.Errorf("without cluster %d, the coefficient of cluster 7 is %g", unit, exact[3])
		}
		influence.Change(unit, change)
		for k := range 3 {
			want := f.estimates.Values[k] - exact[k]
			within(t, "a change", change[k], want, 0.15*math.Abs(want)+0.03*f.estimates.SE(k))
		}
	}
	within(t, "the total leverage", total, 4, 0.2)
}

// On a large sample from the model, the four tests agree, and so do the two covariances.
func TestRestrictionsAgreeOnLargeData(t *testing.T) {
	w := generator{family: "binomial", clusters: 600, rows: 5, eta: func(r row) float64 {
		return 0.3*r.x + 0.2*r.w + r.u[0]
	}}
	f := w.fit(t, "y ~ w + x + t + (1 | g)", seeded(1))
	r := must(f.Restrict(t.Context(), []int{1, 3}))(t)
	small := fitTo(t, w.options(), "y ~ x + (1 | g)", f.Frame().Data)
	sameSlope(t, r.Fit.(*Fit), small)
	within(t, "LR", r.LR, 2*(f.logLik()-small.logLik()), 1e-6)
	within(t, "Wald", r.Wald, r.LR, 0.05*r.LR)
	within(t, "score", r.Score, r.LR, 0.05*r.LR)
	within(t, "robust score", r.RobustScore, r.LR, 0.2*r.LR)
	robust := model.Estimates{Covariance: f.Sandwich()}
	for k := range f.estimates.Values {
		within(t, "a robust standard error", robust.SE(k), f.estimates.SE(k), 0.1*f.estimates.SE(k))
	}
}

func TestResidualsAreStandardUnderTheModel(t *testing.T) {
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			f := kind.fit(t, kind.formula, seeded(1))
			var normal, spread []float64
			for draw := 0; len(normal) < 12000; draw++ {
				residuals := f.model.withResponse(f.draw(seeded(draw))).frozenAt(f.state.theta).Residuals(random.Seed(int64(draw)))
				normal, spread = append(normal, residuals.Normal.Values...), append(spread, residuals.Spread.Values...)
			}
			mean, sd := stat.MeanStdDev(normal, nil)
			within(t, "the quantile residuals' mean", mean, 0, 0.035)
			within(t, "their standard deviation", sd, 1, 0.025)
			within(t, "their skewness", stat.Skew(normal, nil), 0, 0.08)
			within(t, "their correlation with the next row's", stat.Correlation(normal[1:], normal[:len(normal)-1], nil), 0,
				0.035)
			within(t, "the marginal Pearson residuals' standard deviation", stat.StdDev(spread, nil), 1, 0.15)
		})
	}
}

func TestGaussianQuantileResidualsNeedNoRandomNumbers(t *testing.T) {
	kind := kinds["gaussian"]
	f := kind.fit(t, kind.formula, seeded(1))
	first := f.Residuals(random.Seed(1)).Normal.Values
	if !slices.Equal(first, f.Residuals(random.Seed(2)).Normal.Values) {
		t.Error("the residuals depend on the seed")
	}
	// At the maximum, r′V⁻¹r equals the number of rows.
	within(t, "their mean square", stat.MomentAbout(2, first, 0, nil), 1, 1e-6)
}
