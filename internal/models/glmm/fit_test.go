package glmm

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

func derived(data *table.Table, name string, value func(row int) float64) *table.Table {
	column := &table.Column{Name: name, Values: make([]float64, data.Len)}
	for row := range column.Values {
		column.Values[row] = value(row)
	}
	return data.With(column)
}

func where(data *table.Table, keep func(row int) bool) *table.Table {
	var rows []int32
	for row := range data.Len {
		if keep(row) {
			rows = append(rows, int32(row))
		}
	}
	return data.Take(rows)
}

func coefficient(f *Fit, name string) (value, se float64) {
	k := slices.Index(f.estimates.Names, name)
	return f.estimates.Values[k], f.estimates.SE(k)
}

func sameSlope(t *testing.T, got, want *Fit) {
	t.Helper()
	value, se := coefficient(got, "x")
	wantValue, wantSE := coefficient(want, "x")
	within(t, "the slope of x", value, wantValue, 1e-4*wantSE)
	within(t, "its standard error", se, wantSE, 1e-4*wantSE)
	within(t, "the log-likelihood", got.logLik(), want.logLik(), 1e-6)
}

func TestRowOrderDoesNotMatter(t *testing.T) {
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			data, order := kind.data(seeded(1)), []int32{}
			for _, row := range seeded(2).Perm(data.Len) {
				order = append(order, int32(row))
			}
			sorted, shuffled := fitTo(t, kind.options(), kind.formula, data),
				fitTo(t, kind.options(), kind.formula, data.Take(order))
			sameSlope(t, shuffled, sorted)
			for row, from := range order {
				within(t, "a marginal mean", shuffled.Fitted()[row], sorted.Fitted()[from], 1e-5*math.Abs(sorted.Fitted()[from]))
			}
		})
	}
}

func TestUnitsAndAliasesDoNotMatter(t *testing.T) {
	w := generator{family: "poisson", clusters: 30, rows: 5, eta: slopes(1, 0.5)}
	data := w.data(seeded(1))
	plain := fitTo(t, w.options(), "y ~ x + w + t + I(t^2) + (t | g)", data)
	data = derived(data, "year", func(row int) float64 { return 2000 + 2*data.Column("t").Values[row] })
	awkward := fitTo(t, w.options(), "y ~ x + I(2 * x) + I(1e9 * w) + year + I(year^2) + (year | g)", data)
	sameSlope(t, awkward, plain)
	within(t, "the slopes' variance", 4*awkward.RandomCovariance().At(1, 1), plain.RandomCovariance().At(1, 1), 1e-6)
	if !warned(awkward, "aliased") || warned(awkward, "boundary") {
		t.Errorf("the warnings are %v", awkward.Describe().Warnings)
	}
}

func TestWeightsEqualRepeatedRows(t *testing.T) {
	for _, name := range []string{"poisson", "binomial"} {
		w := generator{family: name, clusters: 20, rows: 5, eta: intercepts(0, 1)}
		data := derived(w.data(seeded(1)), "times", func(row int) float64 { return float64(1 + row%3) })
		weighted, repeated := w.options(), w.options()
		weighted.Weights, repeated.Frequency = source.Plain("times"), source.Plain("times")
		sameSlope(t, fitTo(t, weighted, "y ~ x + (1 | g)", data), fitTo(t, repeated, "y ~ x + (1 | g)", data))
	}
}

// With counts near a billion each cluster's level is known exactly, so the fit is that of a normal sample.
func TestHugeCounts(t *testing.T) {
	w := generator{family: "poisson", clusters: 20, rows: 3, eta: func(r row) float64 { return 20 + r.u[0] }}
	f := w.fit(t, "y ~ (1 | g)", seeded(1))
	var mean, squares float64
	for y := range slices.Chunk(f.model.y, 3) {
		level := math.Log((y[0] + y[1] + y[2]) / 3)
		mean, squares = mean+level/20, squares+level*level/20
	}
	sd := math.Sqrt(squares - mean*mean)
	within(t, "the intercept", f.estimates.Values[0], mean, 1e-4)
	within(t, "its standard error", f.estimates.SE(0), sd/math.Sqrt(20), 1e-3)
	within(t, "the standard deviation", f.components()[0].estimate, sd, 1e-4)
}

