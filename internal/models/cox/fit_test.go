package cox

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// The six subjects of Therneau and Grambsch (2000, appendix E.1), unsorted, and one without a status.
const sixSubjects = "time,status,x 9,1,0 3,NA,2 1,1,1 1,0,1 6,1,1 6,1,0 8,0,0"

func TestClosedFormAwayFromTheOptimum(t *testing.T) {
	forms := map[string]func(r float64) float64{
		"breslow": func(r float64) float64 { return 2*math.Log(r) - math.Log(3*r+3) - 2*math.Log(r+3) },
		"efron":   func(r float64) float64 { return 2*math.Log(r) - math.Log(3*r+3) - math.Log(r+3) - math.Log(r/2+2.5) },
	}
	for ties, form := range forms {
		fit := mustFit(t, parse(sixSubjects), "Surv(time, status) ~ x", "ties: "+ties)
		for _, beta := range []float64{-1, 0, 0.3, 4} {
			near(t, ties, list(fit.best.at(fit.basis.working(list(beta))).loglik), list(form(math.Exp(beta))), 1e-12)
		}
		if ties == "breslow" {
			near(t, "estimate", fit.estimates.Values, list(math.Log((3+math.Sqrt(33))/2)), 1e-9)
		}
	}
}

func TestDerivativesAgreeWithNumericalOnes(t *testing.T) {
	const h = 1e-5
	for _, ties := range []string{"efron", "breslow"} {
		fit := mustFit(t, awkward(t), "Surv(start, tied, dead) ~ x + factor(g) + offset(o) + strata(s)", "weights: w, ties: "+
			ties)
		beta := list(0.9, -0.4, 0.2)
		p := fit.best.at(beta).differentiate()
		for j := range beta {
			moved := func(by float64) *point {
				b := slices.Clone(beta)
				b[j] += by
				return fit.best.at(b).differentiate()
			}
			up, down := moved(h), moved(-h)
			fall := func(a, b []float64) []float64 { return matrix{{0.5 / h, -0.5 / h}}.mul([][]float64{a, b})[0] }
			near(t, "score", p.score[j:j+1], fall(list(up.loglik), list(down.loglik)), 1e-6)
			near(t, "information", rowsOf(p.info)[j], fall(down.score, up.score), 1e-6)
			near(t, "slope", p.expectedSlope(j), fall(down.residual, up.residual), 1e-6)
		}
	}
}

func summary(t *testing.T, fit *Fit) []float64 {
	each, global := mustScores(t, fit, 2048).Schoenfeld()
	return slices.Concat(fit.estimates.Values, standardErrors(fit), list(fit.Concordance()), each,
		list(global, fit.best.loglik))
}

func TestInvariances(t *testing.T) {
	const formula = "Surv(start, tied, dead) ~ x + factor(g) + strata(s)"
	data := awkward(t)
	want := summary(t, mustFit(t, data, formula, "cluster: id"))
	order := table.Sequence[int32](data.Len)
	random.Seed(1).Rand().Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	near(t, "shuffled", summary(t, mustFit(t, data.Take(order), formula, "cluster: id")), want, 1e-9)
	near(t, "other units of time",
		summary(t, mustFit(t, data, "Surv(start^2 / 7, tied^2 / 7, dead) ~ x + factor(g) + strata(s)", "cluster: id")), want,
		1e-9)

	scaled := summary(t, mustFit(t, data, "Surv(start, tied, dead) ~ I(1e9 * x + 1e12 * s) + factor(g) + strata(s)",
		"cluster: id"))
	scaled[0], scaled[3] = 1e9*scaled[0], 1e9*scaled[3]
	near(t, "other units of x", scaled, want, 1e-7)

	// Under Breslow's rule a weight is a count of copies.
	weighted, copied := mustFit(t, data, formula, "ties: breslow, weights: count"),
		mustFit(t, data, formula, "ties: breslow, frequency: count")
	near(t, "weights", append(standardErrors(weighted), weighted.estimates.Values...),
		append(standardErrors(copied), copied.estimates.Values...), 1e-9)
	for _, weights := range []string{"w * 1e-12", "w * 1e9 + 0.001"} {
		near(t, weights, summary(t, mustFit(t, data, formula, "weights: "+weights))[:8],
			summary(t, mustFit(t, data, formula, "weights: w"))[:8], 1e-8)
	}
}

