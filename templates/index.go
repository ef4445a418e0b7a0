package templates

import (
	"cmp"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// Entry is one spec of several that were run together.
type Entry struct {
	Name   string
	Href   string         // the URL of its report, relative to the index page
	Result *result.Result // nil where the spec could not be run
	Error  string
}

type indexPage struct {
	frame
	Result   *result.Result // always nil, so that a footer can serve both pages
	Verdict  result.Verdict
	Headline string
	Entries  []entryView
	Written  string // when
	Filters  []indexFilter
}

// indexFilter is a list from which the reader picks one owner, tier or tag.
type indexFilter struct {
	Label  string
	Values []string
}

// label is a model's owner, its tier or one of its tags.
type label struct{ Kind, Value string }

var labelKinds = []string{"Owner", "Tier", "Tag"}

type entryView struct {
	Entry
	Verdict         result.Verdict
	Title, Headline string
	Worst           *finding
	Started, Only   string
	Labels          []label
	// Models holds each model's labels as JSON, since a filter asks for one model that has all that are picked.
	Models   string
	Accepted []finding
}

func newEntryView(entry Entry) entryView {
	view, r := entryView{Entry: entry, Verdict: result.Error, Title: entry.Name}, entry.Result
	if r == nil {
		return view
	}
	view.Title, view.Headline, view.Only = cmp.Or(r.Title, entry.Name), headline(r), strings.Join(r.Spec.Only, ", ")
	if entry.Error == "" {
		view.Verdict = r.Verdict
	}
	if !r.Run.Started.IsZero() {
		view.Started = r.Run.Started.UTC().Format(timeLayout)
	}
	if found := findings(r); len(found) > 0 {
		view.Worst = &found[0]
	}
	for i := range r.Checks {
		if c := &r.Checks[i]; c.Accepted != nil {
			view.Accepted = append(view.Accepted, finding{Name: c.Name, Aside: overrideNote(c)})
		}
	}
	var byModel [][]label
	for i := range r.Models {
		own := labelsOf(&r.Models[i])
		if !slices.ContainsFunc(byModel, func(other []label) bool { return slices.Equal(own, other) }) {
			byModel = append(byModel, own)
		}
		for _, l := range own {
			if !slices.Contains(view.Labels, l) {
				view.Labels = append(view.Labels, l)
			}
		}
	}
	encoded, _ := json.Marshal(byModel) // strings always encode
	view.Models = string(encoded)
	return view
}

func labelsOf(m *result.Model) []label {
	labels := []label{{"Owner", m.Owner}, {"Tier", m.Tier}}
	for _, tag := range m.Tags {
		labels = append(labels, label{"Tag", tag})
	}
	return slices.DeleteFunc(labels, func(l label) bool { return l.Value == "" })
}

func filtersOf(entries []entryView) (filters []indexFilter) {
	for _, kind := range labelKinds {
		var values []string
		for _, entry := range entries {
			for _, l := range entry.Labels {
				if l.Kind == kind {
					values = append(values, l.Value)
				}
			}
		}
		if len(values) > 0 {
			filters = append(filters, indexFilter{kind, slices.Compact(slices.Sorted(slices.Values(values)))})
		}
	}
	return filters
}

// Index writes a page that lists several reports, worst first.
func Index(w io.Writer, entries []Entry, options Options) error {
	f, err := newFrame("Model audits", options)
	if err != nil {
		return err
	}
	p := indexPage{frame: f, Verdict: result.Info, Written: time.Now().UTC().Format(timeLayout)}
	for _, entry := range entries {
		p.Entries = append(p.Entries, newEntryView(entry))
	}
	slices.SortStableFunc(p.Entries, func(a, b entryView) int { return b.Verdict.Compare(a.Verdict) })
	if len(entries) > 0 {
		p.Verdict = p.Entries[0].Verdict
	}
	if p.Headline, p.Filters = indexHeadline(p.Entries), filtersOf(p.Entries); len(p.Filters) > 0 {
		p.addScript(bundle("index.js"))
	}
	return execute(w, "index.html", p, p.scripts, options)
}

func indexHeadline(entries []entryView) string {
	var needAttention, broken, partial int
	for _, entry := range entries {
		if needsAttention(entry.Verdict) {
			needAttention++
		}
		if entry.Result == nil {
			broken++
		}
		if entry.Only != "" {
			partial++
		}
	}
	all := content.Plural(len(entries), "audit")
	headline := content.Whole(needAttention) + " of " + all + " need attention."
	switch {
	case broken > 0 && broken == len(entries):
		return "No audit could be run: " + content.Whole(broken) + " of " + content.Whole(broken) + " broken."
	case needAttention == 0:
		headline = "No fault was found in " + all + "."
	case needAttention == 1:
		headline = "1 of " + all + " needs attention."
	}
	if broken > 0 {
		headline += " " + content.Whole(broken) + " could not be run."
	}
	if partial > 0 {
		headline += " This was a partial run."
	}
	return headline
}
