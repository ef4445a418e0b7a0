package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// holm adjusts p-values so that rejecting those up to α errs anywhere with a chance of at most α
// (Holm 1979): the k-th smallest of m becomes the largest of (m − j + 1)·p₍ⱼ₎ over j ≤ k.
func holm(p []float64) []float64 {
	order := make([]int, len(p))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	adjusted := make([]float64, len(p))
	largest := 0.0
	for rank, i := range order {
		largest = max(largest, float64(len(p)-rank)*p[i])
		adjusted[i] = min(largest, 1)
	}
	return adjusted
}

// jury holds the adjusted p-values of one group's votes, and hands them out in the order cast.
type jury struct {
	alpha    float64
	size     int
	adjusted []float64
}

func (g *group) newJury(alpha float64) *jury {
	var p []float64
	for _, s := range g.subjects {
		for _, t := range s.trials {
			if t.finding == nil {
				continue
			}
			for _, vote := range t.finding.Votes {
				p = append(p, vote.P)
			}
		}
	}
	return &jury{alpha: alpha, size: len(p), adjusted: holm(p)}
}

// judge gives a finding its verdict, before severity and acceptance.
func (j *jury) judge(finding *check.Finding, c *result.Check) {
	c.Summary, c.Advice, c.Content = finding.Summary, finding.Advice, finding.Content()
	c.Verdict = cmp.Or(finding.Verdict, result.Info)
	if len(finding.Votes) == 0 {
		return
	}
	worst := 0
	for i, vote := range finding.Votes {
		c.Votes = append(c.Votes, j.count(vote))
		if order := c.Votes[i].Verdict.Compare(c.Votes[worst].Verdict); order > 0 ||
			order == 0 && weightier(vote, finding.Votes[worst]) {
			worst = i
		}
	}
	showAdjusted(c)
	vote, counted := finding.Votes[worst], c.Votes[worst]
	c.Values["effect"], c.Values["tolerance"] = result.Number(math.Abs(vote.Effect)), counted.Tolerance
	if counted.Verdict.Compare(c.Verdict) < 0 {
		return
	}
	c.Verdict = counted.Verdict
	switch {
	case counted.Verdict != result.Pass:
		c.Summary, c.Advice = explain(vote, counted)+alsoFound(finding.Votes, c.Votes, worst), vote.Advice
	case j.starved(vote):
		enough := content.Whole(int(math.Ceil(2 * float64(j.size) / j.alpha)))
		c.Verdict = result.Warn
		c.Summary = fmt.Sprintf("No simulation was as extreme as the data in the test %s, but %s are too few to reach the "+
			"adjusted level.",
			vote.Name, content.Whole(vote.Simulations))
		c.Advice = "Set simulations to " + enough + " or more."
		c.Warnings = append(c.Warnings, result.Warning{Code: "too_few_simulations", Message: c.Advice})
	case vote.P <= j.alpha:
		// Otherwise a path that leaves its band would seem to contradict the verdict.
		c.Summary += fmt.Sprintf(" Taken alone, %q would be significant (%s), but not as one of the model's %d tests "+
			"(adjusted %s).",
			vote.Name, content.PValue(vote.P), j.size, content.PValue(float64(counted.Adjusted)))
	}
}

// count takes the next adjusted p-value. An effect that is not known is never within tolerance.
func (j *jury) count(vote check.Vote) result.Vote {
	adjusted := j.adjusted[0]
	j.adjusted = j.adjusted[1:]
	verdict := result.Fail
	if adjusted > j.alpha {
		verdict = result.Pass
	} else if math.Abs(vote.Effect) <= vote.Tolerance {
		verdict = result.Warn
	}
	return result.Vote{
		Name: vote.Name, P: result.Number(vote.P), Adjusted: result.Number(adjusted),
		Effect: result.Number(vote.Effect), Tolerance: result.Number(vote.Tolerance), Verdict: verdict,
	}
}

func weightier(a, b check.Vote) bool {
	return a.P < b.P || a.P == b.P && math.Abs(a.Effect) > math.Abs(b.Effect)
}

// starved reports whether a simulated p-value is the smallest that its draws allow.
func (j *jury) starved(vote check.Vote) bool {
	return vote.Simulations > 0 && vote.P*float64(vote.Simulations+1) < 1.5
}

func explain(vote check.Vote, counted result.Vote) string {
	summary := fmt.Sprintf("%s (adjusted %s).", strings.TrimSuffix(vote.Summary, "."),
		content.PValue(float64(counted.Adjusted)))
	if counted.Verdict == result.Warn {
		summary += fmt.Sprintf(" The effect, %s, is within the tolerance of %s.", content.Figure(math.Abs(vote.Effect)),
			content.Figure(vote.Tolerance))
	}
	return summary
}

// alsoFound names the other significant tests that have something else to say than the worst.
func alsoFound(votes []check.Vote, counted []result.Vote, worst int) string {
	var names []string
	for i, vote := range votes {
		if counted[i].Verdict != result.Pass && vote.Summary != votes[worst].Summary {
			names = append(names, vote.Name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	return " Also significant: " + content.List(names) + "."
}

// showAdjusted adds the column p_adjusted to the table "tests", after its last p-value.
func showAdjusted(c *result.Check) {
	const table, column = "tests", "p_adjusted"
	adjusted := map[string]result.Number{}
	for _, vote := range c.Votes {
		adjusted[vote.Name] = vote.Adjusted
	}
	rows := c.Tables[table]
	if !slices.ContainsFunc(rows, func(row result.Row) bool { _, voted := adjusted[row.Name]; return voted }) {
		return
	}
	for _, row := range rows {
		row.Numbers[column] = result.Number(math.NaN())
		if p, voted := adjusted[row.Name]; voted {
			row.Numbers[column] = p
		}
	}
	for i, layout := range c.Layout.Tables {
		if layout.Key != table {
			continue
		}
		at := len(layout.Columns)
		for k, field := range layout.Columns {
			if field.Style == result.StyleP {
				at = k + 1
			}
		}
		c.Layout.Tables[i].Columns = slices.Insert(slices.Clone(layout.Columns), at, content.P(column, "Adjusted p"))
	}
}

// limit lowers a warning or failure to the mildest of the severities that apply.
func limit(c *result.Check, severities ...string) {
	for _, severity := range severities {
		most := result.Verdict(severity)
		if alarm := c.Verdict == result.Warn || c.Verdict == result.Fail; alarm && most != "" && c.Verdict.Compare(most) > 0 {
			c.Verdict, c.Severity = most, most
		}
	}
}

func worse(a, b result.Verdict) result.Verdict {
	if b.Compare(a) > 0 {
		return b
	}
	return a
}
