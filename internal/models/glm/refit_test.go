package glm

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

func TestResampleEqualsRepeatedRows(t *testing.T) {
	data := sample(t)
	times := slices.Clone(data.Column("w").Values)
	for row := range times {
		times[row]--
	}
	for formula, written := range map[string]string{"amount ~ x + g": "family: gamma, link: identity",
		"count ~ year + I(year^2)": "family: poisson"} {
		got, err := fit(t, data, formula, written).Resample(t.Context(), times)
		if err != nil {
			t.Fatal(err)
		}
		want := fit(t, data, formula, written+", frequency: w - 1").Estimates()
		allNear(t, "estimate", got.Values, want.Values, 1e-7)
		near(t, "se", got.SE(1), want.SE(1), 1e-7)
	}
}

func TestResampleWithoutALevel(t *testing.T) {
	data := sample(t)
	f := fit(t, data, "count ~ g + x", "family: poisson")
	for level, lost := range [][]bool{{true, true, true, false}, {false, true, false, false}} {
		times := make([]float64, data.Len)
		for row, code := range data.Column("g").Codes {
			if int(code) != level {
				times[row] = 1
			}
		}
		got, err := f.Resample(t.Context(), times)
		if err != nil {
			t.Fatal(err)
		}
		for j, want := range lost {
			if math.IsNaN(got.Values[j]) != want {
				t.Errorf("without level %d: %v", level, got.Values)
			}
		}
		rest := fit(t, data, "count ~ g + x", "family: poisson, weights: as.numeric(g != '"+"ab"[level:level+1]+"')")
		near(t, "slope", got.Values[3], rest.Estimates().Values[2], 1e-8)
		near(t, "se", got.SE(3), rest.Estimates().SE(2), 1e-8)
	}
}

// For least squares one scoring step is exact.
func TestOneStepDeletions(t *testing.T) {
	data := sample(t)
	for _, cluster := range []string{"", ", cluster: year", ", cluster: m"} {
		f := fit(t, data, "amount ~ x + g + year + I(year^2)", "weights: w"+cluster)
		change, err := f.UnitChanges()
		if err != nil {
			t.Fatal(err)
		}
		of, _ := model.Units(f)
		for unit := range 8 {
			times, got := make([]float64, data.Len), make([]float64, f.Rank())
			for row := range times {
				if of == nil && row != unit || of != nil && int(of[row]) != unit {
					times[row] = 1
				}
			}
			without, err := f.Resample(t.Context(), times)
			if err != nil {
				t.Fatal(err)
			}
			change(unit, got)
			for j, value := range f.Estimates().Values {
				near(t, "change"+cluster, got[j], value-without.Values[j], 1e-6)
			}
		}
	}
	f := fit(t, data, "amount ~ x + g", "cluster: g")
	change, _ := f.UnitChanges()
	got := make([]float64, 4)
	if change(1, got); !math.IsNaN(got[0]) {
		t.Errorf("a cluster with its own coefficient changes the estimates by %v", got)
	}
}

func TestRestrict(t *testing.T) {
	data := sample(t)
	f := fit(t, data, "count ~ x + g", "family: poisson, cluster: year")
	r, err := f.Restrict(t.Context(), []int{2, 3})
	if err != nil {
		t.Fatal(err)
	}
	// anova(glm(count ~ x, poisson, d), glm(count ~ x + g, poisson, d), test = "Rao"); the robust score
	// is u′(ΣUU′)⁻¹u for the clusters' scores U of g's residuals on x.
	allNear(t, "LR, Wald, score, robust score", []float64{r.LR, r.Wald, r.Score, r.RobustScore},
		[]float64{2.505706, 2.531486, 2.537867, 2.717423}, 1e-6)
	z := slices.Clone(data.Column("z").Values)
	many, one := f.ScoreTest(design.Dense(data.Len, z, data.Column("x").Values)), f.AddVariable(z)
	allNear(t, "one added column", []float64{float64(many.DF), many.Score, many.Robust},
		[]float64{1, one.Score, one.Robust}, 1e-9)
	if spanned := f.AddVariable(slices.Clone(data.Column("x").Values)); spanned.DF != 0 {
		t.Errorf("a column of the model adds %+v", spanned)
	}
	if none, err := f.Restrict(t.Context(), []int{0, 1, 2, 3}); err != nil || !(none.Score > 100) {
		t.Errorf("dropping every coefficient: %+v, %v", none, err)
	}
}

