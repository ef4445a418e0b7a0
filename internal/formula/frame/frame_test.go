package frame

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

const small = `y,x,w,a,id,m
1,0,0,p,u,1
2,1,2,q,u,NA
0,2,1,r,v,NA
4,3,3,q,v,4
3,5,1,r,w,5
5,8,2,q,w,6
`

var plain = source.Plain

func equal[T comparable](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestRowsOfWeightZeroAndIncompleteRowsGo(t *testing.T) {
	f := build(t, Recipe{Formula: plain("y ~ log(x) + a + m"), Weights: plain("w")}, tableOf(t, small))
	equal(t, "rows", f.Rows, 3, 4, 5)
	equal(t, "names", f.Names, "(Intercept)", "log(x)", "ar", "m")
	equal(t, "weights", f.Weights, 3, 1, 2)
	if len(f.Warnings) != 1 || f.Warnings[0].Message != "2 of 6 rows were left out for a missing value: m (2)." {
		t.Error(f.Warnings)
	}
}

func TestFrequencyEqualsRepeatedRows(t *testing.T) {
	data := tableOf(t, small)
	recipe := recipeOf("y ~ poly(x, 2) + ns(x, 2) + scale(x):a + I(x - median(x))")
	expanded := build(t, recipe, data.Take([]int32{1, 1, 2, 3, 3, 3, 4, 5, 5}))
	recipe.Frequency = plain("w")
	f := build(t, recipe, data)
	equal(t, "design", digest(f), digest(expanded)...)
	equal(t, "response", f.Response[0].Values, expanded.Response[0].Values...)
	equal(t, "repeats", []bool{f.Repeats(0), f.Repeats(1), f.Repeats(2)}, false, true, false)
	if centred, err := f.Eval(plain("x - mean(x)")); err != nil || !near(centred.Values[0], 1-34.0/9) {
		t.Error(centred, err)
	}
}

func TestRowOrderAndUnitsDoNotChangeABasis(t *testing.T) {
	data := tableOf(t, readFile(t, "fitted.csv"))
	var order []int32
	for _, row := range rand.New(rand.NewPCG(1, 2)).Perm(data.Len) {
		order = append(order, int32(row))
	}
	f := build(t, recipeOf("y ~ poly(x, 4) + ns(x, 4) + scale(x)"), data)
	g := build(t, recipeOf("y ~ poly(1e9*x + 1e10, 4) + ns(x/1e9, 4) + scale(x - 1000)"), data.Take(order))
	want, got := make([]float64, f.X.Cols), make([]float64, f.X.Cols)
	for i, row := range order {
		f.X.Row(int(row), want)
		if g.X.Row(i, got); !slices.EqualFunc(got, want, near) {
			t.Fatal(got, want)
		}
	}
}

func TestSurvivalTerms(t *testing.T) {
	recipe := Recipe{Formula: plain("Surv(event = y > 1, x) ~ a + w:strata(id) + strata(y > 2) + cluster(id) + " +
		"offset(x) + offset(2*w) - 1"),
		Offset: plain("1"), ImpliedIntercept: true}
	f := build(t, recipe, tableOf(t, small))
	equal(t, "names", f.Names, "aq", "ar", "w:strata(id)u", "w:strata(id)v", "w:strata(id)w")
	equal(t, "response", []string{f.ResponseCall, f.Response[0].Name, f.Response[1].Name}, "Surv", "x", "y > 1")
	equal(t, "strata", f.Strata.Codes, 0, 0, 1, 2, 3, 3)
	equal(t, "cluster", f.Cluster.Codes, 0, 0, 1, 1, 2, 2)
	equal(t, "offset", f.Offset, 1, 6, 5, 10, 8, 13)
	if f.Intercept || len(f.Terms) != 2 {
		t.Error(f.Intercept, f.Terms)
	}
}

func TestRandomTerms(t *testing.T) {
	data := tableOf(t, small)
	f := build(t, recipeOf("cbind(y, 9 - y) ~ (x || id) + (0 + a | id:w) + (1 | id/a)"), data)
	var got []string
	for _, r := range f.Random {
		got = append(got, fmt.Sprint(r.Text.Value, r.Names, r.Independent, " ", r.Group.Name, " ", len(r.Group.Levels)))
	}
	equal(t, "terms", got, "(x || id)[(Intercept) x] true id 3", "(0 + a | id:w)[ap aq ar] false id:w 6",
		"(1 | id/a)[(Intercept)] false id 3", "(1 | id/a)[(Intercept)] false a:id 6")
	equal(t, "fixed", f.Names, "(Intercept)")
	on, err := f.On(tableOf(t, "x,a\n7,r\n"))
	if err != nil {
		t.Fatal(err)
	}
	row := make([]float64, 3)
	on.Random[1].Z.Row(0, row)
	equal(t, "Z", row, 0, 0, 1)
}

func TestNewDataKeepLevelsAndConstants(t *testing.T) {
	recipe := recipeOf("id ~ relevel(a, 'r') + I(x - mean(x)) + cut(x, 2) + as.integer(a) + offset(sd(w))")
	recipe.Encoding = build(t, recipe, tableOf(t, small)).Encoding
	f := build(t, recipe, tableOf(t, "id,a,x,w\nw,q,5,1\nz,q,5,1\n"))
	row := make([]float64, f.X.Cols)
	f.X.Row(0, row)
	expect(t, "row", append(row, f.Offset[0]), "1 0 1 1.83333333333 1 2 1.04880884817")
	equal(t, "response", f.Response[0].Codes, 2)
	if len(f.Warnings) != 1 || f.Warnings[0].Code != "new_level" || !strings.Contains(f.Warnings[0].Message, `id = "z"`) {
		t.Error(f.Warnings)
	}
}

func TestColumnsMayNotChangeKind(t *testing.T) {
	f := build(t, recipeOf("y ~ x"), tableOf(t, small))
	if _, err := f.On(tableOf(t, "x\n1\n3+\n")); err == nil ||
		!strings.Contains(err.Error(), `x is text here (such as "3+")`) {
		t.Error(err)
	}
}

func TestKeepLevels(t *testing.T) {
	f := build(t, Recipe{Formula: plain("y ~ a"), Predicted: plain("m"), KeepLevels: true},
		tableOf(t, small).Take([]int32{1, 3, 5}))
	equal(t, "names", f.Names, "(Intercept)", "aq", "ar")
	equal(t, "predicted", f.Predicted, 4, 6)
}

func TestVariablesAloneShareTheData(t *testing.T) {
	data := tableOf(t, small)
	if f := build(t, Recipe{Variables: []source.Text{plain("x")}}, data); f.Variables[0] != data.Column("x") ||
		f.Rows != nil || f.X != nil {
		t.Error(f)
	}
	slots := build(t, recipeOf("y ~ x + a"), data).X.Slots
	if &slots[1].Values[0] != &data.Column("x").Values[0] || &slots[2].Codes[0] != &data.Column("a").Codes[0] {
		t.Error("a column was copied")
	}
}

func TestQueries(t *testing.T) {
	recipe, err := Extended(recipeOf("y ~ sin(pi*x) * a"), []source.Text{plain("w"), plain("a")})
	if err != nil {
		t.Fatal(err)
	}
	f := build(t, recipe, tableOf(t, small))
	equal(t, "droppable", f.Droppable(), 2, 3)
	var names []string
	for _, column := range f.Covariates() {
		names = append(names, column.Name)
	}
	equal(t, "covariates", names, "x", "a", "w")
	if at, err := f.FindTerm(plain("a : sin( pi * x )")); at != 3 || err != nil {
		t.Error(at, err)
	}
	if _, err := f.FindTerm(plain("sin(pi * z)")); err == nil ||
		!strings.Contains(err.Error(), `did you mean "sin(pi * x)"`) {
		t.Error(err)
	}
	columns, all, err := Recipe{Formula: plain("y ~ . + (z | g) + offset(e)"), Cluster: plain("id")}.Columns()
	if equal(t, "columns", columns, "y", "e", "z", "g", "id"); !all || err != nil {
		t.Error(all, err)
	}
}

func TestMistakes(t *testing.T) {
	data := tableOf(t, small)
	wide := "(x + y1 + y2 + y3 + y4 + y5 + y6 + y7 + y8 + y9 + y10 + y11 + y12 + y13)"
	for _, c := range []struct{ formula, weights, frequency, want string }{
		{formula: "y ~ log(x)", want: "log(x) is infinite (-Inf) in row 1, where x is 0;"},
		{
			formula: "y ~ sqrt(2 - x)",
			want:    "sqrt(2 - x) is not a number (NaN) in row 4, where x is 3, and is not finite in 2 other rows",
		},
		{formula: "y ~ offset(log(abs(x - 3)))", want: "in row 4"},
		{formula: "y ~ poly(log(x), 2)", want: "log(x) is infinite (-Inf) in row 1, so poly(log(x), 2) cannot"},
		{formula: "y ~ I(x*1e200):I(w*1e200)", want: "is infinite (Inf) in row 2"},
		{formula: "y ~ poly(w, 4)", want: "needs 5 distinct values, and w has 4"},
		{formula: "y ~ scale(0*x)", want: "constant"},
		{formula: "y ~ ns(x, knots = 9)", want: "strictly between 0 and 8"},
		{formula: "y ~ log(poly(x, 2))", want: "gives 2 columns"},
		{formula: "y ~ factor(x >= 0)", want: `only the level "TRUE"`},
		{formula: "y ~ I(x + NA)", want: "no row is left"},
		{formula: "y ~ x - ww", want: `unknown column "ww"; did you mean "w"?`},
		{formula: "y ~ x/10", want: "inside I()"},
		{formula: "y ~ x^0.5", want: "write I(x^0.5)"},
		{formula: "y ~ y + x", want: "is the response"},
		{formula: "y + x", want: "a formula is a response"},
		{formula: "y ~ x + 1 | id", want: "goes in parentheses"},
		{formula: "y ~ (1 | 1)", want: "a grouping factor must follow"},
		{formula: "y ~ a:offset(x)", want: "can only be added"},
		{formula: "y ~ strata(a)", want: "needs a Cox model"},
		{formula: "y ~ ${column}", want: "a parameter is a value"},
		{formula: "y ~ " + wide + "^14", want: "too many terms"},
		{formula: "y ~ factor(x):factor(-x):factor(2*x):factor(3*x):factor(y)", want: "more than the 5000 coefficients"},
		{formula: "y ~ x", weights: "w - 1", want: "w - 1 is -1 in row 1"},
		{formula: "y ~ x", weights: "a", want: `a is text (such as "p")`},
		{formula: "y ~ x", weights: "0", want: "every weight or frequency is 0"},
		{formula: "y ~ x", frequency: "w/2", want: "w/2 is 0.5 in row 3"},
		{formula: "y ~ x", frequency: "1e7", want: "add up to 60000000 rows"},
	} {
		_, err := Build(Recipe{Formula: plain(c.formula), Weights: plain(c.weights), Frequency: plain(c.frequency)}, data)
		if !source.IsProblem(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.formula, err, c.want)
		}
	}
}

