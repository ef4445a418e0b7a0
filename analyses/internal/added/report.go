package added

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// MostVotes is the most votes that one check casts, so that a wide model's pairs do not use up all of alpha.
const MostVotes = 30

// Keys are the spec keys that every test of added columns has. A check's options embed them.
type Keys struct {
	Tolerance float64 `key:"tolerance" min:"0" default:"0.1" doc:"The largest effect that only warns: the root mean square change in the linear predictor, as a share of its standard deviation."`
}

// Report is what a check says of its tests.
type Report struct {
	Keys
	Tests []*Test
	// Among counts the tests that Tests were chosen from, which the adjustment allows for; 0 where they are all.
	Among int
	// Title and RowLabel head the table. Fault is what the check looks for, with its article.
	Title, RowLabel, Fault string
	Note                   string // ends the table's note
	// Passed is the summary where no vote is significant, given the names that were tested.
	Passed func(names []string) string
	// Explain gives a test's causes. Where detailed is set it also gives its sentences and its chart.
	Explain func(k int, detailed bool) Explanation
}

// Explanation is the reader's side of a test.
type Explanation struct {
	Cause           check.Cause
	Same            string
	Summary, Advice string
	Charts          []result.Chart
}

// Finding tabulates the tests and casts their votes. It is nil where no test could be made.
//
// Of more than MostVotes tests only those with the smallest p vote, each with its p multiplied by the number of tests
// for each vote. That is Bonferroni's inequality with less weight on each test, so every one of them is allowed for.
func (t *Tester) Finding(r Report) *check.Finding {
	const mostCharts, worthAChart = 6, 0.01
	var made []int
	var names []string
	var detectable []float64
	for k, test := range r.Tests {
		if test.Tested() {
			made, names = append(made, k), append(names, test.Name)
			if !math.IsNaN(test.Detectable) && !math.IsInf(test.Detectable, 0) {
				detectable = append(detectable, test.Detectable)
			}
		}
	}
	if len(made) == 0 {
		return nil
	}
	finding := &check.Finding{Summary: r.Passed(names)}
	among := max(r.Among, len(r.Tests)) - len(r.Tests) + len(made)
	finding.Value(content.Count("tests", "Tests"), float64(among))
	if slices.Sort(detectable); len(detectable) > 0 {
		median := detectable[len(detectable)/2]
		finding.Value(content.Percent("detectable", "Smallest effect that would probably be caught"), median)
		if median > r.Tolerance {
			finding.Summary += " " + t.couldHaveMissed(r.Fault, median)
		}
	}

	voting := slices.Clone(made)
	slices.SortStableFunc(voting, func(a, b int) int {
		return cmp.Or(cmp.Compare(r.Tests[a].P, r.Tests[b].P), cmp.Compare(r.Tests[b].Statistic, r.Tests[a].Statistic))
	})
	voting = voting[:min(len(voting), MostVotes)]
	factor := float64(among) / float64(len(voting))
	table := finding.Table("tests", r.Title, r.RowLabel, content.Count("df", "df"), content.Real("statistic", "χ²"),
		content.P("p", "p"), content.Percent("effect", "Effect"), content.Percent("detectable", "Detectable"))
	table.Note(t.tableNote(among, len(voting)) + r.Note)
	for _, k := range made {
		test, rank := r.Tests[k], slices.Index(voting, k)
		table.Add(test.Name, float64(test.DF), test.Statistic, test.P, test.Effect, test.Detectable)
		if rank < 0 {
			continue
		}
		p := min(test.P*factor, 1)
		drawn := !t.pass.VotesOnly && (rank == 0 || rank < mostCharts && p <= worthAChart)
		e := r.Explain(k, drawn || p <= t.pass.Alpha) // no other vote is ever quoted
		if drawn {
			finding.Chart(e.Charts...)
		}
		finding.Votes = append(finding.Votes, check.Vote{
			Name: test.Name, P: p, Effect: test.Effect, Tolerance: r.Tolerance, Summary: e.Summary, Advice: e.Advice,
			Causes: []check.Cause{e.Cause}, Same: e.Same,
		})
	}
	return finding
}
