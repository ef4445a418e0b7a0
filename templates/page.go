package templates

import (
	"html/template"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/result"
)

// The summary shows this many findings and cautions, and folds the rest away.
const (
	mostFindingsOpen = 6
	mostCautionsOpen = 4
)

// page is what page.html is given.
type page struct {
	frame
	Result                 *result.Result
	Headline, Scope        string
	Causes, MoreCauses     []causeView
	Findings, MoreFindings []finding
	Cautions, MoreCautions []caution
	Grid                   *grid
	Notes                  template.HTML
	History, Sections      []sectionView
	Models                 []modelView
	Data                   []dataView
	Provenance             []fact
	Index                  string // the address of the page that lists this report
	Licences               string // of the scripts in the page
}

type sectionView struct {
	*result.Section
	Anchor  string
	Notes   template.HTML
	Figures figures
}

type modelView struct {
	*result.Model
	Anchor  string
	Facts   []fact
	Failure string
	Notes   template.HTML
	Figures figures
	Causes  []causeView
	// Checks has first those that need attention, then those that describe, and last those that are folded. Findings is
	// the first of these groups, and Others the rest.
	Checks, Findings, Others []checkView
}

// fact is a labelled text.
type fact struct {
	Label, Text string
	Code        bool
}

// composer holds what the parts of one page share.
type composer struct {
	links          *anchors
	notes          notes
	tables, charts int // so far, for their numbers
	drawn          []*chartView
	modelAnchors   map[string]string
	streaks        []result.Streak
}

func newPage(r *result.Result, options Options) (*page, error) {
	f, err := newFrame(title(r), options)
	if err != nil {
		return nil, err
	}
	c := &composer{links: newAnchors(), modelAnchors: map[string]string{}, streaks: r.Run.Streaks}
	for i := range r.Models {
		c.modelAnchors[r.Models[i].Name] = c.links.of("model", r.Models[i].Name)
	}
	p := &page{
		frame: f, Result: r, Headline: headline(r), Scope: scope(r), Notes: c.notes.render(r.Notes),
		Provenance: provenance(r), Index: options.Index,
	}
	// Figures are numbered in the order of the page.
	first := min(1, len(r.Run.History))
	p.History = c.sections("history", r.Run.History[:first])
	p.Sections = c.sections("section", r.Sections)
	p.Models = c.models(r)
	p.History = append(p.History, c.sections("history", r.Run.History[first:])...)
	for i := range r.Data {
		p.Data = append(p.Data, c.data(&r.Data[i]))
	}
	p.summarize(c.links)
	if err := encodeCharts(c.drawn); err != nil {
		return nil, err
	}
	p.addScripts(c.charts > 0)
	if c.charts > 0 {
		p.Licences = bundle("echarts/NOTICE", "echarts/LICENSE", "echarts/LICENSE-d3")
	}
	return p, nil
}

func (p *page) summarize(links *anchors) {
	p.Causes, p.MoreCauses = fold(leadingCauses(p.Result, links), mostCausesOpen)
	found, warned := pointToCauses(p.Result, findings(p.Result)), cautions(p.Result)
	for i, f := range found {
		if found[i].Anchor = links.of("model", f.Model); !f.unfitted {
			found[i].Anchor = links.of("check", f.Name)
		}
	}
	for i, w := range warned {
		if warned[i].Anchor = links.of(w.kind, w.Name); w.kind == "history" {
			warned[i].Anchor = p.History[0].Anchor
		}
	}
	p.Findings, p.MoreFindings = fold(found, mostFindingsOpen)
	p.Cautions, p.MoreCautions = fold(warned, mostCautionsOpen)
	p.Grid = newGrid(p.Result, links)
}

// fold never hides a single item, which would take as much room folded.
func fold[T any](items []T, most int) (open, folded []T) {
	if len(items) <= most+1 {
		return items, nil
	}
	return items[:most], items[most:]
}

func (c *composer) sections(kind string, sections []result.Section) (views []sectionView) {
	for i := range sections {
		s := &sections[i]
		anchor := c.links.fresh(kind, s.Name)
		views = append(views, sectionView{s, anchor, c.notes.render(s.Notes), c.figures(&s.Content, s.Name, nil)})
	}
	return views
}

func (c *composer) models(r *result.Result) (views []modelView) {
	checks := checksByModel(r)
	for i := range r.Models {
		m := &r.Models[i]
		view := modelView{Model: m, Anchor: c.links.of("model", m.Name), Facts: modelFacts(m), Notes: c.notes.render(m.Notes)}
		view.Causes = c.diagnosis(r, &view)
		own := checks[m.Name]
		slices.SortStableFunc(own, func(a, b *result.Check) int { return placeOf(a) - placeOf(b) })
		for len(own) > 0 && needsAttention(own[0].Verdict) {
			view.Findings, own = append(view.Findings, c.check(own[0], &view, detailOf(r, m, own[0]))), own[1:]
		}
		figures := m.Content
		if m.Segment != nil && !needsAttention(m.Verdict) {
			figures.Charts = nil
		}
		view.Figures = c.figures(&figures, m.Name, &view)
		if m.Status == result.StatusFailed {
			view.Failure = failure(m.Error)
			view.Figures.Warnings = nil
			for _, w := range m.Warnings {
				if w.Message == "" || !strings.Contains(m.Error, strings.TrimSuffix(w.Message, ".")) {
					view.Figures.Warnings = append(view.Figures.Warnings, w)
				}
			}
		}
		for _, check := range own {
			view.Others = append(view.Others, c.check(check, &view, detailOf(r, m, check)))
		}
		view.Checks = slices.Concat(view.Findings, view.Others)
		views = append(views, view)
	}
	return views
}

func checksByModel(r *result.Result) map[string][]*result.Check {
	checks := map[string][]*result.Check{}
	for i := range r.Checks {
		checks[r.Checks[i].Model] = append(checks[r.Checks[i].Model], &r.Checks[i])
	}
	return checks
}
