package audit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/result"
)

// judged concludes a check in a model that has ten votes in all, the others with p = 1.
func judged(votes ...check.Vote) result.Check {
	s := &Instance{audit: &Audit{Settings: Settings{Alpha: 0.05}}}
	s.runs = []*checkRun{
		{instance: s, check: &Check{Check: &check.Check{}}, finding: &check.Finding{Summary: "fine", Votes: votes}},
		{finding: &check.Finding{Votes: slices.Repeat([]check.Vote{{P: 1}}, 10-len(votes))}},
	}
	g := &group{instances: []*Instance{s}}
	g.assign(g.adjust(0.05))
	return s.runs[0].result(g.tests)
}

func TestJudge(t *testing.T) {
	for name, c := range map[string]struct {
		vote check.Vote
		want result.Verdict
		says string
	}{
		"not significant":   {check.Vote{P: 0.02, Effect: 5, Tolerance: 0.1}, result.Pass, "fine"},
		"significant alone": {check.Vote{P: 0.02, Effect: 5, Tolerance: 0.1}, result.Pass, "significant (p = 0.02)"},
		"large":             {check.Vote{P: 0.001, Effect: -0.3, Tolerance: 0.1}, result.Fail, "adjusted p = 0.01"},
		"small": {
			check.Vote{P: 0.001, Effect: 0.02, Tolerance: 0.1}, result.Warn, "within the tolerance",
		},
		"of unknown size":     {check.Vote{P: 0.001, Effect: math.NaN(), Tolerance: 0.1}, result.Fail, "adjusted"},
		"too few simulations": {check.Vote{P: 0.01, Effect: 5, Simulations: 99}, result.Warn, "too few"},
	} {
		got := judged(c.vote)
		if got.Verdict != c.want || !strings.Contains(got.Summary, c.says) {
			t.Errorf("%s: %s, %q", name, got.Verdict, got.Summary)
		}
	}
}

func TestSummaryNamesASecondFault(t *testing.T) {
	got := judged(
		check.Vote{Name: "a", P: 0.0004, Effect: 1, Summary: "A bends"},
		check.Vote{Name: "again", P: 0.001, Effect: 1, Summary: "A bends"},
		check.Vote{Name: "b", P: 0.002, Effect: 1, Summary: "B bends"},
		check.Vote{Name: "c", P: 0.5, Effect: 1, Summary: "C bends"},
	)
	if want := "A bends (adjusted p = 0.004). Also significant: b."; got.Summary != want {
		t.Errorf("got %q, want %q", got.Summary, want)
	}
}
