package calibration_test

import (
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/audit/audittest"
	"github.com/gofreport/gofreport/result"
)

func supplied(t *testing.T, model, rows string) result.Check {
	t.Helper()
	return audittest.Run(t, "data: {d: {path: d.csv}}\nmodels: {m: {predicted: p, "+model+"}}\nchecks: [calibration]",
		audittest.Files{"d.csv": rows}).Checks[0]
}

const counts, binary = "formula: y ~ 1, family: poisson", "formula: y ~ 1, family: binomial"

// The p-values are twice R's ppois(32, 14.9, FALSE) and pbinom(29, 3000, 0.001, FALSE).
func TestExactTails(t *testing.T) {
	c := supplied(t, counts, "y,p\n"+strings.Repeat("1,0.149\n", 33)+strings.Repeat("0,0.149\n", 67))
	audittest.Near(t, "Poisson", audittest.Cell(t, c.Content, "tests", "overall", "p"), 2*3.541382e-05, 1e-6)
	c = supplied(t, binary, "y,p\n"+strings.Repeat("1,0.001\n", 30)+strings.Repeat("0,0.001\n", 2970))
	audittest.Near(t, "binomial", audittest.Cell(t, c.Content, "tests", "overall", "p"), 2*3.80128e-20, 0.01)
}

func TestWhatMustFailAndWhatMustNot(t *testing.T) {
	const trials = `formula: "cbind(y, n - y) ~ 1", family: binomial`
	ordinary := strings.Repeat("0,0.5\n1,0.5\n0,0\n1,1\n", 20)
	cells := audittest.Rows("y,p", 80, func(i int) []float64 {
		return []float64{float64(100+i+i%3*8-8) * when(i == 40, 2, 1), float64(100 + i)}
	})
	for _, c := range []struct {
		model, rows string
		verdict     result.Verdict
		summary     string
	}{
		{trials, "y,n,p\n54,9000,0.002\n450,5000,0.03\n300,500,0.2\n", result.Fail, "too little overall"},
		{"formula: y ~ 1, family: quasipoisson", "y,p\n31,10\n58,20\n92,30\n119,40\n152,50\n", result.Fail, "too"},
		{counts, cells, result.Fail, "in row 41"},
		{binary, "y,p\n" + ordinary, result.Pass, "no miscalibration"},
		{binary, "y,p\n" + ordinary + "1,0\n", result.Fail, "rules out happened in 1 row, first in row 81"},
		{binary, "y,p\n" + ordinary + "0,1\n", result.Fail, "rules out"},
		{counts, "y,p\n0,0\n2,2.5\n3,3\n", result.Pass, "no miscalibration"},
		{binary, "y,p\n" + ordinary + strings.Repeat("1,NA\n", 20), result.Fail, "no prediction for 20%"},
		{binary, "y,p\n" + ordinary + strings.Repeat("NA,0.5\n", 20), result.Pass, "no miscalibration"},
	} {
		if found := supplied(t, c.model, c.rows); found.Verdict != c.verdict || !strings.Contains(found.Summary, c.summary) {
			t.Errorf("want %s (%s), got %s: %s", c.verdict, c.summary, found.Verdict, found.Summary)
		}
	}
}

func onNewRows(t *testing.T, options, old, rows string) result.Check {
	t.Helper()
	return audittest.Run(t, "data: {a: {path: a.csv}, b: {path: b.csv}}\n"+
		"models: {m: {data: a, formula: y ~ g, family: binomial}}\nchecks: [{check: calibration, data: b, "+options+"}]",
		audittest.Files{"a.csv": "y,g,colour\n" + strings.ReplaceAll(old, "\n", ",red\n"), "b.csv": rows}).Checks[0]
}

func TestNewLevels(t *testing.T) {
	known := strings.Repeat("0,u\n1,u\n0,v\n1,v\n", 25)
	for added, want := range map[int]result.Verdict{0: result.Pass, 2: result.Warn, 150: result.Fail} {
		c := onNewRows(t, "", known, "y,g\n"+known+strings.Repeat("1,web\n", added))
		if c.Verdict != want || strings.Contains(c.Summary, `"web"`) != (added > 0) {
			t.Errorf("%d rows: %s: %s", added, c.Verdict, c.Summary)
		}
		audittest.Near(t, "share", audittest.Value(t, c.Content, "unscored"), float64(added)/float64(100+added), 1e-12)
	}
}

// A level without events in training has a prediction of nearly 0. A few new events are then chance, and many are not.
func TestALevelWithNoTrainingEvent(t *testing.T) {
	other := strings.Repeat("0,u\n1,u\n", 100)
	for events, want := range map[int]result.Verdict{2: result.Pass, 25: result.Fail} {
		c := onNewRows(t, "", other+strings.Repeat("0,v\n", 100),
			"y,g\n"+other+strings.Repeat("0,v\n", 100-events)+strings.Repeat("1,v\n", events))
		if c.Verdict != want {
			t.Errorf("%d events: %s: %s", events, c.Verdict, c.Summary)
		}
	}
}

func TestAFactorOutsideTheModel(t *testing.T) {
	c := onNewRows(t, "also: colour", strings.Repeat("0,u\n1,u\n0,v\n1,v\n", 200),
		"y,g,colour\n"+strings.Repeat("0,u,red\n1,u,NA\n0,v,red\n1,v,red\n", 100))
	audittest.Near(t, "red", audittest.Cell(t, c.Content, "by:colour", "red", "ratio"), 2.0/3, 1e-9)
	chart := audittest.Chart(t, c.Content, "by:colour")
	if got := strings.Join(chart.X.Categories, "|"); got != "red (75%)|(missing) (25%)" || c.Verdict != result.Fail {
		t.Errorf("%s: %s", c.Verdict, got)
	}
	audittest.Near(t, "bars", chart.Series[0].Y[0]/chart.Series[0].Y[1], 3, 0.01)
	audittest.Chart(t, c.Content, "by:g")
}
