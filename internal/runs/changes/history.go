package changes

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/result"
)

const (
	mostRuns       = 366 // plotted
	mostTableRuns  = 8
	mostChartsEach = 24 // of effects, of values and of coefficients, for one model
)

// AddHistory sets current.Run.History: what changed since the last comparable run, and each verdict, figure and
// coefficient over time. The earlier runs come oldest first. The warnings are about the history itself.
func AddHistory(current *result.Result, earlier []*result.Result, warnings []result.Warning) {
	earlier = comparableRuns(current, earlier)
	runs := inOrder(current, earlier)
	since := result.Section{
		Name: "changes", Title: "Since the last run", Summary: "This is the first run in the history.",
		Content: new(content.Builder).Content(),
	}
	t := newTimeline(runs[max(0, len(runs)-mostRuns):])
	if before := baseline(current, earlier, runs); before != nil {
		label := before.Run.Started.UTC().Format("2006-01-02 15:04")
		if at := slices.Index(t.runs, before); at >= 0 {
			label = t.runName(at)
		}
		since = Diff(before, current).section(label)
	} else if len(earlier) > 0 {
		since.Summary = "No run in the history has an earlier " + current.Spec.HistoryOrder + "."
	}
	since.Warnings = append(since.Warnings, warnings...)
	if current.Run.History = []result.Section{since}; len(runs) == 1 {
		return
	}
	current.Run.Streaks = t.streaks()
	var names []string
	for i := range current.Models {
		names = append(names, outline.NameInSpec(&current.Models[i]))
	}
	for _, name := range slices.Compact(names) {
		current.Run.History = append(current.Run.History, t.section(name))
	}
}

func (c *Changes) section(since string) result.Section {
	var figures content.Builder
	if len(c.verdicts) > 0 {
		verdicts := figures.Table("verdicts", "Verdicts that changed", "Check",
			content.Verdict("old", "Was"), content.Verdict("new", "Is"), content.Text("change", "Change"))
		for _, v := range c.verdicts {
			maps.Copy(verdicts.Add(v.name).Texts, map[string]string{
				"old": string(v.old), "new": string(v.new), "change": string(v.direction),
			})
		}
	}
	c.causeTable(&figures)
	inputs := figures.Table("inputs", "Inputs", "Input", content.Text("change", "Change"))
	for _, in := range c.inputs {
		inputs.Add(in.name).Texts["change"] = cmp.Or(in.change, "same")
	}
	if len(c.figures) > 0 {
		columns := []result.Field{content.Real("old", "Was"), content.Real("new", "Is")}
		if slices.ContainsFunc(c.figures, func(f figureChange) bool { return !math.IsNaN(f.shift) }) {
			columns = append(columns, content.Real("shift", "Change in standard errors"))
		}
		moved := figures.Table("figures", "Figures that moved", "Figure", columns...)
		for _, f := range c.figures {
			moved.Add(f.name, []float64{f.old, f.new, f.shift}[:len(columns)]...)
		}
	}
	return result.Section{
		Name: "changes", Title: "Since the last run", Content: figures.Content(),
		Summary: fmt.Sprintf("Compared with the run of %s: %s", since, lowerFirst(c.verdictSentence())) + c.causeSentence(),
	}
}

func lowerFirst(sentence string) string { return strings.ToLower(sentence[:1]) + sentence[1:] }

const byTime = "Run (UTC)"

// runName is a run's label for a sentence, as in "month 2026-11".
func (t *timeline) runName(at int) string {
	if t.axis.Title == byTime {
		return t.axis.Categories[at]
	}
	return t.axis.Title + " " + t.axis.Categories[at]
}

// runLabels names runs by the parameters that vary between them, such as the month audited, or else
// by the coarsest time that tells them apart.
func runLabels(runs []*result.Result) (title string, labels []string) {
	var varying []string
	for _, name := range slices.Sorted(maps.Keys(runs[len(runs)-1].Spec.Params)) {
		if slices.ContainsFunc(runs, func(r *result.Result) bool {
			return r.Spec.Params[name] != runs[0].Spec.Params[name]
		}) {
			varying = append(varying, name)
		}
	}
	if order := runs[len(runs)-1].Spec.HistoryOrder; order != "" {
		varying = []string{order}
	}
	label := func(r *result.Result, layout string) string {
		var parts []string
		for _, name := range varying {
			parts = append(parts, r.Spec.Params[name])
		}
		return strings.TrimSpace(strings.Join(parts, ", ") + " " + r.Run.Started.UTC().Format(layout))
	}
	title = cmp.Or(strings.Join(varying, ", "), byTime)
	for _, layout := range []string{"", time.DateOnly, "2006-01-02 15:04", time.DateTime} {
		labels = labels[:0]
		for _, r := range runs {
			labels = append(labels, label(r, layout))
		}
		if distinct := slices.Compact(slices.Sorted(slices.Values(labels))); len(distinct) == len(runs) {
			return title, labels
		}
	}
	for i := range labels {
		labels[i] = fmt.Sprintf("%s #%d", labels[i], i+1)
	}
	return title, labels
}
