package sem

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// everything has each kind of cell: shared labels, a loop, and intercepts that are free, shared and fixed.
const everything = `f =~ a + l*b + c; g =~ d + l*e; g ~ 1 + f + x; f ~ z + 0.2*g + x; c ~ x; h ~ g + a
	a + d ~ i*1; b ~~ e + h; b ~~ v*b; e ~~ v*e; h ~~ f; e ~ 0.3*1`

// sample has correlated columns that follow no model in particular.
func sample(rows int) *table.Table {
	rng := rand.New(rand.NewPCG(1, 2))
	data, before := &table.Table{Len: rows}, make([]float64, rows)
	for _, name := range strings.Fields("x z a b c d e h") {
		values := make([]float64, rows)
		for i := range values {
			values[i] = 0.3 + 0.8*before[i] + rng.NormFloat64()
		}
		data, before = data.With(&table.Column{Name: name, Values: values}), values
	}
	return data
}

func prepare(formula string, data *table.Table) (*problem, error) {
	recipe, err := NewOptions().Recipe(source.Plain(formula))
	if err != nil {
		return nil, err
	}
	rows, err := frame.Build(recipe, data)
	if err != nil {
		return nil, err
	}
	prepared, err := NewOptions().Prepare(rows)
	p, _ := prepared.(*problem)
	return p, err
}

// randomState gives a state away from the maximum, so that the tests of formulas do not depend on the optimizer.
func randomState(t *testing.T, data *table.Table) *state {
	t.Helper()
	p, err := prepare(everything, data)
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(3, 4))
	return p.start(func(cell syntax.Cell) float64 { return p.randomValue(cell, rng) })
}

// numerical has a row of derivatives for each parameter.
func numerical(s *state, of func(*state) []float64) matrix {
	const step = 1e-6
	derivatives := make(matrix, s.Parameters)
	for k := range derivatives {
		up, down := slices.Clone(s.theta), slices.Clone(s.theta)
		up[k] += step
		down[k] -= step
		derivatives[k] = of(s.at(up))
		floats.Sub(derivatives[k], of(s.at(down)))
		floats.Scale(0.5/step, derivatives[k])
	}
	return derivatives
}

func agree(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s:\n got %.6g\nwant %.6g", what, got, want)
	}
}

func TestDerivatives(t *testing.T) {
	s := randomState(t, sample(20))
	f, jacobian := newFit(s, nil), s.jacobian()
	agree(t, "gradient", s.gradient(), numerical(s, func(s *state) []float64 { return []float64{s.objective} }).column(0),
		1e-6)
	for k, want := range numerical(s, func(s *state) []float64 { return newFit(s, nil).estimates.Values }) {
		agree(t, "jacobian", jacobian.column(k), want, 1e-6)
	}
	for k, want := range numerical(s, rowLogLiks) {
		agree(t, "score of "+s.cellOf(k).Name, f.scores().Column(k), want, 1e-6)
	}
	for v := range s.Equations {
		derivatives := f.errorDerivatives(v)
		for k, want := range numerical(s, func(s *state) []float64 { return newFit(s, nil).errorTerm(v).E }) {
			agree(t, "error of "+s.Name(v)+" by "+s.cellOf(k).Name, f.byRow().Mul(derivatives[k]), want, 1e-6)
		}
	}
}

func rowLogLiks(s *state) []float64 {
	byRow, values := newFit(s, nil).byRow(), make([]float64, s.rows.Len)
	row := make([]float64, byRow.Cols)
	for i := range values {
		byRow.Row(i, row)
		r := row[1+s.covariates():]
		values[i] = -(s.sigma.logDet + floats.Dot(r, s.W.apply(r))) / 2
	}
	return values
}

// On data drawn from the model, the scores have mean 0 and the information as their covariance.
func TestDrawsFollowTheModel(t *testing.T) {
	const rows = 40_000
	data := sample(rows)
	s := randomState(t, data)
	data, err := newFit(s, nil).Sample(rand.New(rand.NewPCG(5, 6)), model.Departure{})
	if err != nil {
		t.Fatal(err)
	}
	again := randomState(t, data).at(s.theta)
	information := again.information()
	want, scale := information.correlation(), make([]float64, len(information))
	for i := range scale {
		scale[i] = math.Sqrt(information[i][i])
	}
	meat := newFit(again, nil).meat()
	for i, slope := range again.gradient() {
		if z := slope / scale[i] * math.Sqrt(rows); math.Abs(z) > 4 {
			t.Errorf("the score of %s has z = %.1f", s.cellOf(i).Name, z)
		}
		for j := range scale {
			if got := meat.At(i, j) / rows / scale[i] / scale[j]; math.Abs(got-want[i][j]) > 0.07 {
				t.Errorf("information %d, %d: the scores give %.3f, not %.3f", i, j, got, want[i][j])
			}
		}
	}
}

func TestAShiftReachesTheOutcomesThroughItsPaths(t *testing.T) {
	p, err := prepare("f =~ a + 2*b + 3*c; h ~ 0.5*b", sample(20))
	if err != nil {
		t.Fatal(err)
	}
	f := newFit(p.start(func(cell syntax.Cell) float64 { return p.startingValue(cell, 1) }), nil)
	plain, _ := f.Sample(rand.New(rand.NewPCG(1, 1)), model.Departure{})
	d := model.Departure{Equation: source.Plain("f"), Shift: slices.Repeat([]float64{10}, 20)}
	shifted, _ := f.Sample(rand.New(rand.NewPCG(1, 1)), d)
	var moved []float64
	for _, name := range strings.Fields("a b c h") {
		moved = append(moved, stat.Mean(shifted.Column(name).Values, nil)-stat.Mean(plain.Column(name).Values, nil))
	}
	agree(t, "a, b, c and h", moved, []float64{10, 20, 30, 10}, 1e-12)
	d.Equation.Value = "ff"
	if _, err := f.Sample(nil, d); err == nil {
		t.Error("an unknown variable was accepted")
	}
}

// FuzzFit checks that any model is either refused or described.
func FuzzFit(f *testing.F) {
	f.Add(everything)
	f.Add("f =~ NA*a + b + c; f ~~ 1*f; g =~ d; k =~ f + g + e; k ~ x:z; h ~ s*k; t := 1/s")
	f.Add("a ~ x; b ~ a + 0*z; a ~~ 0*b")
	data := sample(30)
	f.Fuzz(func(t *testing.T, formula string) {
		p, err := prepare(formula, data)
		if err != nil {
			return
		}
		fitted, err := p.Fit(context.Background())
		if err != nil {
			return
		}
		if loglik := float64(fitted.Describe().Values["loglik"]); loglik-loglik != 0 {
			t.Fatal(loglik)
		}
		fitted.(*fit).MomentResiduals()
		_, _ = fitted.(*fit).Series(nil)
	})
}

func BenchmarkFit(b *testing.B) {
	data := sample(1_000_000)
	for b.Loop() {
		p, err := prepare("f =~ a + b + c; g =~ d + e + h; g ~ f; f ~ x + z", data)
		if err != nil {
			b.Fatal(err)
		}
		fitted, err := p.Fit(context.Background())
		if err != nil {
			b.Fatal(err)
		}
		fitted.Describe()
	}
}
