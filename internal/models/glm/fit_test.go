package glm

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/result"
)

func TestAgreesWithR(t *testing.T) {
	var cases []struct {
		Formula, Keys                    string
		Names                            []string
		Estimate, SE, Sandwich, Leverage []float64
		StdDeviance                      []float64 `json:"std_deviance"`
		Values                           map[string]result.Number
	}
	text, err := os.ReadFile("testdata/expected.json")
	if err = errors.Join(err, json.Unmarshal(text, &cases)); err != nil {
		t.Fatal(err)
	}
	data := sample(t)
	for _, want := range cases {
		t.Run(want.Formula+" "+want.Keys, func(t *testing.T) {
			const tolerance = 1e-6
			f := fit(t, data, want.Formula, want.Keys)
			if got := f.Estimates().Names; !slices.Equal(got, want.Names) {
				t.Fatalf("names = %q, want %q", got, want.Names)
			}
			allNear(t, "estimate", f.Estimates().Values, want.Estimate, tolerance)
			allNear(t, "se", f.standardErrors(), want.SE, tolerance)
			for j, se := range want.Sandwich {
				near(t, "sandwich", math.Sqrt(f.Sandwich().At(j, j)), se, tolerance)
			}
			allNear(t, "leverage", f.Leverage()[:3], want.Leverage, tolerance)
			allNear(t, "std_deviance", f.Residuals(random.Key{}).All[7].Values[:3], want.StdDeviance, 10*tolerance)
			for key, value := range want.Values {
				near(t, key, float64(f.Describe().Values[key]), float64(value), tolerance)
			}
			if warning := f.warning("separation") + f.warning("boundary"); warning != "" {
				t.Error(warning)
			}
		})
	}
}

var links = []family.Link{
	family.Identity, family.Log, family.Inverse, family.InverseSquare, family.Sqrt, family.PowerLink(0.3),
	family.Logit, family.Probit, family.Cloglog, family.Cauchit, family.OddsLink(0.4),
}

func TestDerivativesOfTheLoss(t *testing.T) {
	for _, form := range []family.Form{
		family.Gaussian, family.Binomial, family.Poisson, family.Gamma, family.InverseGaussian,
		family.NegativeBinomial{Phi: 0.7}, family.Tweedie{Power: 1.4}, family.Tweedie{Power: 2.6},
	} {
		f := family.Family{}.With(form)
		for _, link := range links {
			p := problem{family: f, link: link}
			at := func(y, eta float64, observed bool) (value, score, weight, deviance float64) {
				b := rowBlock{means: p.newMeans(1), y: []float64{y}, w: []float64{3}, score: []float64{0}, weight: []float64{0}}
				b.eta[0] = eta
				p.applyInverseLink(b.means)
				l := p.differentiate(&b, observed)
				return l.value, b.score[0], b.weight[0], 3 * f.Deviance(y, b.mu[0], 1-b.mu[0])
			}
			const y, mu, step = 0.6, 0.35, 1e-6
			eta, name := link.Eta(mu), link.String()
			_, score, observed, _ := at(y, eta, true)
			_, _, fisher, _ := at(y, eta, false)
			_, _, expected, _ := at(mu, eta, true)
			low, lowScore, _, lowDeviance := at(y, eta-step, true)
			high, highScore, _, highDeviance := at(y, eta+step, true)
			near(t, name+" score", score, (low-high)/(2*step), 1e-6)
			near(t, name+" score by deviance", score, (lowDeviance-highDeviance)/(4*step), 1e-6)
			near(t, name+" observed weight", observed, (lowScore-highScore)/(2*step), 1e-6)
			near(t, name+" Fisher weight", fisher, expected, 1e-12)
			if p.canonical() != (math.Abs(observed/fisher-1) < 1e-12) {
				t.Errorf("%T with the %s link: canonical = %v", f.Form, name, p.canonical())
			}
		}
	}
}

