package engine

import (
	"slices"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// selection is what Options.Only picks: each of checks on each of models, and each of pairs.
// Where only models or only checks are named, the other list stands for all.
type selection struct {
	models, checks, pairs []string
}

// selectOnly removes the models and checks that were not picked, but for models that a picked
// check compares with.
func (p *plan) selectOnly(only []string) {
	if len(only) == 0 {
		return
	}
	picked := p.parseSelection(only)
	needed := slices.Clone(picked.models)
	for _, m := range p.models {
		m.checks = slices.DeleteFunc(m.checks, func(c *checkPlan) bool { return !picked.has(m, c) })
		for _, c := range m.checks {
			needed = append(needed, m.name.Value)
			for _, other := range c.needs.Models {
				needed = append(needed, other.Value)
			}
		}
	}
	p.models = slices.DeleteFunc(p.models, func(m *modelPlan) bool { return !slices.Contains(needed, m.name.Value) })
	anyCheck := slices.ContainsFunc(p.models, func(m *modelPlan) bool { return len(m.checks) > 0 })
	if !anyCheck && len(picked.checks) > 0 && len(p.problems) == 0 {
		p.problems.Addf(source.Pos{File: p.spec.File}, "--only: none of the picked models has a picked check")
	}
}

func (p *plan) parseSelection(only []string) selection {
	var valid, picked selection
	for _, m := range p.models {
		valid.models = append(valid.models, m.name.Value)
		for _, c := range m.checks {
			valid.checks = append(valid.checks, c.id.Value, c.check.Name)
			valid.pairs = append(valid.pairs, checkName(m.name.Value, c))
		}
	}
	slices.Sort(valid.checks)
	for _, name := range only {
		switch {
		case slices.Contains(valid.models, name):
			picked.models = append(picked.models, name)
		case slices.Contains(valid.checks, name):
			picked.checks = append(picked.checks, name)
		case slices.Contains(valid.pairs, name):
			picked.pairs = append(picked.pairs, name)
		default:
			names := slices.Concat(valid.models, slices.Compact(slices.Clone(valid.checks)), valid.pairs)
			p.problems.Addf(source.Pos{File: p.spec.File}, "--only: no model or check is named %q%s", name,
				source.Hint(name, names))
		}
	}
	return picked
}

func (s selection) has(m *modelPlan, c *checkPlan) bool {
	if slices.Contains(s.pairs, checkName(m.name.Value, c)) {
		return true
	}
	modelPicked := len(s.models) == 0 || slices.Contains(s.models, m.name.Value)
	checkPicked := len(s.checks) == 0 || slices.Contains(s.checks, c.id.Value) || slices.Contains(s.checks, c.check.Name)
	return modelPicked && checkPicked && len(s.models)+len(s.checks) > 0
}

func checkName(model string, c *checkPlan) string { return model + "/" + c.id.Value }
