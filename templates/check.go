package templates

import (
	"cmp"
	"html/template"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

const (
	votesTable = "votes cast"
	// A finding shows this many charts and folds the rest away.
	mostChartsOpen = 4
)

type checkView struct {
	*result.Check
	Anchor, Heading, Aside string
	Notes                  template.HTML
	// Folded says that the check is one line until it is opened.
	Folded bool
	// Abridged says that some of its figures are left to results.json.
	Abridged bool
	Figures  figures
}

// detail says how much of a check the page shows. results.json has all of it.
type detail int

const (
	everything detail = iota
	noCharts
	sentenceOnly
)

func (c *composer) check(check *result.Check, model *modelView, shown detail) checkView {
	view := checkView{
		Check: check, Anchor: c.links.of("check", check.Name), Heading: checkTitle(check), Aside: aside(check, c.streaks),
		Notes: c.notes.render(check.Notes), Folded: isFolded(check),
	}
	content := withVotes(check)
	content.Charts = significantFirst(check)
	view.Abridged = shown != everything && len(content.Charts)+len(content.Tables) > 0
	switch shown {
	case noCharts:
		content.Charts = nil
	case sentenceOnly:
		content = result.Content{Warnings: content.Warnings}
	}
	view.Figures = c.figures(&content, check.Name, model)
	if needsAttention(check.Verdict) {
		view.Figures.OpenCharts, view.Figures.MoreCharts = fold(view.Figures.Charts, mostChartsOpen)
	}
	view.Figures.ChartsFirst = len(check.Votes) > 0
	return view
}

func isFolded(c *result.Check) bool { return c.Verdict == result.Pass || c.Verdict == result.Skipped }

// significantFirst moves the charts of the significant votes to the front, the most significant first. A vote's chart
// has its name, alone or after a colon.
func significantFirst(c *result.Check) []result.Chart {
	least := func(chart result.Chart) float64 {
		p := 1.0
		for _, v := range c.Votes {
			if v.Verdict != result.Pass && (chart.Name == v.Name || strings.HasSuffix(chart.Name, ":"+v.Name)) {
				p = min(p, float64(v.P))
			}
		}
		return p
	}
	charts := slices.Clone(c.Charts)
	slices.SortStableFunc(charts, func(a, b result.Chart) int { return cmp.Compare(least(a), least(b)) })
	return charts
}

// withVotes returns a check's content with one table of its tests, which takes in the votes.
func withVotes(c *result.Check) result.Content {
	content := c.Content
	if len(c.Votes) == 0 {
		return content
	}
	layout := result.TableLayout{Title: "Tests that decide the verdict", RowLabel: "Test"}
	var rows []result.Row
	content.Tables, content.Layout.Tables = maps.Clone(c.Tables), slices.Clone(c.Layout.Tables)
	if at := ownTests(c); at >= 0 {
		layout = c.Layout.Tables[at]
		for _, row := range c.Tables[c.TestsTable()] {
			rows = append(rows, result.Row{Name: row.Name, Numbers: maps.Clone(row.Numbers), Texts: maps.Clone(row.Texts)})
		}
		content.Layout.Tables = slices.Delete(content.Layout.Tables, at, at+1)
		delete(content.Tables, c.TestsTable())
	}
	layout.Key, layout.Columns = votesTable, voteColumns(layout.Columns, effectStyle(&c.Layout))
	for _, v := range c.Votes {
		at := slices.IndexFunc(rows, func(row result.Row) bool { return row.Name == v.Name })
		if at < 0 {
			at, rows = len(rows), append(rows, result.Row{Name: v.Name})
		}
		rows[at].Texts = merged(rows[at].Texts, map[string]string{"vote": string(v.Verdict)})
		rows[at].Numbers = merged(rows[at].Numbers, map[string]result.Number{
			"vote p": v.P, "p_adjusted": v.Adjusted, "vote effect": v.Effect, "tolerance": v.Tolerance,
		})
	}
	if slices.ContainsFunc(c.Votes, func(v result.Vote) bool {
		return v.Verdict == result.Pass && math.Abs(float64(v.Effect)) > float64(v.Tolerance)
	}) {
		layout.Note = strings.TrimSpace(layout.Note +
			" An effect beyond the tolerance counts only where the adjusted p shows that it is more than chance.")
	}
	layout.Columns = withoutRepeats(layout.Columns, rows)
	content.Tables = merged(content.Tables, map[string][]result.Row{votesTable: rows})
	content.Layout.Tables = append(content.Layout.Tables, layout)
	return content
}

func merged[V any](into, more map[string]V) map[string]V {
	if into == nil {
		return more
	}
	maps.Copy(into, more)
	return into
}

// ownTests finds the layout of the check's table of tests, if that has a row for some vote.
func ownTests(c *result.Check) int {
	voted := slices.ContainsFunc(c.Tables[c.TestsTable()], func(row result.Row) bool {
		return slices.ContainsFunc(c.Votes, func(v result.Vote) bool { return v.Name == row.Name })
	})
	return slices.IndexFunc(c.Layout.Tables, func(t result.TableLayout) bool { return voted && t.Key == c.TestsTable() })
}

// voteColumns puts the verdict first, so that a phone shows it, and the rest of a vote last.
func voteColumns(own []result.Field, effect result.Style) []result.Field {
	own = slices.DeleteFunc(slices.Clone(own), func(f result.Field) bool {
		return f.Key == "p_adjusted" || f.Key == "tolerance"
	})
	return slices.Concat([]result.Field{{Key: "vote", Label: "Verdict", Style: result.StyleVerdict}}, own, []result.Field{
		{Key: "vote p", Label: "p", Style: result.StyleP}, {Key: "p_adjusted", Label: "Adjusted p", Style: result.StyleP},
		{Key: "vote effect", Label: "Effect", Style: effect}, {Key: "tolerance", Label: "Tolerance", Style: effect},
	})
}

// withoutRepeats leaves out the votes' p and effect where one of the check's own columns has the same numbers.
func withoutRepeats(columns []result.Field, rows []result.Row) []result.Field {
	return slices.DeleteFunc(slices.Clone(columns), func(ofVote result.Field) bool {
		return strings.HasPrefix(ofVote.Key, "vote ") && slices.ContainsFunc(columns, func(own result.Field) bool {
			return !strings.HasPrefix(own.Key, "vote") && own.Key != "p_adjusted" && own.Key != "tolerance" &&
				!slices.ContainsFunc(rows, func(row result.Row) bool {
					value := content.Number(row.Numbers, ofVote.Key)
					return !math.IsNaN(value) && value != content.Number(row.Numbers, own.Key)
				})
		})
	})
}

// effectStyle is a percentage where the check itself writes its effect as one.
func effectStyle(layout *result.Layout) result.Style {
	fields := slices.Clone(layout.Values)
	for _, table := range layout.Tables {
		fields = append(fields, table.Columns...)
	}
	if slices.ContainsFunc(fields, func(f result.Field) bool {
		return f.Key == "effect" && f.Style == result.StylePercent
	}) {
		return result.StylePercent
	}
	return ""
}

// placeOf orders a model's checks: the worst first, then those that describe, then those that are folded.
func placeOf(c *result.Check) int {
	switch {
	case needsAttention(c.Verdict):
		return -c.Verdict.Compare(result.Pass)
	case !isFolded(c):
		return 0
	case c.Verdict == result.Pass:
		return 1
	}
	return 2
}

// detailOf keeps a report of many segments small. A segment that passes has no charts. Beyond a few segments, only the
// checks that need attention have figures.
func detailOf(r *result.Result, m *result.Model, c *result.Check) detail {
	const fewModels = 12
	switch {
	case m.Segment == nil || needsAttention(c.Verdict):
		return everything
	case len(r.Models) > fewModels:
		return sentenceOnly
	case !needsAttention(m.Verdict):
		return noCharts
	}
	return everything
}
