package audit

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/verdict"
	"github.com/gofreport/gofreport/result"
)

const nothingTested = "Nothing was tested: no check cast a vote, so the audit cannot tell whether the model fits."

// conclude writes a finding into its check's result, with the verdict before severity and acceptance. The votes are
// the finding's, adjusted as part of the model's tests.
func conclude(c *result.Check, finding *check.Finding, votes []result.Vote, tests int, alpha float64) {
	c.Summary, c.Advice, c.Content = finding.Summary, finding.Advice, finding.Content()
	own := cmp.Or(finding.Verdict, result.Info)
	if c.Verdict = own; len(votes) == 0 {
		return
	}
	worst := verdict.Worst(votes)
	vote, counted := finding.Votes[worst], votes[worst]
	c.Votes, c.Verdict = votes, verdict.OfCheck(own, counted, vote.Simulations)
	c.Values["effect"], c.Values["tolerance"] = result.Number(math.Abs(vote.Effect)), counted.Tolerance
	showAdjusted(c)
	switch {
	case counted.Verdict.Compare(own) < 0: // the check's own summary stands
	case counted.Verdict != result.Pass:
		c.Summary, c.Advice = explain(vote, counted)+alsoFound(finding.Votes, votes, worst), vote.Advice
	case verdict.TooFewSimulations(counted, vote.Simulations):
		c.Summary = fmt.Sprintf(
			"No simulation was as extreme as the data in the test %s, but %s are too few to reach the adjusted level.",
			vote.Name, content.Whole(vote.Simulations))
		c.Advice = "Set simulations to " + content.Whole(int(math.Ceil(2*float64(tests)/alpha))) + " or more."
		c.Warnings = append(c.Warnings, result.Warning{Code: "too_few_simulations", Message: c.Advice})
	case vote.P <= alpha:
		// Without this sentence, a path that leaves its band would seem to contradict the verdict.
		c.Summary += fmt.Sprintf(
			" Taken alone, %q would be significant (%s), but not as one of the model's %d tests (adjusted %s).",
			vote.Name, content.PValue(vote.P), tests, content.PValue(float64(counted.Adjusted)))
	}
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
