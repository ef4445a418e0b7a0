package engine

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/result"
)

// The figures are R's p.adjust(p, "holm").
func TestHolm(t *testing.T) {
	got := holm([]float64{0.04, 0.01, 0.03, 0.005, 0.6})
	if diff := cmp.Diff([]float64{0.09, 0.04, 0.09, 0.025, 0.6}, got, cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestJudge(t *testing.T) {
	for name, c := range map[string]struct {
		vote     check.Vote
		adjusted float64
		want     result.Verdict
		says     string
	}{
		"not significant":   {check.Vote{P: 0.02, Effect: 5, Tolerance: 0.1}, 0.2, result.Pass, "fine"},
		"significant alone": {check.Vote{P: 0.02, Effect: 5, Tolerance: 0.1}, 0.2, result.Pass, "significant (p = 0.02)"},
		"large":             {check.Vote{P: 0.001, Effect: -0.3, Tolerance: 0.1}, 0.01, result.Fail, "adjusted p = 0.01"},
		"small": {
			check.Vote{P: 0.001, Effect: 0.02, Tolerance: 0.1}, 0.01, result.Warn, "within the tolerance",
		},
		"of unknown size":     {check.Vote{P: 0.001, Effect: math.NaN(), Tolerance: 0.1}, 0.01, result.Fail, "adjusted"},
		"too few simulations": {check.Vote{P: 0.01, Effect: 5, Simulations: 99}, 0.1, result.Warn, "too few"},
	} {
		var got result.Check
		j := &jury{alpha: 0.05, size: 10, adjusted: []float64{c.adjusted}}
		j.judge(&check.Finding{Summary: "fine", Votes: []check.Vote{c.vote}}, &got)
		if got.Verdict != c.want || !strings.Contains(got.Summary, c.says) {
			t.Errorf("%s: %s, %q", name, got.Verdict, got.Summary)
		}
	}
}

func TestSummaryNamesASecondFault(t *testing.T) {
	var got result.Check
	j := &jury{alpha: 0.05, size: 4, adjusted: []float64{0.004, 0.03, 0.04, 0.5}}
	j.judge(&check.Finding{Votes: []check.Vote{
		{Name: "a", P: 0.001, Effect: 1, Summary: "A bends"}, {Name: "again", P: 0.01, Effect: 1, Summary: "A bends"},
		{Name: "b", P: 0.02, Effect: 1, Summary: "B bends"}, {Name: "c", P: 0.5, Effect: 1, Summary: "C bends"},
	}}, &got)
	if want := "A bends (adjusted p = 0.004). Also significant: b."; got.Summary != want {
		t.Errorf("got %q, want %q", got.Summary, want)
	}
}
