package study

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/verdict"
	"github.com/gofreport/gofreport/result"
)

// z95 is the normal quantile of a 95% interval.
const z95 = 1.959963984540054

// rate is a count of events among trials.
type rate struct{ events, trials int }

func (r *rate) add(happened bool) {
	if r.trials++; happened {
		r.events++
	}
}

func (r rate) share() float64 { return float64(r.events) / float64(r.trials) }

// interval is Wilson's (1927), at 95%.
func (r rate) interval() (low, high float64) {
	const z = z95
	n, p := float64(r.trials), r.share()
	centre, half := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
	// The interval holds the rate, which keeps rounding from leaving an end just off 0 or 1.
	return min(max((centre-half)/(1+z*z/n), 0), p), max(min((centre+half)/(1+z*z/n), 1), p)
}

// tally counts one cell's outcomes.
type tally struct {
	Cell
	rejects, fails rate // the whole audit: any significant vote; any beyond its tolerance too
	tests          []*testTally
	failures       []*failureTally
}

type testTally struct {
	name          string
	raw, adjusted rate
	p             []float64
}

type failureTally struct {
	what, example string
	count         int
}

func (j *Journal) tally(cell int) *tally {
	t := &tally{Cell: j.plan.Cells[cell]}
	for replicate := range j.plan.Replicates {
		outcome := j.outcomes[Task{cell, replicate}]
		if outcome.Failure != "" {
			t.addFailure(outcome)
			continue
		}
		worst := result.Pass
		for _, vote := range outcome.Votes {
			test := t.test(vote.Test)
			if test == nil {
				test = &testTally{name: vote.Test}
				t.tests = append(t.tests, test)
			}
			test.raw.add(vote.P <= j.plan.Head.Alpha)
			test.adjusted.add(vote.Verdict != result.Pass)
			test.p = append(test.p, vote.P)
			worst = verdict.Worse(worst, vote.Verdict)
		}
		t.rejects.add(worst != result.Pass)
		t.fails.add(worst == result.Fail)
	}
	return t
}

// test is nil for a test that never voted in the cell.
func (t *tally) test(name string) *testTally {
	if at := slices.IndexFunc(t.tests, func(test *testTally) bool { return test.name == name }); at >= 0 {
		return t.tests[at]
	}
	return nil
}

func (t *tally) addFailure(outcome Outcome) {
	for _, failure := range t.failures {
		if failure.what == outcome.Failure {
			failure.count++
			return
		}
	}
	t.failures = append(t.failures, &failureTally{outcome.Failure, outcome.Message, 1})
}
