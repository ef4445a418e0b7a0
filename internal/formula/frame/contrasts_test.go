package frame

import (
	"strings"
	"testing"
)

func TestContrastsEqualRs(t *testing.T) {
	data := tableOf(t, readFile(t, "fitted.csv"))
	for line := range strings.Lines(readFile(t, "contrasts.tsv")) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		recipe := recipeOf("y ~ " + fields[0])
		recipe.Contrasts = []Contrast{{plain("a"), SumContrasts}}
		for _, name := range []string{"g", "year"} {
			if strings.Contains(fields[0], name) {
				recipe.Contrasts = append(recipe.Contrasts, Contrast{plain(name), PolynomialContrasts})
			}
		}
		f := build(t, recipe, data)
		equal(t, fields[0], f.Names, strings.Split(fields[1], ";")...)
		expect(t, fields[0], digest(f), fields[2])
		// One row has one level of each factor, and must still be coded as in the fit.
		on, err := f.On(data.Take([]int32{7}))
		if err != nil {
			t.Fatal(err)
		}
		got, want := make([]float64, f.X.Cols), make([]float64, f.X.Cols)
		on.X.Row(0, got)
		f.X.Row(7, want)
		equal(t, fields[0]+" on one row", got, want...)
	}
}

func TestKnotsOfLargeSamplesEqualRs(t *testing.T) {
	data := tableOf(t, readFile(t, "fitted.csv"))
	for line := range strings.Lines(readFile(t, "repeated.tsv")) {
		side, want, _ := strings.Cut(line, "\t")
		expect(t, side, digest(build(t, Recipe{Formula: plain("y ~ " + side), Frequency: plain("k")}, data)), want)
	}
}

func TestUnsupportedSyntaxIsRefusedByName(t *testing.T) {
	data := tableOf(t, small)
	for text, want := range map[string]string{
		"y ~ x + Error(id/a)":                      "(1 | subject)",
		`Surv(x, y > 1) ~ frailty(id, dist = "t")`: "cluster(g)",
		`y ~ s(x, bs = "cr")`:                      "rcs(x, 4)",
		"y ~ mgcv::te(x, w)":                       "ns(x, 3) * ns(z, 3)",
		"y ~ pspline(x)":                           "pspline() is not supported",
		"y ~ x + a | w":                            "zero: ~ z",
		"cbind(y, x, w) ~ a":                       "multinomial",
		`Surv(x, y, type = "left") ~ a`:            "distribution: weibull",
		`Surv(x, type = "interval2") ~ a`:          "Surv(lower, upper",
		"y ~ rcs(w, 4)":                            "too few distinct values",
		"y ~ rcs(x, c(1, 2, 2))":                   "distinct, finite knots",
	} {
		if _, err := Build(recipeOf(text), data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	for name, want := range map[string]string{"x": "is a number", "b": "not a factor in the formula"} {
		recipe := Recipe{Formula: plain("y ~ x + a"), Contrasts: []Contrast{{plain(name), SumContrasts}}}
		if _, err := Build(recipe, data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("contrasts of %s: got %v, want %q", name, err, want)
		}
	}
}

func TestOpenIntervalsKeepTheirRows(t *testing.T) {
	data := tableOf(t, "l,u,e\n1,NA,0\nNA,2,2\nNA,NA,1\n1,Inf,0\n1,2,3\n1,NA,3\n")
	for text, want := range map[string][]int32{
		`Surv(l, u, type = "interval2") ~ 1`:   {0, 1, 3, 4, 5},
		`Surv(l, u, e, type = "interval") ~ 1`: {0, 3, 4},
	} {
		equal(t, text, build(t, Recipe{Formula: plain(text), AnyCensoring: true}, data).Rows, want...)
	}
}
