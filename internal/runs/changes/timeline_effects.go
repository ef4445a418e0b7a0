package changes

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

const mostEffectLines = 4

// effectCharts follows each test of a check through the runs. Tests share a chart where they share
// a tolerance, since only then are their effects on one scale.
func (t *timeline) effectCharts(latest *result.Check) (charts []result.Chart) {
	rest := slices.Clone(latest.Votes)
	for len(rest) > 0 {
		first := rest[0]
		var names []string
		rest = slices.DeleteFunc(rest, func(v result.Vote) bool {
			alike := cmp.Compare(v.Tolerance, first.Tolerance) == 0
			if alike {
				names = append(names, v.Name)
			}
			return alike
		})
		chart := t.effectChart(latest.Name, names, first.Tolerance)
		if len(charts) > 0 {
			chart.Name, chart.Title = chart.Name+":"+first.Name, chart.Title+": "+first.Name
		}
		charts = append(charts, chart)
	}
	return charts
}

func (t *timeline) effectChart(check string, tests []string, tolerance result.Number) result.Chart {
	chart := result.Chart{
		Name: "effect:" + check, Title: "Effect of " + check, X: t.axis, Y: result.Axis{Title: "Effect"},
		Reading: "The size of each test's departure in each run. A test fails where it is both significant and beyond the " +
			"tolerance.",
		Guides: []result.Guide{{}, {Label: "tolerance", At: tolerance}},
	}
	if len(tests) > mostEffectLines {
		least := t.leastP(check)
		slices.SortStableFunc(tests, func(a, b string) int { return cmp.Compare(least[a], least[b]) })
		chart.Note = fmt.Sprintf("Shows the %d of %d tests that reached the smallest p.", mostEffectLines, len(tests))
		tests = tests[:mostEffectLines]
	}
	var marks []mark
	for group, test := range tests {
		line := result.Series{Name: test, Mark: result.MarkLine, Group: group}
		for at, c := range t.checks[check] {
			if vote := findVote(c, test); vote != nil && !math.IsNaN(float64(vote.Effect)) {
				line.X, line.Y = append(line.X, float64(at)), append(line.Y, float64(vote.Effect))
				marks = append(marks, mark{at, float64(vote.Effect), vote.Verdict})
			}
		}
		chart.Series = append(chart.Series, line)
	}
	if slices.ContainsFunc(marks, func(m mark) bool { return m.height < 0 }) {
		chart.Guides = append(chart.Guides, result.Guide{Label: "tolerance", At: -tolerance})
	}
	chart.Series = append(chart.Series, byVerdict(marks)...)
	return chart
}

// leastP gives the smallest p that each test of a check had in any run.
func (t *timeline) leastP(check string) map[string]result.Number {
	least := map[string]result.Number{}
	for _, c := range t.checks[check] {
		if c == nil {
			continue
		}
		for _, vote := range c.Votes {
			if p, seen := least[vote.Name]; !seen || vote.P < p {
				least[vote.Name] = vote.P
			}
		}
	}
	return least
}

// findVote is nil where the check is, or has no such test.
func findVote(c *result.Check, name string) *result.Vote {
	if c != nil {
		if at := slices.IndexFunc(c.Votes, func(v result.Vote) bool { return v.Name == name }); at >= 0 {
			return &c.Votes[at]
		}
	}
	return nil
}

// effectChange compares the test that decides the newer check with the same test in the older one.
func effectChange(older, newer *result.Check) figureChange {
	change := figureChange{
		newer.Name + " effect", content.Number(older.Values, "effect"), content.Number(newer.Values, "effect"), math.NaN(),
	}
	at := slices.IndexFunc(newer.Votes, func(v result.Vote) bool { return math.Abs(float64(v.Effect)) == change.new })
	if at < 0 {
		return change
	}
	deciding := newer.Votes[at]
	if len(newer.Votes) > 1 {
		change.name += " (" + deciding.Name + ")"
	}
	change.old, change.new = math.NaN(), float64(deciding.Effect)
	if was := findVote(older, deciding.Name); was != nil {
		change.old = float64(was.Effect)
	}
	return change
}