func TestPredict(t *testing.T) {
	f := fit(t, sample(t), "count ~ x + I(2 * x) + g + year + I(year^2) + I(year^3)", "family: quasipoisson")
	eta, variance := f.Predict(f.Frame().X)
	allNear(t, "eta", eta, f.LinearPredictor(), 1e-8)
	for row, h := range f.Leverage() {
		near(t, "variance", variance[row], f.Dispersion()*h/f.Fitted()[row], 1e-7)
	}
}

func TestFreeze(t *testing.T) {
	data := sample(t)
	for formula, written := range map[string]string{"wide ~ x + I(2 * x) + offset(log(t))": "family: negative_binomial",
		"amount ~ g": "family: gamma"} {
		f := fit(t, data, formula, written)
		m, _ := prepare(data, formula, written)
		stored := f.Parameters()
		for _, predicted := range [][]float64{nil, f.Fitted()} {
			m.rows.Predicted = predicted
			got, err := m.Freeze(stored)
			if err != nil {
				t.Fatal(err)
			}
			frozen := got.(*Fit)
			allNear(t, "eta", frozen.LinearPredictor(), f.LinearPredictor(), 1e-12)
			allNear(t, "deviance, dispersion, df", []float64{
				frozen.Deviance(), frozen.Dispersion(), float64(frozen.Describe().Values["df_residual"]),
			},
				[]float64{f.Deviance(), f.Dispersion(), 80}, 1e-12)
			if _, err := frozen.Influence(); !errors.Is(err, model.ErrFrozen) {
				t.Errorf("influence on a frozen model: %v", err)
			}
		}
		m.rows.Predicted = data.Column("z").Values
		if _, err := m.Freeze(stored); err == nil || !strings.Contains(err.Error(), "in row") {
			t.Errorf("negative predictions: %v", err)
		}
	}
	m, _ := prepare(data, "wide ~ x", "family: negative_binomial")
	if _, err := m.Freeze(nil); err == nil || !strings.Contains(err.Error(), "phi") {
		t.Errorf("a negative binomial without φ: %v", err)
	}
}

// Responses simulated from a fit give refits that centre on it with its covariance, and quantile
// residuals that are standard normal.
func TestSimulation(t *testing.T) {
	const replicates = 300
	data := sample(t)
	for _, c := range [][2]string{
		{"amount ~ x", "weights: w"}, {"amount ~ x", "family: gamma, link: log, weights: w"},
		{"amount ~ x", "family: inverse_gaussian, link: log"},
		{"I(count / w) ~ x", "family: poisson, weights: w"}, {"wide ~ x", "family: negative_binomial"},
		{"cbind(hit, m - hit) ~ x", "family: binomial"}, {"cost ~ x", "family: tweedie, power: 1.4, weights: w"},
	} {
		f, rng := fit(t, data, c[0], c[1]), random.Seed(3).Named(c[1]).Rand()
		var slopes, residuals []float64
		for i := range replicates {
			y, err := f.Simulate(rng)
			if err != nil {
				t.Fatal(err)
			}
			refit, err := f.Refit(t.Context(), y)
			if err != nil {
				t.Fatal(err)
			}
			slopes = append(slopes, (refit.Estimates().Values[1]-f.Estimates().Values[1])/f.Estimates().SE(1))
			truth := &Fit{Model: f.Model, means: f.means, frozen: true, givenDispersion: f.Dispersion()}
			truth.y = y
			residuals = append(residuals, truth.Residuals(random.Seed(4).At(i)).Normal.Values...)
		}
		for name, values := range map[string][]float64{"slopes": slopes, "residuals": residuals} {
			mean, sd := stat.MeanStdDev(values, nil)
			noise := 3.5 / math.Sqrt(float64(len(values)))
			near(t, c[1]+": mean of "+name, mean, 0, noise)
			near(t, c[1]+": sd of "+name, sd, 1, noise)
		}
	}
	_, err := fit(t, data, "count ~ x", "family: quasipoisson").Simulate(nil)
	if _, ok := errors.AsType[model.Unavailable](err); !ok {
		t.Errorf("simulating a quasi-likelihood: %v", err)
	}
}

func BenchmarkResample(b *testing.B) {
	data := sample(b)
	f, rng := fit(b, data, "wide ~ x * z + g", "family: poisson"), random.Seed(1).Rand()
	times := make([]float64, data.Len)
	b.ReportAllocs()
	for b.Loop() {
		clear(times)
		for range times {
			times[rng.IntN(len(times))]++
		}
		if _, err := f.Resample(b.Context(), times); err != nil {
			b.Fatal(err)
		}
	}
}
