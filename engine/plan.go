package engine

import (
	"path/filepath"
	"slices"

	"github.com/gofreport/gofreport/internal/data/dataset"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/catalog"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/study"
)

// plan is a spec with every name resolved and every option decoded. It has read no data.
// What is wrong is left out of it, so that the rest can still be checked.
type plan struct {
	spec      *outline.Spec
	data      []*dataPlan
	models    []*modelPlan
	accepted  []acceptance
	study     *study.Options // nil where the spec has none
	scenarios []*scenarioPlan
	problems  source.Problems
}

type dataPlan struct {
	name    source.Text
	notes   string
	options *dataset.Options // nil where they are wrong
	need    dataset.Need
	used    bool // by a selected model or check
}

type modelPlan struct {
	name    source.Text
	entry   outline.Model
	kind    model.Type
	formula source.Text
	keys    map[string]string // the type's own, as YAML
	options model.Options     // nil where the model is wrong
	recipe  frame.Recipe
	data    *dataPlan
	frozen  *frozenPlan // nil for a model that is fitted
	checks  []*checkPlan
	// byDefault says that checks lists candidates, of which each fit gets those that suit it.
	byDefault bool
}

func newPlan(spec *outline.Spec, only []string) *plan {
	p := &plan{spec: spec, problems: slices.Clone(spec.Problems)}
	if len(spec.Data) == 0 && !spec.Study.Given() && len(p.problems) == 0 {
		p.problems.Addf(source.Pos{File: spec.File, Line: 1, Column: 1}, `the spec needs "data"`)
	}
	for _, entry := range spec.Data {
		p.data = append(p.data, p.planData(entry))
	}
	for _, entry := range spec.Models {
		p.models = append(p.models, p.planModel(entry))
	}
	p.planChecks()
	p.planAcceptances()
	p.planStudy()
	p.selectOnly(only)
	for _, m := range p.models {
		p.planColumns(m)
	}
	if len(only) > 0 {
		p.data = slices.DeleteFunc(p.data, func(d *dataPlan) bool { return !d.used })
	}
	return p
}

func (p *plan) planData(entry keys.Entry[outline.Data]) *dataPlan {
	d := &dataPlan{name: entry.Name, notes: entry.Value.Notes, need: dataset.Need{Dir: p.spec.Dir, Params: p.spec.Values}}
	options := keys.Defaults(&dataset.Options{})
	if !p.problems.Add(entry.Name.Pos, keys.DecodeRest(entry.Value.Rest, options)) {
		d.options = options
	}
	return d
}

func (p *plan) planModel(entry keys.Entry[outline.Model]) *modelPlan {
	m := &modelPlan{
		name: entry.Name, entry: entry.Value, formula: entry.Value.Formula, kind: model.Type(entry.Value.Type.Value),
	}
	m.data = p.dataOf(m)
	if p.problems.Add(m.name.Pos, p.planFrozen(m)) {
		return m
	}
	if !m.formula.Given() {
		p.problems.Addf(m.name.Pos, "model %q needs a formula", m.name.Value)
		return m
	}
	if m.kind == "" {
		m.kind = model.Type(formula.Guess(m.formula.Value))
	}
	options := catalog.NewOptions(m.kind)
	if options == nil {
		p.problems.Addf(m.entry.Type.Pos, "model %q has the unknown type %q", m.name.Value, m.kind)
		return m
	}
	// A wrong key does not hide a wrong formula: the rest is checked with that key at its default.
	wrongKeys := p.problems.Add(m.name.Pos, m.decodeKeys(options))
	recipe, err := options.Recipe(m.formula)
	if err != nil {
		if !wrongKeys {
			p.problems.Add(m.name.Pos, err)
		}
		return m
	}
	recipe.Predicted = m.entry.Predicted
	m.options, m.recipe = options, recipe
	return m
}

// decodeKeys fills a type's options: from the stored model where there is one, then from the spec.
func (m *modelPlan) decodeKeys(options model.Options) error {
	m.keys = map[string]string{}
	if m.frozen != nil {
		if err := m.frozen.inherit(options, m.keys); err != nil {
			return err
		}
	}
	m.entry.Rest.CopyTo(m.keys)
	return keys.DecodeRest(m.entry.Rest, options)
}

func (p *plan) dataOf(m *modelPlan) *dataPlan {
	switch {
	case m.entry.Data.Given():
		return p.findData(m.entry.Data)
	case len(p.data) == 1:
		return p.data[0]
	case len(p.data) > 1:
		p.problems.Addf(m.name.Pos, `model %q needs "data", as there are several data sets%s`, m.name.Value,
			source.Hint("", p.spec.Data.Names()))
	}
	return nil
}

func (p *plan) findData(name source.Text) *dataPlan {
	for _, d := range p.data {
		if d.name.Value == name.Value {
			return d
		}
	}
	p.problems = append(p.problems, source.Unknown(name, "data set", p.spec.Data.Names()))
	return nil
}

func (p *plan) findModel(name source.Text) *modelPlan {
	for _, m := range p.models {
		if m.name.Value == name.Value {
			return m
		}
	}
	p.problems = append(p.problems, source.Unknown(name, "model", p.spec.Models.Names()))
	return nil
}

// planColumns tells each data set which of its columns a model and its checks read.
func (p *plan) planColumns(m *modelPlan) {
	if m.options == nil || m.data == nil {
		return
	}
	columns, all, err := m.recipe.Columns()
	if p.problems.Add(m.name.Pos, err) {
		m.options = nil
		return
	}
	if m.entry.By.Given() {
		by, err := frame.ExprColumns(m.entry.By)
		p.problems.Add(m.entry.By.Pos, err)
		columns = append(columns, by...)
	}
	m.data.require(columns, all)
	for _, c := range m.checks {
		read, err := c.columns(m.recipe)
		p.problems.Add(c.id.Pos, err)
		m.data.require(read, false)
		if c.data != nil {
			c.data.require(slices.Concat(columns, read), all)
		}
	}
}

func (d *dataPlan) require(columns []string, all bool) {
	d.used = true
	d.need.All = d.need.All || all
	for _, column := range columns {
		if !slices.Contains(d.need.Columns, column) {
			d.need.Columns = append(d.need.Columns, column)
		}
	}
}

func (p *plan) resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(p.spec.Dir, path)
}