func TestSeparation(t *testing.T) {
	for _, link := range []string{"logit", "probit", "cloglog"} {
		w := generator{family: "binomial", link: link, clusters: 30, rows: 9, eta: intercepts(0, 1.5)}
		data := w.data(seeded(1))
		level, y := data.Column("f").Values, data.Column("y").Values
		partial := derived(data, "y", func(row int) float64 { return y[row] * min(level[row], 1) })
		f := fitTo(t, w.options(), "y ~ x + factor(f) + (1 | g)", partial)
		if want := []bool{true, false, true, true}; !warned(f, "separation") || !slices.Equal(f.estimates.Infinite, want) {
			t.Errorf("%s: the infinite coefficients are %v, want %v", link, f.estimates.Infinite, want)
		}
		sameSlope(t, f, fitTo(t, w.options(), "y ~ x + factor(f) + (1 | g)", where(data, func(row int) bool {
			return level[row] > 0
		})))
		within(t, "a separated row's mean", f.Fitted()[slices.Index(level, 0)], 0, 1e-9)

		for _, formula := range []string{"x > 0 ~ x + (1 | g)", "w > 0 ~ x + (1 | g)"} {
			_, err := prepare(t, w.options(), formula, data).Fit(t.Context())
			if failure, ok := errors.AsType[*model.Failure](err); !ok || failure.Code != "separation" {
				t.Errorf("%s with the %s link gives %v", formula, link, err)
			}
		}
	}
}

func TestDoublingForetellsTheMove(t *testing.T) {
	w := generator{family: "binomial", clusters: 100, rows: 3, nodes: 5, eta: intercepts(0, 2)}
	coarse := w.fit(t, "y ~ x + (1 | g)", seeded(1))
	w.nodes = 10
	move := w.fit(t, "y ~ x + (1 | g)", seeded(1)).components()[0].estimate - coarse.components()[0].estimate
	if !warned(coarse, "quadrature") || coarse.quadratureError.Name != "sd:(Intercept)" {
		t.Fatalf("the warnings are %v", coarse.Describe().Warnings)
	}
	within(t, "the move", coarse.quadratureError.Change, move, 0.03*math.Abs(move))
	if w.nodes = 40; warned(w.fit(t, "y ~ x + (1 | g)", seeded(1)), "quadrature") {
		t.Error("40 nodes are called too few")
	}
}

// Small samples put most maxima on some face of the boundary. No nearby point may be higher.
func TestSmallSamplesEndAtAMaximum(t *testing.T) {
	formulas, boundaries := []string{"y ~ x + w + (1 | g)", "y ~ x + (t | g)", "y ~ x + (t || g)", "y ~ x + (t + x | g)"},
		0
	for seed := range 60 {
		rng := seeded(seed)
		w := generator{
			family: []string{"gaussian", "poisson", "binomial"}[seed%3], trials: 4, clusters: 4 + rng.IntN(8), rows: 5, nodes: 7,
			eta: slopes(0, float64(seed%5)/6),
		}
		f := w.fit(t, formulas[seed%4], rng)
		if warned(f, "boundary") {
			boundaries++
		}
		for range 10 {
			theta := slices.Clone(f.state.theta)
			for k := f.model.X.Cols; k < len(theta); k++ {
				theta[k] += 0.02 * rng.NormFloat64()
			}
			if near := must(f.model.evaluate(t.Context(), theta, f.solution.rule, nil,
				false))(t); near.loglik > f.solution.loglik+1e-6 {
				t.Errorf("seed %d: a nearby point is higher by %g", seed, near.loglik-f.solution.loglik)
			}
		}
		for k := range f.estimates.Values {
			if !(f.estimates.SE(k) > 0) {
				t.Errorf("seed %d: a standard error is %g", seed, f.estimates.SE(k))
			}
		}
	}
	if boundaries < 20 {
		t.Errorf("only %d fits are on the boundary", boundaries)
	}
}

func TestThreadsDoNotMatter(t *testing.T) {
	w := generator{family: "poisson", clusters: 2000, rows: 9, eta: intercepts(0, 0.5)}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := w.fit(t, "y ~ x + (1 | g)", seeded(1))
	runtime.GOMAXPROCS(4)
	if four := w.fit(t, "y ~ x + (1 | g)", seeded(1)); !slices.Equal(one.state.theta, four.state.theta) ||
		one.estimates.SE(1) != four.estimates.SE(1) {
		t.Errorf("one thread gives %v, and four %v", one.state.theta, four.state.theta)
	}
}

func TestFitStopsWhenCancelled(t *testing.T) {
	kind := kinds["logit"]
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := prepare(t, kind.options(), kind.formula, kind.data(seeded(1))).Fit(ctx); !errors.Is(err,
		context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}
