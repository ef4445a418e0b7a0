package audit

import (
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/verdict"
	"github.com/gofreport/gofreport/result"
)

// Header is a result with what the spec and the data say, and nothing fitted.
func (p *Plan) Header(data []result.Data) *result.Result {
	spec := p.Spec
	return &result.Result{
		Format: result.Format, Verdict: result.Info, Title: spec.Title, Notes: spec.Notes, Seed: spec.Seed, Alpha: spec.Alpha,
		Spec: result.Spec{
			File: filepath.Base(spec.File.Path), SHA256: spec.SHA256, Text: spec.Text, Params: spec.Values,
			HistoryOrder: spec.HistoryOrder.Value,
		},
		Data: append([]result.Data{}, data...), Models: []result.Model{}, Checks: []result.Check{},
	}
}

// Report is the result of an audit that has run. The time decides whether an accepted finding has expired.
func (p *Plan) Report(a *Audit, data []result.Data, now time.Time) *result.Result {
	r := p.Header(data)
	results := make([][]instanceResult, len(a.groups))
	for i, g := range a.groups {
		results[i] = g.results()
		for k, s := range g.instances {
			results[i][k].model.Groupings = s.plottedClusters(results[i][k].checks)
		}
	}
	p.applyRules(a.groups, results)
	for i, g := range a.groups {
		models, checks := p.reportGroup(g, results[i], now)
		for _, m := range models {
			r.Verdict = verdict.Worse(r.Verdict, m.Verdict)
		}
		r.Models, r.Checks = append(r.Models, models...), append(r.Checks, checks...)
		if g.model.Entry.By.Given() {
			r.Sections = append(r.Sections, g.segmentSummary(models, checks))
		}
	}
	return r
}

func (g *group) results() (results []instanceResult) {
	for _, s := range g.instances {
		of := instanceResult{model: s.result()}
		for _, t := range s.runs {
			of.checks, of.planned = append(of.checks, t.result(g.tests)), append(of.planned, t.check)
		}
		results = append(results, of)
	}
	return results
}

// reportGroup applies severity and acceptances to a group's findings, and gives each model its verdict.
func (p *Plan) reportGroup(
	g *group, results []instanceResult, now time.Time,
) (models []result.Model, checks []result.Check) {
	for _, of := range results {
		m := of.model
		for k, c := range of.checks {
			for _, severity := range []string{of.planned[k].entry.Severity, g.model.Entry.Severity} {
				if limited := verdict.Limit(c.Verdict, result.Verdict(severity)); limited != c.Verdict {
					c.Verdict, c.Severity = limited, limited
				}
			}
			p.accept(&c, checkName(g.model.Name.Value, of.planned[k]), now)
			m.Verdict = verdict.Worse(m.Verdict, c.Verdict)
			checks = append(checks, c)
		}
		if m.Status == result.StatusOK && !slices.ContainsFunc(of.checks, hasVotes) {
			m.Verdict, m.Summary = verdict.Untested(m.Verdict), nothingTested
		}
		models = append(models, m)
	}
	models[0].Warnings = append(models[0].Warnings, p.unusedAcceptances(g)...)
	return models, checks
}

func hasVotes(c result.Check) bool { return len(c.Votes) > 0 }

func (s *Instance) result() result.Model {
	m := result.Model{
		Name: s.name, Type: s.model.Type.Name, Data: s.model.Data.Name.Value,
		Formula: strings.TrimSpace(s.model.Formula.Value),
		Keys:    s.model.keys, Frozen: s.model.frozen != nil, Segment: s.segment, Notes: s.model.Entry.Notes,
		TypeTitle: s.model.Type.Singular(),
		Owner:     s.model.Entry.Owner, Tier: s.model.Entry.Tier, Tags: s.model.Entry.Tags,
		Status: result.StatusOK, Verdict: result.Info, Content: s.figures,
	}
	if s.prepared != nil {
		about := s.prepared.About()
		m.Family, m.Link, m.Method = about.Family, about.Link, about.Method
	}
	if m.Frozen {
		m.Method, m.FrozenSHA256 = "frozen, from "+s.model.frozen.origin, s.frozenDigest()
		if entry := s.model.Entry; entry.From != nil && len(entry.Coefficients) > 0 {
			m.Method += ", with " + content.List(entry.Coefficients.Names()) + " as in the spec"
		}
	}
	if s.err != nil {
		var failed content.Builder
		if failure, ok := errors.AsType[*model.Failure](s.err); ok {
			failed.Warn(failure.Code, "%s", failure.Message)
		}
		m.Status, m.Verdict, m.Error, m.Content = result.StatusFailed, result.Error, Message(s.err), failed.Content()
	}
	warnings := append([]result.Warning{}, s.warnings...)
	if s.frame != nil {
		m.Encoding, warnings = s.frame.Encoding, append(warnings, s.frame.Warnings...)
		m.References = s.frame.References
	}
	m.Warnings = append(warnings, m.Warnings...)
	return m
}

func (t *checkRun) result(tests int) result.Check {
	check := t.check.Check
	c := result.Check{
		Name: t.name(), Model: t.instance.name, Check: check.Name,
		Title: check.Title, Question: check.Help.Question, Notes: t.check.entry.Notes,
	}
	if t.err != nil {
		c.Verdict, c.Content = result.Error, new(content.Builder).Content()
		c.Summary = "The check could not be computed: " + strings.TrimSuffix(Message(t.err), ".") + "."
		return c
	}
	conclude(&c, t.finding, t.votes, tests, t.instance.audit.Alpha)
	return c
}

// Message is an error's text without file positions, which depend on where the spec was run from.
func Message(err error) string {
	var problems source.Problems
	problems.Add(source.Pos{}, err)
	messages := make([]string, len(problems))
	for i, problem := range problems {
		messages[i] = problem.Message
	}
	return strings.Join(slices.Compact(messages), "; ")
}

// showAdjusted adds the column p_adjusted to the table of tests, after its last p-value.
func showAdjusted(c *result.Check) {
	const column = "p_adjusted"
	table := c.TestsTable()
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