func TestAFitThatCannotFitIsRefused(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(1e9))
	_, err := Build(Recipe{Formula: plain("y ~ x"), Frequency: plain("8e6")}, tableOf(t, small))
	if err == nil || !strings.Contains(err.Error(), "48,000,000 rows need at least 2.5 GB of memory") {
		t.Error(err)
	}
}

func FuzzBuild(f *testing.F) {
	for _, name := range []string{"matrices.tsv", "expressions.tsv"} {
		for line := range strings.Lines(readFile(f, name)) {
			side, _, _ := strings.Cut(line, "\t")
			f.Add("y ~ " + side)
		}
	}
	f.Add("Surv(x, l) ~ z:strata(a, k) + cluster(g) + (x || a/b) + offset(${n}) + I('${n}' < a)")
	data, other := tableOf(f, readFile(f, "fitted.csv")), tableOf(f, readFile(f, "new.csv")).Take([]int32{0, 1})
	data.Params = map[string]string{"n": "3"}
	f.Fuzz(func(t *testing.T, text string) {
		built, err := Build(recipeOf(text), data)
		if err != nil || text == "" {
			if err != nil && !source.IsProblem(err) {
				t.Fatal(err)
			}
			return
		}
		if sums := digest(built); len(sums) != len(built.Names) {
			t.Fatal(built.Names, sums)
		}
		if on, err := built.On(other); err == nil {
			equal(t, "names on other rows", on.Names, built.Names...)
		}
	})
}

