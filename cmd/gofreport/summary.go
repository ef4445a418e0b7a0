package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/runs"
	"github.com/gofreport/gofreport/result"
)

// What the terminal shows at most. The report has the rest.
const (
	mostFindings = 8
	mostWarnings = 20
)

const findingIndent = 2 + labelWidth + 2

// findingsOf lists the unfitted models and the checks that call for action, worst first.
func findingsOf(r *result.Result) (findings []result.Check) {
	for _, name := range unfitted(r) {
		findings = append(findings,
			result.Check{Verdict: result.Error, Name: name, Summary: "The model could not be fitted."})
	}
	for _, c := range r.Checks {
		if known := c.Accepted; known != nil && known.Expired {
			c.Summary += " Its acceptance ended on " + known.Until + "."
		} else if known != nil {
			c.Advice = "Accepted until " + known.Until + ": " + known.Reason
		}
		if c.Verdict.Compare(result.Pass) > 0 {
			findings = append(findings, c)
		}
	}
	slices.SortStableFunc(findings, func(a, b result.Check) int { return b.Verdict.Compare(a.Verdict) })
	return findings
}

func (c *console) printSummary(r *result.Result, report string) {
	rows := 0
	for _, d := range r.Data {
		rows += d.Rows
	}
	scope := fmt.Sprintf("%s, %s, %.2f s", content.Plural(len(r.Models), "model"), content.Plural(rows, "row"),
		r.Run.Seconds)
	c.printf("%s  %s\n\n", c.paint(bold, oneLine(r.Title)), c.paint(faint, "("+scope+")"))
	explained, findings := c.printCauses(r), findingsOf(r)
	for i, f := range findings {
		if slices.Contains(explained, f.Name) && f.Accepted == nil {
			findings[i].Advice = "" // it stands above
		}
	}
	c.printFindings(findings)
	for _, verdict := range []result.Verdict{result.Pass, result.Info, result.Skipped} {
		if names := checksWith(r, verdict); len(names) > 0 {
			c.printf("  %s  %s\n", c.label(verdict), c.wrap(content.List(names), findingIndent))
		}
	}
	for _, m := range r.Models {
		if m.Summary != "" && len(r.Checks) > 0 {
			c.printf("  %s  %s\n", c.label(m.Verdict), c.wrap(m.Name+": "+m.Summary, findingIndent))
		}
	}
	if len(r.Checks) > 0 {
		c.printf("\n")
	}
	if len(r.Run.History) > 0 {
		c.printf("History  %s\n", c.wrap(r.Run.History[0].Summary, len("History  ")))
	}
	c.printFooter(r.Verdict, tally(r), report)
}

func (c *console) printFindings(findings []result.Check) {
	margin := strings.Repeat(" ", findingIndent)
	for _, f := range findings[:min(len(findings), mostFindings)] {
		c.printf("  %s  %s\n%s%s\n", c.label(f.Verdict), c.paint(bold, oneLine(f.Name)), margin,
			c.wrap(f.Summary, findingIndent))
		if f.Advice != "" {
			c.printf("%s%s\n", margin, c.paint(faint, c.wrap(f.Advice, findingIndent)))
		}
	}
	if more := len(findings) - mostFindings; more > 0 {
		c.printf("%s… and %d more in the report\n", margin, more)
	}
}

func (c *console) printFooter(verdict result.Verdict, detail, page string) {
	c.printf("Verdict  %s: %s\nReport   %s\n", c.paint(verdictStyles[verdict], verdictWord(verdict)), detail,
		printable(page))
}

func checksWith(r *result.Result, verdict result.Verdict) (names []string) {
	for _, c := range r.Checks {
		if c.Verdict == verdict {
			names = append(names, c.Name)
		}
	}
	return names
}

func unfitted(r *result.Result) (names []string) {
	for _, m := range r.Models {
		if m.Status == result.StatusFailed {
			names = append(names, m.Name)
		}
	}
	return names
}

// tally counts the verdicts: "1 model not fitted, 1 failed, 3 passed".
func tally(r *result.Result) string {
	parts := content.Tally(r.Checks)
	if n := len(unfitted(r)); n > 0 {
		parts = slices.Insert(parts, 0, content.Plural(n, "model")+" not fitted")
	}
	return cmp.Or(strings.Join(parts, ", "), "no checks")
}

// printWarnings tells standard error what could not be computed, and what the data and the models warn of.
func (c *console) printWarnings(o *runs.Outcome) {
	prefix, warnings := o.Prefix(), slices.Clone(o.Warnings)
	var errs []string
	for _, d := range o.Result.Data {
		for _, w := range d.Warnings {
			warnings = append(warnings, "data "+d.Name+": "+w.Message)
		}
	}
	for _, m := range o.Result.Models {
		if m.Status == result.StatusFailed {
			errs = append(errs, "model "+m.Name+": "+m.Error)
		}
		for _, w := range m.Warnings {
			if w.Message != m.Error {
				warnings = append(warnings, "model "+m.Name+": "+w.Message)
			}
		}
	}
	for _, check := range o.Result.Checks {
		if check.Verdict == result.Error {
			errs = append(errs, "check "+check.Name+": "+check.Summary)
		}
		for _, w := range check.Warnings {
			if w.Code == "unscored_rows" {
				warnings = append(warnings, "check "+check.Name+": "+w.Message)
			}
		}
	}
	for _, message := range abridged(errs) {
		fmt.Fprintln(c.err, "error: "+oneLine(prefix+message))
	}
	for _, message := range abridged(warnings) {
		c.warnf("%s%s", prefix, message)
	}
}

func abridged(messages []string) []string {
	if len(messages) <= mostWarnings {
		return messages
	}
	return append(messages[:mostWarnings], fmt.Sprintf("and %d more in the report", len(messages)-mostWarnings))
}