// A risk set keeps its digits after members with e⁶⁰ times its risk have entered and left.
func TestLateEntryLosesNoDigits(t *testing.T) {
	const first = "start,stop,dead,x,o 0,1,1,1,0 0,2,1,0,0 0,3,1,1,0 0,4,0,0,0 "
	data := parse(first + "10,11,1,0,60 10,12,1,1,60 10.5,13,1,0,60 11.5,14,0,1,60")
	want := mustFit(t, data, "Surv(start, stop, dead) ~ x + strata(o)", "")
	got := mustFit(t, data, "Surv(start, stop, dead) ~ x + offset(o)", "")
	near(t, "fit", append(standardErrors(got), got.estimates.Values[0], got.best.loglik),
		append(standardErrors(want), want.estimates.Values[0], want.best.loglik), 1e-10)
	if _, err := got.ScoreProcesses(10); !errors.As(err, new(model.Unavailable)) {
		t.Errorf("null paths that rounding would swamp: %v", err)
	}
}

func TestInfiniteCoefficients(t *testing.T) {
	data := awkward(t)
	want := mustFit(t, data, "Surv(time, dead) ~ x + strata(s == 4)", "")
	for _, c := range []struct {
		terms    string
		infinite []bool
	}{
		{"I(s == 4)", []bool{false, true}},
		{"I(1e6 * (s != 4))", []bool{false, true}},
		{"I((s == 4) * w)", []bool{false, true}},
	} {
		fit := mustFit(t, data, "Surv(time, dead) ~ x + "+c.terms, "")
		if !slices.Equal(fit.estimates.Infinite, c.infinite) ||
			!strings.Contains(warning(fit, "separation"), fit.estimates.Names[1]) {
			t.Errorf("%s: infinite %v, warning %q", c.terms, fit.estimates.Infinite, warning(fit, "separation"))
		}
		near(t, c.terms, list(fit.estimates.Values[0], fit.estimates.SE(0), fit.best.loglik),
			list(want.estimates.Values[0], want.estimates.SE(0), want.best.loglik), 1e-7)
		each, _ := mustScores(t, fit, 2048).Schoenfeld()
		wantEach, _ := mustScores(t, want, 2048).Schoenfeld()
		near(t, "Schoenfeld", each, wantEach, 1e-5)
	}
	// Without an event in the reference level, all other levels rise together.
	if fit := mustFit(t, data, "Surv(time, dead) ~ x + factor(5 - s)", ""); !slices.Equal(fit.estimates.Infinite,
		[]bool{false, true, true, true}) {
		t.Errorf("infinite %v", fit.estimates.Infinite)
	}
	for _, formula := range []string{"Surv(time, dead) ~ x + time", "Surv(tied, dead) ~ I(dead - 2 * tied)"} {
		var failure *model.Failure
		if _, err := tryFit(t, data, formula, ""); !errors.As(err, &failure) || failure.Code != "separation" {
			t.Errorf("%s: %v", formula, err)
		}
	}
}

func TestWhatCannotBeEstimatedIsNamed(t *testing.T) {
	fit := mustFit(t, awkward(t), "Surv(time, dead) ~ x + I(2 * x - s) + I(s > 2) + g + strata(s)",
		"time_varying: {g: [1000]}")
	if message := warning(fit, "aliased"); !strings.Contains(message, "I(2 * x - s), I(s > 2)TRUE and g:t>1000") {
		t.Errorf("aliased: %q", message)
	}
	if message := warning(fit, "empty_stratum"); !strings.Contains(message, "4") {
		t.Errorf("empty stratum: %q", message)
	}
	rows := fit.Describe().Tables["coefficients"]
	if len(rows) != 5 || rows[3].Name != "g:t<=1000" || !math.IsNaN(float64(rows[1].Numbers["estimate"])) {
		t.Errorf("coefficients %v", rows)
	}
	if message := warning(mustFit(t, awkward(t), "Surv(pmin(ceiling(time / 4), 4), dead) ~ x", ""),
		"heavy_ties"); !strings.Contains(message, "4 distinct times") {
		t.Errorf("heavy ties: %q", message)
	}
}

