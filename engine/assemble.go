package engine

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// header is a result with what the spec and the data say, and nothing fitted.
func (a *audit) header() *result.Result {
	spec := a.spec
	return &result.Result{
		Format: result.Format, Verdict: result.Info, Title: spec.Title, Notes: spec.Notes, Seed: spec.Seed, Alpha: spec.Alpha,
		Spec: result.Spec{File: filepath.Base(spec.File.Path), SHA256: spec.SHA256, Text: spec.Text, Params: spec.Values},
		Data: append([]result.Data{}, a.described...), Models: []result.Model{}, Checks: []result.Check{},
	}
}

func (a *audit) result(now time.Time) *result.Result {
	r := a.header()
	for _, g := range a.groups {
		models, checks := a.judgeGroup(g, now)
		for _, m := range models {
			r.Verdict = worse(r.Verdict, m.Verdict)
		}
		r.Models, r.Checks = append(r.Models, models...), append(r.Checks, checks...)
		if g.plan.entry.By.Given() {
			r.Sections = append(r.Sections, g.segmentSummary(models, checks))
		}
	}
	return r
}

func (a *audit) judgeGroup(g *group, now time.Time) (models []result.Model, checks []result.Check) {
	jury := g.newJury(a.spec.Alpha)
	for _, s := range g.subjects {
		m := s.result()
		for _, t := range s.trials {
			c := t.result(jury)
			limit(&c, t.plan.entry.Severity, g.plan.entry.Severity)
			a.accept(&c, checkName(g.plan.name.Value, t.plan), now)
			m.Verdict = worse(m.Verdict, c.Verdict)
			checks = append(checks, c)
		}
		models = append(models, m)
	}
	return models, checks
}

func (s *subject) result() result.Model {
	plan := s.plan
	m := result.Model{
		Name: s.name, Type: string(plan.kind), Data: plan.data.name.Value, Formula: strings.TrimSpace(plan.formula.Value),
		Keys: plan.keys, Frozen: plan.frozen != nil, Segment: s.segment, Notes: plan.entry.Notes,
		Status: result.StatusOK, Verdict: result.Info, Content: s.figures,
	}
	if s.prepared != nil {
		about := s.prepared.About()
		m.Family, m.Link, m.Method = about.Family, about.Link, about.Method
	}
	if m.Frozen {
		m.Method = "frozen, from " + plan.frozen.origin
	}
	if s.err != nil {
		var failed content.Builder
		if failure, ok := errors.AsType[*model.Failure](s.err); ok {
			failed.Warn(failure.Code, "%s", failure.Message)
		}
		m.Status, m.Verdict, m.Error, m.Content = result.StatusFailed, result.Error, message(s.err), failed.Content()
	}
	warnings := append([]result.Warning{}, s.warnings...)
	if s.frame != nil {
		m.Encoding, warnings = s.frame.Encoding, append(warnings, s.frame.Warnings...)
	}
	m.Warnings = append(warnings, m.Warnings...)
	return m
}

func (t *trial) result(jury *jury) result.Check {
	check := t.plan.check
	c := result.Check{
		Name: t.name(), Model: t.subject.name, Check: check.Name,
		Title: check.Title, Question: check.Help.Question, Notes: t.plan.entry.Notes,
	}
	if t.err != nil {
		c.Verdict, c.Content = result.Error, new(content.Builder).Content()
		c.Summary = "The check could not be computed: " + strings.TrimSuffix(message(t.err), ".") + "."
		return c
	}
	jury.judge(t.finding, &c)
	return c
}

// message is an error's text without places, which depend on where the spec was run from.
func message(err error) string {
	var problems source.Problems
	problems.Add(source.Pos{}, err)
	messages := make([]string, len(problems))
	for i, problem := range problems {
		messages[i] = problem.Message
	}
	return strings.Join(slices.Compact(messages), "; ")
}
