package audit

import (
	"maps"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/catalog"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Plan is a spec with every name resolved and every option decoded. It has read no data.
// Whatever is wrong is listed in Problems and left out, so that the rest can still be validated.
type Plan struct {
	Spec     *outline.Spec
	Data     []*DataSet
	Models   []*Model
	Problems source.Problems

	readResult  ResultReader
	declared    []*Model // Models before any selection
	predictions []prediction
	picked      *selection // nil where the whole spec runs
}

// ResultReader loads the results file that a model's "from" names. It also returns the path with its parameters
// filled in, for messages.
type ResultReader func(path source.Text) (stored *result.Result, expanded string, err error)

// DataSet says which columns of a data set the audit reads.
type DataSet struct {
	Name    source.Text
	Columns []string
	All     bool // every column is read
	used    bool // by a selected model or check
	// incomplete says that a column of predictions that it needs is wrong.
	incomplete bool
}

// Model is one model of the spec, with its keys decoded and its checks.
type Model struct {
	Name    source.Text
	Entry   outline.Model
	Type    *model.Type
	Formula source.Text
	Options model.Options // nil where the model is wrong
	Recipe  frame.Recipe
	Data    *DataSet
	Checks  []*Check

	plan   *Plan
	keys   Keys        // the type's own
	frozen *frozenPlan // nil for a model that is fitted
	// defaults is the entry that gives it the default checks; nil where it has only those that are listed.
	defaults *outline.Check
	inCycle  bool // of predict(), which has been reported
}

// FrozenAt says in words where a frozen model's parameters come from. It is empty for a model that is fitted.
func (m *Model) FrozenAt() string {
	if m.frozen == nil {
		return ""
	}
	return m.frozen.origin
}

// NewPlan resolves a spec's models, checks and accepted findings. Select completes it.
func NewPlan(spec *outline.Spec, readResult ResultReader) *Plan {
	p := &Plan{Spec: spec, Problems: slices.Clone(spec.Problems), readResult: readResult}
	if len(spec.Data) == 0 && !spec.Study.Given() && len(p.Problems) == 0 {
		p.Problems.Addf(source.Pos{File: spec.File, Line: 1, Column: 1}, `the spec needs "data"`)
	}
	for _, entry := range spec.Data {
		p.Data = append(p.Data, &DataSet{Name: entry.Name})
	}
	for _, entry := range spec.Models {
		p.Models = append(p.Models, p.PlanModel(entry))
	}
	p.declared = slices.Clone(p.Models)
	p.planChecks()
	p.planRules()
	p.checkAcceptances()
	if order := spec.HistoryOrder; order.Given() && !slices.Contains(spec.Params.Names(), order.Value) {
		p.Problems = append(p.Problems, source.Unknown(order, "parameter", spec.Params.Names()))
	}
	return p
}

// Select keeps the models and checks that only names (all, where it is empty), and lists the columns that they read.
func (p *Plan) Select(only []string) {
	p.selectOnly(only)
	for _, m := range p.Models {
		p.planColumns(m)
	}
	for _, m := range p.Models {
		p.planPredictionsOf(m)
	}
	if len(only) > 0 {
		p.Data = slices.DeleteFunc(p.Data, func(d *DataSet) bool { return !d.used })
	}
}

// PlanModel decodes a model's keys. It gives the model no checks, and does not add it to the plan.
func (p *Plan) PlanModel(entry keys.Entry[outline.Model]) *Model {
	m := &Model{Name: entry.Name, Entry: entry.Value, Formula: entry.Value.Formula, plan: p, keys: Keys{}}
	if stated := m.Entry.Type; stated.Given() && !slices.Contains(catalog.Names(), stated.Value) {
		p.Problems = append(p.Problems, source.Unknown(stated, "type", catalog.Names()))
		m.Entry.Type = source.Text{}
	}
	m.Data = p.dataOf(m)
	if p.Problems.Add(m.Name.Pos, p.planFrozen(m)) {
		return m
	}
	if !m.Formula.Given() {
		p.Problems.Addf(m.Name.Pos, "model %q needs a formula", m.Name.Value)
		return m
	}
	stated := m.Entry.Type.Value
	if m.Entry.From != nil {
		stated = m.frozen.stored[0].Type
		maps.Copy(m.keys, m.frozen.stored[0].Keys)
	}
	m.Entry.Rest.CopyTo(m.keys)
	if refusal := catalog.Refusal(m.keys); refusal != "" {
		p.Problems.Addf(m.Name.Pos, "model %q: %s", m.Name.Value, refusal)
		return m
	}
	if m.Type = catalog.Recognize(stated, m.Formula.Value, m.keys); m.Type == nil {
		p.Problems.Addf(m.Entry.Type.Pos, "model %q has the unknown type %q", m.Name.Value, stated)
		return m
	}
	// A wrong key does not hide a wrong formula: the rest is checked with that key at its default.
	options := m.Type.NewOptions()
	wrongKeys := p.Problems.Add(m.Name.Pos, m.decodeKeys(options))
	recipe, err := options.Recipe(m.Formula)
	if err != nil {
		if !wrongKeys {
			p.Problems.Add(m.Name.Pos, err)
		}
		return m
	}
	if recipe.Predicted = m.Entry.Predicted; m.Entry.Score.Given() {
		recipe.Predicted = m.Entry.Score
		m.Type, options = model.WithScore(m.Type, options)
	}
	recipe.Candidates = m.Entry.Candidates
	m.Options, m.Recipe = options, recipe
	return m
}

// decodeKeys fills a type's options: from the stored model where there is one, then from the spec.
func (m *Model) decodeKeys(options model.Options) error {
	if m.frozen != nil {
		if err := m.frozen.inherit(options); err != nil {
			return err
		}
	}
	return keys.DecodeRest(m.Entry.Rest, options, m.Type.OtherKeys...)
}

func (p *Plan) dataOf(m *Model) *DataSet {
	switch {
	case m.Entry.Data.Given():
		return p.findData(m.Entry.Data)
	case len(p.Data) == 1:
		return p.Data[0]
	case len(p.Data) > 1:
		p.Problems.Addf(m.Name.Pos, `model %q needs "data", as there are several data sets%s`, m.Name.Value,
			source.Hint("", p.Spec.Data.Names()))
	}
	return nil
}

func (p *Plan) findData(name source.Text) *DataSet {
	for _, d := range p.Data {
		if d.Name.Value == name.Value {
			return d
		}
	}
	p.Problems = append(p.Problems, source.Unknown(name, "data set", p.Spec.Data.Names()))
	return nil
}

// FindModel returns the model of that name, or adds a problem and returns nil.
func (p *Plan) FindModel(name source.Text) *Model {
	for _, m := range p.Models {
		if m.Name.Value == name.Value {
			return m
		}
	}
	p.Problems = append(p.Problems, source.Unknown(name, "model", p.Spec.Models.Names()))
	return nil
}

// planColumns tells each data set which of its columns a model and its checks read.
func (p *Plan) planColumns(m *Model) {
	if m.Options == nil || m.Data == nil {
		return
	}
	columns, all, err := m.Recipe.Columns()
	if p.Problems.Add(m.Name.Pos, err) {
		m.Options = nil
		return
	}
	if m.Entry.By.Given() {
		by, err := frame.ExprColumns(m.Entry.By)
		p.Problems.Add(m.Entry.By.Pos, err)
		columns = append(columns, by...)
	}
	m.Data.Require(columns, all)
	p.planCandidates(m)
	for _, c := range m.Checks {
		read, err := c.columns(m.Recipe)
		p.Problems.Add(c.id.Pos, err)
		m.Data.Require(read, false)
		if c.Data != nil {
			c.Data.Require(slices.Concat(columns, read), all)
			for _, other := range p.others(c) {
				theirs, all, _ := other.Recipe.Columns() // its mistakes are reported with it
				c.Data.Require(theirs, all)
			}
		}
	}
}

// others lists the models that a check compares with.
func (p *Plan) others(c *Check) (others []*Model) {
	for _, m := range p.declared {
		named := func(name source.Text) bool { return name.Value == m.Name.Value }
		if m.Options != nil && slices.ContainsFunc(c.needs.Models, named) {
			others = append(others, m)
		}
	}
	return others
}

// Require adds to the columns that are read.
func (d *DataSet) Require(columns []string, all bool) {
	d.used = true
	d.All = d.All || all
	for _, column := range columns {
		if !slices.Contains(d.Columns, column) {
			d.Columns = append(d.Columns, column)
		}
	}
}