func TestModelWithoutCovariates(t *testing.T) {
	fit := mustFit(t, parse(sixSubjects), "Surv(time, status) ~ 1", "ties: breslow")
	near(t, "martingale", fit.Residuals(random.Key{}).Spread.Values, list(-2.0/3, 5.0/6, -1.0/6, 1.0/3, 1.0/3, -2.0/3),
		1e-12)
	near(t, "concordance", list(float64(fit.Describe().Values["concordance"])), list(0.5), 0)
}

func TestBadInput(t *testing.T) {
	data := parse("a,b,d,x 0,1,1,3 2,1,0,1 1,4,1,2 3,3,2,5")
	data = data.With(&table.Column{
		Name: "word", Kind: table.Text, Codes: []int32{0, 1, 0, 1}, Levels: []string{"alive", "dead"},
	})
	for _, c := range [][3]string{
		{"b ~ x", "", "Surv(time, event)"},
		{"Surv(b, d > 5) ~ x", "", "no events in 4 rows"},
		{"Surv(b - 2, d > 0) ~ x", "", "negative (-1) in row 1"},
		{"Surv(a, b, d > 0) ~ x", "", "row 2 stops at 1, which is not after its start at 2"},
		{"Surv(b, d) ~ x", "", "d is 2 in row 4; write d == 2"},
		{"Surv(b, word) ~ x", "", "the status must be"},
		{"Surv(word, d > 0) ~ x", "", "must be a number"},
		{"Surv(b, d > 0) ~ x + (1 | a)", "", "no random effects"},
		{"Surv(b, d > 0) ~ x", "time_varying: {a: 2}", `"a"`},
		{"Surv(b, d > 0) ~ x", "time_varying: {x: [2, 2]}", "rising"},
		{"Surv(b, d > 0) ~ x", "time_varying: {x: []}", "at least one time"},
		{"Surv(b, d > 0) ~ x * a", `time_varying: {"x:a": 1, "a:x": 2}`, "given twice"},
	} {
		if _, err := prepare(data, c[0], c[1]); err == nil || !source.IsProblem(err) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s {%s}: %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

func TestFitStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := mustFit(t, awkward(t), "Surv(time, dead) ~ x", "").model.Fit(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

// Small samples with many ties are full of aliased and infinite coefficients. None may give a NaN.
func TestTinySamples(t *testing.T) {
	data, rng := awkward(t), random.Seed(2).Rand()
	formulas := []string{
		"Surv(time, dead) ~ x + g", "Surv(start, tied, dead) ~ x + I(g == 1) + o", "Surv(tied, dead) ~ x + w + strata(g)",
	}
	for trial := range 900 {
		rows := make([]int32, 1+rng.IntN(14))
		for i := range rows {
			rows[i] = int32(rng.IntN(data.Len))
		}
		fit, err := tryFit(t, data.Take(rows), formulas[trial%3], "")
		var failure *model.Failure
		if errors.As(err, &failure) && failure.Code == "separation" || source.IsProblem(err) {
			continue
		}
		if err != nil {
			t.Errorf("rows %v of %s: %v", rows, formulas[trial%3], err)
			continue
		}
		fit.Describe()
		for j, se := range standardErrors(fit) {
			if !fit.estimates.IsInfinite(j) && !(se > 0 && se < 1e3) {
				t.Errorf("rows %v of %s: %s has the standard error %g", rows, formulas[trial%3], fit.estimates.Names[j], se)
			}
		}
	}
}