func TestFrequencyWeightsAndOrder(t *testing.T) {
	data := sample(t)
	var repeated []int32
	for row, times := range data.Column("w").Values {
		repeated = append(repeated, slices.Repeat([]int32{int32(row)}, int(times))...)
	}
	random.Seed(1).Rand().Shuffle(len(repeated), func(i, j int) { repeated[i], repeated[j] = repeated[j], repeated[i] })
	for formula, written := range map[string]string{
		"amount ~ x + g": "family: gamma", "wide ~ x + g": "family: negative_binomial",
		"event ~ x + z": "family: binomial, link: probit",
	} {
		expanded := fit(t, data.Take(repeated), formula, written)
		counted, weighted := fit(t, data, formula, written+", frequency: w"), fit(t, data, formula, written+", weights: w")
		allNear(t, "estimate by frequency", counted.Estimates().Values, expanded.Estimates().Values, 1e-7)
		allNear(t, "se by frequency", counted.standardErrors(), expanded.standardErrors(), 1e-7)
		allNear(t, "estimate by weight", weighted.Estimates().Values, expanded.Estimates().Values, 1e-7)
		near(t, "deviance by weight", weighted.Deviance(), expanded.Deviance(), 1e-7)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	data := sample(t)
	for _, name := range []string{"gaussian", "gamma", "inverse_gaussian", "quasipoisson", "tweedie, power: 1.5"} {
		written := "link: log, family: " + name
		plain := fit(t, data, "amount ~ x + z", written)
		for _, scale := range []string{"1e-12", "1e12"} {
			scaled := fit(t, data, "I(amount * "+scale+") ~ x + z", written+", weights: 0 * x + 1 / "+scale)
			allNear(t, name+" slopes", scaled.Estimates().Values[1:], plain.Estimates().Values[1:], 1e-7)
			allNear(t, name+" errors", scaled.standardErrors(), plain.standardErrors(), 1e-7)
		}
	}
}

func TestDegenerateModels(t *testing.T) {
	data := columns{"y": {2, 5, 11}, "x": {1, 2, 4}, "k": {3, 3, 3}}.table()
	saturated := fit(t, data, "y ~ factor(x)", "family: gamma")
	near(t, "deviance", saturated.Deviance(), 0, 1e-12)
	near(t, "se", saturated.Estimates().SE(0), math.NaN(), 0)
	allNear(t, "leverage", saturated.Leverage(), []float64{1, 1, 1}, 0)
	allNear(t, "exact line", fit(t, data, "y ~ x", "").Estimates().Values, []float64{-1, 3}, 1e-12)
	allNear(t, "constant", fit(t, data, "k ~ x", "family: gamma, link: log").Estimates().Values[:1],
		[]float64{math.Log(3)}, 1e-12)
	empty := fit(t, data, "y ~ 0 + offset(log(k))", "family: poisson")
	near(t, "no coefficient", float64(empty.Describe().Values["pearson"]), (1+4+64)/3.0, 1e-12)
	trialless := fit(t, data, "cbind(x - 1, y - 2) ~ 1", "family: binomial")
	near(t, "rows with trials", float64(trialless.n), 2, 0)
	near(t, "odds", trialless.Estimates().Values[0], math.Log(4.0/12), 1e-9)
}

func TestRefusals(t *testing.T) {
	data := sample(t)
	for written, want := range map[string]string{
		"family: tweedie":                 `needs a "power"`,
		"family: tweedie, power: 0.5":     "between 0 and 1",
		"family: poisson, power: 2":       "goes with family: tweedie",
		"family: poisson, method: ml":     "goes with family: negative_binomial",
		"family: quasi, variance: mu(1-m": `"mu(1-mu)"`,
		"start: [1]":                      "has 1 value, but the model has 2 coefficients",
		"family: gamma":                   "above 0",
		"family: poisson":                 "whole counts",
		"family: binomial":                "between 0 and 1",
	} {
		if _, err := prepare(data, "cost ~ x", written); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("{%s}: %v, want %q", written, err, want)
		}
	}
	_, err := try(t, data, "count ~ 0 + z", "family: poisson, link: identity")
	if failure, ok := errors.AsType[*model.Failure](err); !ok || failure.Code != "not_converged" {
		t.Errorf("a model with no valid means: %v", err)
	}
	m, _ := prepare(data, "count ~ x", "family: poisson")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := m.Fit(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit: %v", err)
	}
}

// large has normal covariates a, b, … with a count and an event.
func large(rows, covariates int) *table.Table {
	rng, data := random.Seed(1).Rand(), columns{"count": make([]float64, rows), "event": make([]float64, rows)}
	eta := make([]float64, rows)
	for j := range covariates {
		x := make([]float64, rows)
		for row := range x {
			x[row] = rng.NormFloat64()
			eta[row] += x[row] / 10
		}
		data[string(rune('a'+j))] = x
	}
	for row, value := range eta {
		data["count"][row] = family.DrawPoisson(rng, math.Exp(0.5+value))
		data["event"][row] = family.DrawBinomial(rng, 1, 1/(1+math.Exp(-3*value)))
	}
	return data.table()
}

func TestThreadsChangeNothing(t *testing.T) {
	data := large(70_000, 3)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first []byte
	for _, threads := range []int{1, 5} {
		runtime.GOMAXPROCS(threads)
		f := fit(t, data, "count ~ a + b + offset(c / 10)", "family: poisson")
		text, err := json.Marshal([]any{f.Describe(), f.Residuals(random.Seed(2)).Normal.Values[69_000:]})
		if first == nil {
			first = text
		}
		if err != nil || !slices.Equal(text, first) {
			t.Errorf("%d threads give other results (%v)", threads, err)
		}
		near(t, "largest score", slices.Max(f.Design().TMul(f.Scores())), 0, 1e-6)
	}
}

func BenchmarkFit(b *testing.B) {
	data := large(1_000_000, 10)
	for _, c := range [][2]string{{"count", "poisson"}, {"event", "binomial"}, {"event", "binomial, link: probit"},
		{"count", "negative_binomial"}} {
		b.Run(c[1], func(b *testing.B) {
			for b.Loop() {
				fit(b, data, c[0]+" ~ a + b + c + d + e + f + g + h + i + j", "family: "+c[1]).Describe()
			}
		})
	}
}
