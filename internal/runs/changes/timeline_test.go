package changes

import (
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/result"
)

// The level decides the first run and the slope the second. They must not share a line or a tolerance.
func TestHistoryKeepsTestsApart(t *testing.T) {
	run := func(level, slope, deciding result.Number) *result.Result {
		return &result.Result{Models: []result.Model{{Name: "m"}}, Checks: []result.Check{{
			Name: "m/calibration", Model: "m", Verdict: result.Fail,
			Content: result.Content{Values: map[string]result.Number{"effect": deciding}},
			Votes: []result.Vote{
				{Name: "overall", Effect: level, Tolerance: 0.05}, {Name: "slope", Effect: slope, Tolerance: 0.1},
			},
		}}}
	}
	older, newer := run(0.09, 0.02, 0.09), run(-0.03, -0.27, 0.27)
	if text := Diff(older, newer).String(); !strings.Contains(text, "effect (slope): 0.02 -> -0.27") {
		t.Error(text)
	}
	AddHistory(newer, []*result.Result{older}, nil)
	charts := newer.Run.History[1].Charts[1:]
	for k, want := range [][]float64{{0.09, -0.03}, {0.02, -0.27}} {
		if got := charts[k].Series[0].Y; !slices.Equal(got, want) ||
			charts[k].Guides[1].At != newer.Checks[0].Votes[k].Tolerance {
			t.Errorf("%s plots %v against %v", charts[k].Title, got, charts[k].Guides)
		}
	}
}
