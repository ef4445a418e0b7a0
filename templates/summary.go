package templates

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// finding is a check, or a model that could not be fitted, that needs a reader's attention.
type finding struct {
	Verdict                result.Verdict
	Name                   string // of the check or the model
	Model, Title           string
	Summary, Advice, Aside string
	Anchor                 string
	unfitted               bool
}

// findings come worst first, and otherwise in the order of the spec.
func findings(r *result.Result) []finding {
	var found []finding
	for _, m := range r.Models {
		if m.Status == result.StatusFailed {
			found = append(found, finding{
				Verdict: result.Error, Name: m.Name, Model: m.Name, Title: "Not fitted", Summary: failure(m.Error), unfitted: true,
			})
		}
	}
	for i := range r.Checks {
		if c := &r.Checks[i]; needsAttention(c.Verdict) {
			found = append(found, finding{
				Verdict: c.Verdict, Name: c.Name, Model: c.Model, Title: checkTitle(c), Summary: c.Summary, Advice: c.Advice,
				Aside: aside(c, r.Run.Streaks),
			})
		}
	}
	slices.SortStableFunc(found, func(a, b finding) int { return b.Verdict.Compare(a.Verdict) })
	for i := len(found) - 1; i > 0; i-- {
		if found[i].Advice != "" && found[i].Advice == found[i-1].Advice {
			found[i].Advice = "As above."
		}
	}
	return found
}

func checkID(c *result.Check) string { return strings.TrimPrefix(c.Name, c.Model+"/") }

// checkTitle adds the id where the spec gives one, since a model may run a check twice.
func checkTitle(c *result.Check) string {
	id := checkID(c)
	if c.Title == "" || id == c.Check {
		return cmp.Or(c.Title, id)
	}
	return c.Title + " (" + id + ")"
}

// aside says since when a finding has stood, and how the spec changed its verdict.
func aside(c *result.Check, streaks []result.Streak) string {
	at := slices.IndexFunc(streaks, func(s result.Streak) bool { return s.Check == c.Name })
	if at < 0 {
		return overrideNote(c)
	}
	since := "New in this run."
	if s := streaks[at]; s.Runs > 1 {
		state := map[result.Verdict]string{result.Warn: "Warning", result.Fail: "Failing", result.Error: "In error"}
		since = fmt.Sprintf("%s since %s (%s).", state[s.Verdict], s.Since, content.Plural(s.Runs, "run"))
	}
	return strings.TrimSpace(since + " " + overrideNote(c))
}

// overrideNote says how the spec changed a verdict.
func overrideNote(c *result.Check) string {
	var parts []string
	if c.Severity != "" {
		parts = append(parts, fmt.Sprintf("The spec limits this verdict to %s.", c.Severity))
	}
	switch accepted := c.Accepted; {
	case accepted == nil:
	case accepted.Expired:
		parts = append(parts, fmt.Sprintf("Its acceptance ended on %s: %s", accepted.Until, withFullStop(accepted.Reason)))
	case accepted.Exceeded && accepted.UpTo != nil:
		parts = append(parts, fmt.Sprintf("Its effect has grown beyond the accepted %s: %s",
			content.Figure(float64(*accepted.UpTo)), withFullStop(accepted.Reason)))
	case accepted.UpTo != nil:
		parts = append(parts, fmt.Sprintf("Accepted until %s, up to an effect of %s: %s", accepted.Until,
			content.Figure(float64(*accepted.UpTo)), withFullStop(accepted.Reason)))
	default:
		parts = append(parts, fmt.Sprintf("Accepted until %s: %s", accepted.Until, withFullStop(accepted.Reason)))
	}
	return strings.Join(parts, " ")
}

// withFullStop ends a text with a full stop, unless it has one.
func withFullStop(text string) string {
	text = strings.TrimSpace(text)
	if text == "" || strings.ContainsAny(text[len(text)-1:], ".!?") {
		return text
	}
	return text + "."
}

// failure leads into an error's text, which may start with a name whose case matters.
func failure(reason string) string {
	if first, _ := utf8.DecodeRuneInString(reason); reason == "" || unicode.IsUpper(first) {
		return strings.TrimSpace("The model could not be fitted. " + withFullStop(reason))
	}
	return "The model could not be fitted: " + withFullStop(reason)
}

func tally(r *result.Result) map[result.Verdict]int {
	counts := map[result.Verdict]int{}
	for i := range r.Checks {
		counts[r.Checks[i].Verdict]++
	}
	return counts
}

// headline is the whole audit in a sentence.
func headline(r *result.Result) string {
	counts, unfitted := tally(r), 0
	for i := range r.Models {
		if r.Models[i].Status == result.StatusFailed {
			unfitted++
		}
	}
	var parts []string
	if unfitted > 0 {
		parts = append(parts, content.Plural(unfitted, "model")+" could not be fitted")
	}
	for _, kind := range []struct {
		verdict   result.Verdict
		one, many string
	}{
		{result.Error, "could not be computed", "could not be computed"},
		{result.Fail, "fails", "fail"},
		{result.Warn, "gives a warning", "give warnings"},
	} {
		if n := counts[kind.verdict]; n == 1 {
			parts = append(parts, "1 check "+kind.one)
		} else if n > 1 {
			parts = append(parts, content.Plural(n, "check")+" "+kind.many)
		}
	}
	switch {
	case len(parts) == 1 && unfitted+counts[result.Error]+counts[result.Fail] == 0:
		return "No check fails, but " + parts[0] + "."
	case len(parts) > 0:
		return content.List(parts) + "."
	case len(r.Checks) > 0 && len(untested(r)) == max(len(r.Models), 1):
		return "Nothing was tested: no check cast a vote."
	case counts[result.Pass] > 0 && len(untested(r)) > 0:
		return "No check found a fault, but nothing was tested on " + content.List(untested(r)) + "."
	case counts[result.Pass] > 0:
		return "No check found a fault."
	case len(r.Checks) > 0:
		return "No check had anything to judge."
	case len(r.Models) > 0:
		return "No check was run."
	case len(r.Sections) == 1 && r.Sections[0].Summary != "":
		return r.Sections[0].Summary
	}
	return ""
}

// untested names the models on which no check cast a vote.
func untested(r *result.Result) (names []string) {
	for i := range r.Models {
		if r.Models[i].Summary != "" {
			names = append(names, r.Models[i].Name)
		}
	}
	return names
}

// scope says how much was audited, and with what outcome.
func scope(r *result.Result) string {
	if len(r.Checks) == 0 {
		return ""
	}
	return fmt.Sprintf("%s on %s: %s.", content.Plural(len(r.Checks), "check"), content.Plural(len(r.Models), "model"),
		strings.Join(content.Tally(r.Checks), ", "))
}

// caution is a warning about a data set, a model or the history.
type caution struct {
	Name, Message, Anchor string
	kind                  string // of the part of the page that has it
}

func cautions(r *result.Result) (all []caution) {
	for _, d := range r.Data {
		for _, w := range d.Warnings {
			all = append(all, caution{Name: d.Name, Message: w.Message, kind: "data"})
		}
	}
	for i := range r.Models {
		if m := &r.Models[i]; m.Status != result.StatusFailed {
			for _, w := range m.Warnings {
				all = append(all, caution{Name: m.Name, Message: w.Message, kind: "model"})
			}
		}
	}
	for _, section := range r.Run.History {
		for _, w := range section.Warnings {
			all = append(all, caution{Name: "history", Message: w.Message, kind: "history"})
		}
	}
	return all
}

func title(r *result.Result) string { return cmp.Or(r.Title, r.Spec.File, "Model audit") }
