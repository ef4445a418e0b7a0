package cox

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// s <- survSplit(Surv(start, tied, event) ~ ., d, cut = c(2, 3, 5))
// f <- coxph(Surv(start, tied, event) ~ I(x * (tied <= 2)) + I(x * (tied > 2 & tied <= 5)) + … + strata(s), s)
// with concordance(f, cluster = s$row), rowsum(resid(f), s$row) and cox.zph(f).
func TestTimeVaryingAgreesWithSplitRows(t *testing.T) {
	fit := mustFit(t, awkward(t), "Surv(start, tied, dead) ~ x + o + g + strata(s)", "time_varying: {g: 3, x: [2, 5]}")
	if want := []string{"x:t<=2", "x:2<t<=5", "x:t>5", "o", "g:t<=3", "g:t>3"}; !slices.Equal(fit.estimates.Names, want) {
		t.Fatalf("names %v", fit.estimates.Names)
	}
	if !slices.Equal(fit.estimates.Columns, []int{0, 0, 0, 1, 2, 2}) {
		t.Errorf("columns %v", fit.estimates.Columns)
	}
	near(t, "estimates", fit.estimates.Values, list(0.1776622166, 0.2558408709, -0.3423429578, -0.1011283385,
		-0.1116999437, 0.1044375773), 1e-7)
	near(t, "se", standardErrors(fit), list(0.2430423525, 0.3389714279, 1.038975457, 0.3152688925, 0.2311359514,
		0.3765651335), 1e-7)
	near(t, "concordance", list(fit.Concordance()), list(0.5501618123, 0.06471888735), 1e-7)
	near(t, "martingale", fit.Residuals(random.Key{}).Spread.Values[:4],
		list(0, 0.8066642211, -1.362858579, -0.6175562418), 1e-7)
	each, global := mustScores(t, fit, 2048).Schoenfeld()
	near(t, "Schoenfeld", append(each, global), list(0.4818012266, 0.1768565667, 3.163696691, 1.715563509, 1.754032039,
		2.92695916, 7.746151895), 1e-6)
}

// From coxph(Surv(tied, event) ~ x + g + o + cluster(id)), the fit of ~ x, and the full model's score
// residuals at that fit (init, iter.max = 0), adjusted for x and summed by cluster.
func TestRestrict(t *testing.T) {
	fit := mustFit(t, awkward(t), "Surv(tied, dead) ~ x + g + o", "cluster: id")
	r, err := fit.Restrict(t.Context(), []int{1, 2})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "tests", list(r.LR, r.Wald, r.Score, r.RobustScore), list(4.828180774, 4.793569459, 4.883608905, 5.755819895),
		1e-7)
	near(t, "smaller fit", r.Fit.Estimates().Values, mustFit(t, awkward(t), "Surv(tied, dead) ~ x", "").estimates.Values,
		1e-8)
}

func TestWithoutIsTheFitToTheOtherRows(t *testing.T) {
	const formula, yaml = "Surv(start, tied, dead) ~ I(time == max3) + x + g", "weights: w, time_varying: {g: 2}"
	data := awkward(t)
	only := *data.Column("time") // a column that only row 3 can estimate
	only.Name, only.Values = "max3", slices.Repeat(only.Values[2:3], data.Len)
	data = data.With(&only)
	got, err := mustFit(t, data, formula, yaml).Without(t.Context(), 2)
	if err != nil {
		t.Fatal(err)
	}
	rest := data.Take(slices.Delete(table.Sequence[int32](data.Len), 2, 3))
	want := mustFit(t, rest, "Surv(start, tied, dead) ~ x + g", yaml)
	near(t, "estimates", got.Values[1:], want.estimates.Values, 1e-8)
	near(t, "se", list(got.SE(1), got.SE(2), got.SE(3)), standardErrors(want), 1e-8)
	if !math.IsNaN(got.Values[0]) {
		t.Errorf("the row's own coefficient is %g", got.Values[0])
	}
}

// With lp = 0.8·x − 0.1·g: coxph(Surv(tied, event) ~ lp) and the log-likelihood of ~ offset(lp).
func TestFrozenAtPredictions(t *testing.T) {
	m, err := prepareWith(awkward(t), "Surv(tied, dead) ~ x", "", "0.8 * x - 0.1 * g")
	if err != nil {
		t.Fatal(err)
	}
	frozen, err := m.Freeze(nil)
	if err != nil {
		t.Fatal(err)
	}
	fit := frozen.(*Fit)
	slope, se, err := fit.Slope(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	near(t, "figures", append(list(slope, se, fit.best.loglik), list(fit.Concordance())...),
		list(0.1769583846, 0.1917251694, -195.1379456, 0.5698096102, 0.05016338173), 1e-7)
	if _, err := fit.Influence(); !errors.As(err, new(model.Unavailable)) {
		t.Errorf("influence on a frozen model: %v", err)
	}
}

func TestFrozenAtItsOwnEstimates(t *testing.T) {
	fit := mustFit(t, awkward(t), "Surv(tied, dead) ~ x + I(2 * x) + g + offset(o)", "time_varying: {g: 3}")
	stored := fit.Parameters()
	got, err := fit.model.Freeze(stored)
	if err != nil {
		t.Fatal(err)
	}
	frozen := got.(*Fit)
	near(t, "likelihoods", list(frozen.best.loglik, frozen.nullLoglik), list(fit.best.loglik, fit.nullLoglik), 1e-12)
	near(t, "residuals", frozen.Residuals(random.Key{}).Spread.Values, fit.Residuals(random.Key{}).Spread.Values, 1e-10)
	near(t, "smooth", mustScores(t, frozen, 99).Smooth(1).Values, mustScores(t, fit, 99).Smooth(1).Values, 1e-7)
}

// A curve is one Newton step towards the model in which the effect changes, so it must equal that step.
func TestSplitIsOneStepTowardsTheChangingEffect(t *testing.T) {
	const formula = "Surv(start, tied, dead) ~ x + I(x + o / 1e4) + strata(s)"
	fit, changing := mustFit(t, awkward(t), formula, ""), mustFit(t, awkward(t), formula, "time_varying: {x: 3}")
	values := fit.estimates.Values
	from := changing.best.at(changing.basis.working(list(values[0], values[0], values[1]))).differentiate()
	step := changing.basis.toOriginal.times(from.factor().Solve(from.score))
	before, after := mustScores(t, fit, 2048).Split(0, 3)
	near(t, "change", list(before-values[0], after-values[0]), step[:2], 1e-5)
}

var _ interface {
	model.Likelihood
	model.Cumulative
	model.Residual
	model.Influential
	model.Robust
	model.Restrictable
	model.Survival
	model.ProportionalHazards
} = (*Fit)(nil)