func BenchmarkBuild(b *testing.B) {
	const rows = 1_000_000
	rng := rand.New(rand.NewPCG(1, 2))
	data := &table.Table{Len: rows}
	for j := range 11 {
		column := &table.Column{Name: fmt.Sprint("x", j), Values: make([]float64, rows)}
		for i := range column.Values {
			column.Values[i] = rng.Float64()
		}
		data = data.With(column)
	}
	for _, formula := range []string{"x0 ~ .", "x0 ~ log(x1) * poly(x2, 3)", "x0 ~ ns(x1, 4)"} {
		b.Run(formula, func(b *testing.B) {
			for b.Loop() {
				build(b, recipeOf(formula), data)
			}
		})
	}
}

func TestPartsShareRowsAndEncoding(t *testing.T) {
	recipe := recipeOf("y ~ scale(x)")
	recipe.Parts = []PartFormula{{"zero", plain("~ 0 + a + scale(x) + offset(m)")}, {Name: "dispersion"}}
	columns, _, _ := recipe.Columns()
	equal(t, "columns", columns, "y", "x", "a", "m")
	f := build(t, recipe, tableOf(t, small))
	equal(t, "rows", f.Rows, 0, 3, 4, 5)
	zero := f.Part("zero")
	equal(t, "names", zero.Names, "ap", "aq", "ar", "scale(x)")
	equal(t, "offset", zero.Offset, 1, 4, 5, 6)
	equal(t, "shared basis", zero.X.Column(3), f.X.Column(1)...)
	if f.Offset != nil || zero.Intercept || f.Part("dispersion") != nil || len(f.Covariates()) != 2 {
		t.Errorf("got %+v", f)
	}
	on, err := f.On(tableOf(t, "x,a,m\n5,r,2\n"))
	if err != nil {
		t.Fatal(err)
	}
	row := make([]float64, 4)
	on.Part("zero").X.Row(0, row)
	equal(t, "new row", row, 0, 0, 1, f.X.Column(1)[2])
	for text, want := range map[string]string{
		"y ~ x": "without a response", "~ y": "is the response", "~ (1 | id)": "main formula", "~ f(x)": "unknown function",
	} {
		recipe.Parts[0].Formula = plain(text)
		if _, _, err := recipe.Columns(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestGroupingJoinsSeveralFactors(t *testing.T) {
	data := tableOf(t, "y,a,b,c\n1,1,1,1\n1,1,2,2\n1,2,2,3\n1,3,3,4\n1,4,3,5\n1,4,3,5\n")
	for formula, want := range map[string][]int32{
		"y ~ (1 | c) + (1 | a)":     {0, 0, 1, 2, 3, 3},
		"y ~ (1 | a) + (1 | b)":     {0, 0, 0, 1, 1, 1},
		"y ~ (1 | b) + (0 + c | b)": {0, 1, 1, 2, 2, 2},
	} {
		equal(t, formula, build(t, recipeOf(formula), data).Grouping().Codes, want...)
	}
}
