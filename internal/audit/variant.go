package audit

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

// Keys are some of a model's keys, each as one line of YAML. In a change, an empty value removes its key.
type Keys map[string]string

// text is the keys as a YAML mapping.
func (k Keys) text() string {
	var text strings.Builder
	for _, key := range slices.Sorted(maps.Keys(k)) {
		if k[key] != "" {
			fmt.Fprintf(&text, "%s: %s\n", key, k[key])
		}
	}
	return text.String()
}

// Keys lists the keys of the model's type, those that it inherits through "from" included.
func (m *Model) Keys() Keys { return maps.Clone(m.keys) }

// Name is the instance's name in the result.
func (s *Instance) Name() string { return s.name }

// Model is the instance's model.
func (s *Instance) Model() *Model { return s.model }

// Data is the rows that the instance was given.
func (s *Instance) Data() *table.Table { return s.data }

// Fit is the instance's fit, once it has one.
func (s *Instance) Fit() model.Fit { return s.fit }

// About names the family, link and method of an instance that was set up.
func (s *Instance) About() model.About { return s.prepared.About() }

// FirstError is the reason of the first check that could not be computed, or nil.
func (s *Instance) FirstError() error {
	for _, t := range s.runs {
		if t.err != nil {
			return t.err
		}
	}
	return nil
}

// Variant fits or freezes the instance's model with some keys changed, on the given rows.
func (s *Instance) Variant(ctx context.Context, changes Keys, data *table.Table) (*Instance, error) {
	v := &Instance{audit: s.audit, name: s.name, segment: s.segment, data: data}
	err := guard.Run(func() (err error) {
		if v.model, err = s.model.with(changes); err != nil {
			return err
		}
		var whole *Instance
		if v.segment != nil && v.model.frozen != nil && v.model.Entry.From == nil {
			whole = &Instance{model: v.model, data: s.audit.Tables[v.model.Data.Name.Value]}
			if err := whole.setUp(nil); err != nil {
				return err
			}
		}
		if err = v.setUp(whole); err == nil && v.fit == nil {
			v.fit, err = v.prepared.Fit(ctx)
		}
		return err
	})
	return v, err
}

// with plans the model as a spec with the changed keys would. It keeps the listed checks that still serve it, and
// gets the default ones of its new type.
func (m *Model) with(changes Keys) (*Model, error) {
	entry := withoutKeys(m.Entry, changes)
	merged := m.Keys()
	maps.Copy(merged, changes)
	if err := keys.FromText(merged.text(), &entry); err != nil {
		return nil, err
	}
	scratch := *m.plan
	scratch.Problems = nil
	scratch.readResult = func(source.Text) (*result.Result, string, error) {
		return &result.Result{Models: slices.Clone(m.frozen.stored)}, m.frozen.path, nil
	}
	changed := scratch.PlanModel(keys.Entry[outline.Model]{Name: m.Name, Value: entry})
	if len(scratch.Problems) > 0 {
		return nil, scratch.Problems.Err()
	}
	changed.plan, changed.defaults = m.plan, m.defaults
	for _, c := range m.Checks {
		if c.rule != nil || c.listed() && changed.servedBy(c.Check) {
			changed.Checks = append(changed.Checks, c)
		}
	}
	changed.addDefaultChecks()
	m.plan.picked.apply(changed)
	return changed, nil
}

// withoutKeys clears the keys that change, and all those of the model's type.
func withoutKeys(entry outline.Model, changes Keys) outline.Model {
	entry.Rest = keys.Rest{}
	for key := range changes {
		switch key {
		case "type":
			entry.Type = source.Text{}
		case "coefficients":
			entry.Coefficients = nil
		case "parameters":
			entry.Parameters = nil
		case "from":
			entry.From = nil
		case "predicted":
			entry.Predicted = source.Text{}
		}
	}
	return entry
}

// Recheck runs a variant's checks, and gives the verdict that it would have in the spec. Its votes are adjusted
// together with those that the model's other segments cast.
func (s *Instance) Recheck(ctx context.Context, key random.Key, now time.Time) (result.Verdict, error) {
	quick := *s.audit
	quick.WantRows = false
	quick.VotesOnly = !slices.ContainsFunc(s.model.Checks, func(c *Check) bool { return c.rule != nil })
	s.audit = &quick
	if err := guard.Run(func() error {
		s.figures = s.fit.Describe()
		return s.validateChecks()
	}); err != nil {
		return result.Error, err
	}
	at := slices.IndexFunc(quick.groups, func(g *group) bool { return g.model.Name.Value == s.model.Name.Value })
	all := &group{instances: []*Instance{s}}
	for _, other := range quick.groups[at].instances {
		if other.name != s.name {
			all.instances = append(all.instances, other)
		}
	}
	s.runs = slices.DeleteFunc(s.newRuns(len(all.instances)), func(t *checkRun) bool {
		return quick.VotesOnly && t.check.Check.Descriptive && !t.check.Check.Warns
	})
	if err := parallel.Each(ctx, len(s.runs), func(i int) error {
		s.runs[i].run(ctx, key)
		return nil
	}); err != nil {
		return result.Error, err
	}
	alone := &group{model: s.model, instances: []*Instance{s}}
	decided, tests := all.adjust(quick.Alpha)
	alone.assign(decided, tests)
	return alone.verdict(now), nil
}

// verdict is that of a group of one. It passes over the rules whose figures the model does not have.
func (g *group) verdict(now time.Time) result.Verdict {
	results := g.results()
	of := &results[0]
	for _, c := range g.model.Checks {
		if c.rule == nil {
			continue
		}
		if found := c.rule.decide(*of, g.model.plan.Spec.Values); found.Verdict != result.Error {
			of.checks, of.planned = append(of.checks, found), append(of.planned, c)
		}
	}
	models, _ := g.model.plan.reportGroup(g, results, now)
	return models[0].Verdict
}

// LostChecks lists the checks that the spec names for an earlier model, but that do not serve this one.
func (m *Model) LostChecks(earlier *Model) (ids []string) {
	for _, c := range earlier.Checks {
		if c.listed() && !slices.Contains(m.Checks, c) {
			ids = append(ids, c.id.Value)
		}
	}
	return ids
}
