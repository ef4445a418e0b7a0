package explore_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func explore(t *testing.T, keys, csv string) result.Content {
	t.Helper()
	return audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {formula: y ~ t}}\nchecks: [{check: explore"+keys+"}]",
		audittest.Files{"d.csv": csv}).Checks[0].Content
}

func TestLongAndWideProfilesAgree(t *testing.T) {
	long := explore(t, ", subject: id, x: t, group: g", "id,g,t,y\n1,a,5,3\n2,a,0,2\n1,a,0,1\n2,a,5,7\n3,b,0,4\n3,b,5,9\n")
	wide := explore(t, ", plot: profiles, y: [y, t], times: [0, 5], group: g", "g,y,t\na,1,3\na,2,7\nb,4,9\n")
	for _, figures := range []result.Content{long, wide} {
		lines, means := figures.Charts[0].Series[0], figures.Charts[1].Series[0]
		if !slices.Equal(means.X, []float64{0, 5}) || !slices.Equal(means.Y, []float64{1.5, 5}) {
			t.Errorf("means of a: %v at %v", means.Y, means.X)
		}
		if lines.Y[0] != 1 || lines.Y[1] != 3 || !math.IsNaN(lines.Y[2]) || lines.Y[3] != 2 {
			t.Errorf("lines of a: %v", lines.Y)
		}
	}
}

// A power law is straight on log axes, so the smooth is exact there.
func TestSmoothOnLogAxes(t *testing.T) {
	chart := explore(t, ", log: [x, y]",
		"t,y\n0,5\n1,1\n2,8\n3,27\n4,64\n5,125\n6,216\n7,343\n8,512\n9,729\n10,1000\n").Charts[0]
	smooth := chart.Series[1]
	for k, x := range smooth.X {
		audittest.Near(t, "smooth", smooth.Y[k], x*x*x, 0.03)
	}
	if !strings.Contains(chart.Note, "1 point") {
		t.Errorf("the row at 0 is not counted: %q", chart.Note)
	}
}

func TestSeriesFollowsTime(t *testing.T) {
	if line := explore(t, ", plot: series, x: t", "t,y\n3,9\n1,4\n2,1\n").Charts[0].Series[0]; !slices.Equal(line.Y,
		[]float64{4, 1, 9}) {
		t.Errorf("%v", line.Y)
	}
}

func TestServesEveryTypeOfModel(t *testing.T) {
	r := audittest.Run(t, `
data: {pbc: {path: examples/data/pbc.csv}, sem: {path: examples/data/simulated_sem.csv}}
models: {cox: {data: pbc, formula: 'Surv(time, status == 2) ~ age + sex'}, sem: {data: sem,
  formula: 'eta =~ y1 + y2 + y3'}}
checks: [explore]`, nil)
	for _, c := range r.Checks {
		if len(c.Charts) != 2 {
			t.Errorf("%s has %d charts", c.Name, len(c.Charts))
		}
	}
}

func TestAFewRowsGetNoSmooth(t *testing.T) {
	if series := explore(t, "", "t,y\n0,2\n1,8\n2,15\n3,23\n4,27\n").Charts[0].Series; len(series) != 1 {
		t.Errorf("%d series, want the points alone", len(series))
	}
}
