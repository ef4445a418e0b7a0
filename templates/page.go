package templates

import (
	"html/template"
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
	Findings, MoreFindings []finding
	Cautions, MoreCautions []caution
	Grid                   *grid
	Notes                  template.HTML
	History, Sections      []sectionView
	Models                 []modelView
	Data                   []dataView
	Provenance             []fact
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
	Checks  []checkView
}

type checkView struct {
	*result.Check
	Anchor, Heading, Aside string
	Notes                  template.HTML
	Figures                figures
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
}

func newPage(r *result.Result, options Options) (*page, error) {
	f, err := newFrame(title(r), options)
	if err != nil {
		return nil, err
	}
	c := &composer{links: newAnchors()}
	p := &page{
		frame: f, Result: r, Headline: headline(r), Scope: scope(r), Notes: c.notes.render(r.Notes),
		Provenance: provenance(r),
	}
	p.History = c.sections("history", r.Run.History)
	p.Sections = c.sections("section", r.Sections)
	p.Models = c.models(r)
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
	found, warned := findings(p.Result), cautions(p.Result)
	for i, f := range found {
		if found[i].Anchor = links.of("model", f.Model); !f.unfitted {
			found[i].Anchor = links.of("check", f.Name)
		}
	}
	for i, w := range warned {
		kind := "model"
		if w.data {
			kind = "data"
		}
		warned[i].Anchor = links.of(kind, w.Name)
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
		views = append(views, sectionView{s, anchor, c.notes.render(s.Notes), c.figures(&s.Content, s.Name, anchor)})
	}
	return views
}

func (c *composer) models(r *result.Result) (views []modelView) {
	checks := checksByModel(r)
	for i := range r.Models {
		m := &r.Models[i]
		view := modelView{Model: m, Anchor: c.links.of("model", m.Name), Facts: modelFacts(m), Notes: c.notes.render(m.Notes)}
		view.Figures = c.figures(&m.Content, m.Name, view.Anchor)
		if m.Status == result.StatusFailed {
			view.Failure = failure(m.Error)
			view.Figures.Warnings = nil
			for _, w := range m.Warnings {
				if w.Message == "" || !strings.Contains(m.Error, strings.TrimSuffix(w.Message, ".")) {
					view.Figures.Warnings = append(view.Figures.Warnings, w)
				}
			}
		}
		for _, check := range checks[m.Name] {
			view.Checks = append(view.Checks, c.check(check, view.Anchor))
		}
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

func (c *composer) check(check *result.Check, model string) checkView {
	view := checkView{
		Check: check, Anchor: c.links.of("check", check.Name), Heading: checkTitle(check), Aside: overrideNote(check),
		Notes: c.notes.render(check.Notes),
	}
	content := withVotes(check)
	view.Figures = c.figures(&content, check.Name, model)
	return view
}
