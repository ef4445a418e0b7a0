package audit

import (
	"slices"

	"github.com/gofreport/gofreport/internal/specfile/source"
)

// selection is what Options.Only picks: each of checks on each of models, and each of pairs.
// Where only models or only checks are named, the other list stands for all.
type selection struct {
	models, checks, pairs []string
}

// selectOnly removes the models and checks that were not picked, except the models that a picked
// check compares with.
func (p *Plan) selectOnly(only []string) {
	if len(only) == 0 {
		return
	}
	picked := p.parseSelection(only)
	p.picked = &picked
	needed := slices.Clone(picked.models)
	for _, m := range p.Models {
		picked.apply(m)
		for _, c := range m.Checks {
			needed = append(needed, m.Name.Value)
			for _, other := range c.needs.Models {
				needed = append(needed, other.Value)
			}
		}
	}
	p.Models = slices.DeleteFunc(p.Models, func(m *Model) bool { return !slices.Contains(needed, m.Name.Value) })
	anyCheck := slices.ContainsFunc(p.Models, func(m *Model) bool { return len(m.Checks) > 0 })
	if !anyCheck && len(picked.checks) > 0 && len(p.Problems) == 0 {
		p.Problems.Addf(source.Pos{File: p.Spec.File}, "--only: none of the picked models has a picked check")
	}
}

func (p *Plan) parseSelection(only []string) selection {
	var valid, picked selection
	for _, m := range p.Models {
		valid.models = append(valid.models, m.Name.Value)
		for _, c := range m.Checks {
			valid.checks = append(valid.checks, c.id.Value, c.Check.Name)
			valid.pairs = append(valid.pairs, checkName(m.Name.Value, c))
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
			p.Problems.Addf(source.Pos{File: p.Spec.File}, "--only: no model or check is named %q%s", name,
				source.Hint(name, names))
		}
	}
	return picked
}

// apply removes a model's checks that were not picked. A nil selection picks all.
func (s *selection) apply(m *Model) {
	if s == nil {
		return
	}
	var read []*Check // by the rules that are picked
	for _, c := range m.Checks {
		if c.rule != nil && s.has(m, c) {
			read = append(read, c.rule.checksOf(m)...)
		}
	}
	m.Checks = slices.DeleteFunc(m.Checks, func(c *Check) bool { return !s.has(m, c) && !slices.Contains(read, c) })
}

func (s *selection) has(m *Model, c *Check) bool {
	if slices.Contains(s.pairs, checkName(m.Name.Value, c)) {
		return true
	}
	modelPicked := len(s.models) == 0 || slices.Contains(s.models, m.Name.Value)
	checkPicked := len(s.checks) == 0 || slices.Contains(s.checks, c.id.Value) || slices.Contains(s.checks, c.Check.Name)
	return modelPicked && checkPicked && len(s.models)+len(s.checks) > 0
}

func checkName(model string, c *Check) string { return model + "/" + c.id.Value }
