package residuals_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

// The figure is R's rstudent, which Faraway (2006) prints.
func TestBlissRows(t *testing.T) {
	r, rows := audittest.RunRows(t, "data: {d: {path: examples/data/bliss.csv}}\n"+
		"models: {m: {formula: 'cbind(dead, alive) ~ conc', family: binomial}}\nchecks: [residuals]", nil)
	audittest.Near(t, "row 2", rows["m"]["jackknife"][1], 0.47213543864, 1e-7)
	audittest.Near(t, "largest", audittest.Cell(t, r.Checks[0].Content, "largest", "1", "residual"), -0.58478586088, 1e-7)
}

func outside(chart result.Chart) (share float64) {
	band, points := chart.Series[0], chart.Series[1]
	for i, y := range points.Y {
		at := min(i, len(band.X)-1)
		if y < band.Low[at] || y > band.High[at] {
			share += 1 / float64(len(points.Y))
		}
	}
	return share
}

func TestEnvelopesHoldACorrectModelAndNotAWrongOne(t *testing.T) {
	r := audittest.Run(t, `
data: {right: {path: examples/data/craig.csv}, wrong: {path: examples/data/epilepsy.csv}}
models:
  right: {data: right, formula: y ~ x1 + I(x1^2) + x2, family: poisson}
  wrong: {data: wrong, formula: y1 ~ log(base), family: poisson}
checks: [{check: residuals, simulations: 199}, {check: residuals, id: analytic, simulations: 0}]`, nil)
	for _, c := range r.Checks {
		if share := outside(audittest.Chart(t, c.Content, "normal:quantile")); c.Model == "right" && share > 0.15 ||
			c.Model == "wrong" && share < 0.4 {
			t.Errorf("%s: %.0f%% of the points lie outside", c.Name, 100*share)
		}
	}
}

func TestEveryTypeOfModelHasItsPlots(t *testing.T) {
	r := audittest.Run(t, `
data: {pbc: {path: examples/data/pbc.csv}, herds: {path: examples/data/cbpp.csv},
  trees: {path: examples/data/trees.csv}}
models:
  cox: {data: pbc, formula: 'Surv(time, status == 2) ~ age + sex'}
  mixed: {data: herds, formula: 'cbind(incidence, size - incidence) ~ period + (1 | herd)', family: binomial}
  quasi: {data: trees, formula: Volume ~ Girth, family: quasipoisson}
checks: [residuals]`, nil)
	for k, name := range []string{"martingale:age", "normal:quantile", "linearized:Girth"} {
		if chart := audittest.Chart(t, r.Checks[k].Content, name); len(chart.Series) != 2 {
			t.Errorf("%s has %d series", name, len(chart.Series))
		}
	}
}

func TestUnknownKind(t *testing.T) {
	message := audittest.Fails(t, "data: {d: {path: examples/data/trees.csv}}\nmodels: {m: {formula: Volume ~ Girth}}\n"+
		"checks: [{check: residuals, kinds: pearsn}]", nil)
	if !strings.Contains(message, `did you mean "pearson"`) {
		t.Error(message)
	}
}

// The values are R's rstudent, which estimates the dispersion without the row.
func TestJackknifeWithAFreeDispersion(t *testing.T) {
	_, rows := audittest.RunRows(t, "data: {d: {path: examples/data/trees.csv}}\nchecks: [residuals]\n"+
		"models: {line: {formula: Volume ~ Girth}, gamma: {formula: Volume ~ log(Girth), family: gamma, link: log}}", nil)
	audittest.Near(t, "Gaussian", rows["line"]["jackknife"][30], 2.8377322929, 1e-8)
	audittest.Near(t, "gamma", rows["gamma"]["jackknife"][17], -0.30461873163, 1e-6)
}

// The charts of long data come from a part of the rows, and must still name the right ones.
func TestLongDataKeepsItsOutliersInTheCharts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	x, y := audittest.Column{Name: "x"}, audittest.Column{Name: "y"}
	for range 220_000 {
		x.Values = append(x.Values, math.Round(1000*rng.NormFloat64())/100)
		y.Values = append(y.Values, x.Values[len(x.Values)-1]+math.Round(100*rng.NormFloat64())/100)
	}
	x.Values[77_776], y.Values[77_776] = 0, 9 // far from the line, but in no tail of x or y
	c := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ x}}\nchecks: [residuals]",
		audittest.Files{"d.csv": audittest.CSV(x, y)}).Checks[0]
	seen := 0
	for _, chart := range c.Charts {
		points := chart.Series[slices.IndexFunc(chart.Series, func(s result.Series) bool { return s.Rows != nil })]
		switch chart.Name {
		case "normal:quantile":
			for k, name := range points.Rows {
				row, _ := strconv.Atoi(name)
				if want := y.Values[row-1] - x.Values[row-1]; math.Abs(points.Y[k]-want) > 0.05 {
					t.Fatalf("row %s is drawn at %g, want %g", name, points.Y[k], want)
				}
			}
		case "std_pearson:x", "linearized:x", "half_normal:jackknife":
			if !slices.Contains(points.Rows, "77777") {
				t.Errorf("%s lacks the outlier", chart.Name)
			}
		default:
			continue
		}
		seen++
	}
	if seen != 4 {
		t.Errorf("%d of the 4 charts were drawn", seen)
	}
}

func TestAColumnWithoutValuesIsPlottedEmpty(t *testing.T) {
	c := audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ x}}\n"+
		"checks: [{check: residuals, against: [z > 0]}]",
		audittest.Files{"d.csv": "y,x,z\n1,1,NA\n3,2,NA\n2,3,NA\n5,4,NA\nNA,5,1\n"}).Checks[0]
	if c.Verdict != result.Info {
		t.Errorf("the verdict is %s: %s", c.Verdict, c.Summary)
	}
}
