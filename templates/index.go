package templates

import (
	"cmp"
	"io"
	"slices"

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
}

type entryView struct {
	Entry
	Verdict         result.Verdict
	Title, Headline string
	Worst           *finding
}

// Index writes a page that lists several reports, worst first.
func Index(w io.Writer, entries []Entry, options Options) error {
	f, err := newFrame("Model audits", options)
	if err != nil {
		return err
	}
	p := indexPage{frame: f, Verdict: result.Info}
	needAttention := 0
	for _, entry := range entries {
		view := entryView{Entry: entry, Verdict: result.Error, Title: entry.Name}
		if r := entry.Result; r != nil {
			view.Title, view.Headline = cmp.Or(r.Title, entry.Name), headline(r)
			if entry.Error == "" {
				view.Verdict = r.Verdict
			}
			if found := findings(r); len(found) > 0 {
				view.Worst = &found[0]
			}
		}
		if needsAttention(view.Verdict) {
			needAttention++
		}
		p.Entries = append(p.Entries, view)
	}
	slices.SortStableFunc(p.Entries, func(a, b entryView) int { return b.Verdict.Compare(a.Verdict) })
	if len(entries) > 0 {
		p.Verdict = p.Entries[0].Verdict
	}
	switch all := content.Plural(len(entries), "audit"); needAttention {
	case 0:
		p.Headline = "No fault was found in " + all + "."
	case 1:
		p.Headline = "1 of " + all + " needs attention."
	default:
		p.Headline = content.Whole(needAttention) + " of " + all + " need attention."
	}
	return execute(w, "index.html", p, nil, options)
}
