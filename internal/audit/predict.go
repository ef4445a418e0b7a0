package audit

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/task/guard"
)

// prediction is a column of one model's predictions, which expressions on a data set read as predict("MODEL").
type prediction struct {
	column string
	of     *Model
	in     *DataSet
}

// planPredictionsOf plans the predictions that a model and its checks read.
func (p *Plan) planPredictionsOf(m *Model) {
	if m.Options == nil || m.Data == nil {
		return
	}
	own, _, _ := m.Recipe.Columns()
	p.planPredictions(own, m.Data, m.Name.Pos, []*Model{m})
	p.planPredictions(m.Data.Columns, m.Data, m.Name.Pos, nil)
	for _, c := range m.Checks {
		if c.Data != nil {
			p.planPredictions(c.Data.Columns, c.Data, m.Name.Pos, nil)
		}
	}
}

// planPredictions lists the predictions that the columns call for, each after those that it needs itself. The path is
// the models that are waiting for them.
func (p *Plan) planPredictions(columns []string, in *DataSet, pos source.Pos, path []*Model) {
	for _, column := range columns {
		name, isPrediction := formula.PredictedModel(column)
		if !isPrediction || slices.ContainsFunc(p.predictions, func(known prediction) bool {
			return known.column == column && known.in == in
		}) {
			continue
		}
		m := p.predictor(source.Text{Value: name, Pos: pos}, path)
		if m == nil {
			in.incomplete = true
			continue
		}
		own, all, _ := m.Recipe.Columns() // its mistakes are reported with the model
		predictors, _ := m.Recipe.PredictorColumns(&table.Table{})
		by, _ := frame.ExprColumns(m.Entry.By)
		m.Data.Require(slices.Concat(own, by), all)
		in.Require(slices.Concat(predictors, by), all)
		waiting := append(slices.Clone(path), m)
		p.planPredictions(slices.Concat(own, by), m.Data, m.Name.Pos, waiting)
		p.planPredictions(slices.Concat(predictors, by), in, m.Name.Pos, waiting)
		p.predictions = append(p.predictions, prediction{column, m, in})
	}
}

// predictor finds the model that predict() names, or adds a problem and returns nil.
func (p *Plan) predictor(name source.Text, path []*Model) *Model {
	at := slices.IndexFunc(p.declared, func(m *Model) bool { return m.Name.Value == name.Value })
	if at < 0 {
		p.Problems = append(p.Problems, source.Unknown(name, "model", p.Spec.Models.Names()))
		return nil
	}
	m := p.declared[at]
	switch start := slices.Index(path, m); {
	case m.Options == nil || m.Data == nil || m.inCycle:
	case start >= 0:
		var names []string
		for _, member := range path[start:] {
			names, member.inCycle = append(names, member.Name.Value), true
		}
		p.Problems.Addf(m.Name.Pos, "the predictions form a cycle: %s needs %s", strings.Join(names, " needs "), m.Name.Value)
	case !model.Is[model.Mean](m.Type.Fit):
		p.Problems.Addf(name.Pos, "predict() gives a mean response, and model %q predicts none", name.Value)
	default:
		return m
	}
	return nil
}

// AddPredictions fits the models that predict() names, and adds their predictions to the tables. A table that is left
// without one is removed, since the problem has been reported.
func (p *Plan) AddPredictions(ctx context.Context, tables map[string]*table.Table) {
	for _, d := range p.Data {
		if d.incomplete {
			delete(tables, d.Name.Value)
		}
	}
	fitted := map[*Model]*group{}
	for _, wanted := range p.predictions {
		m, in := wanted.of, wanted.in.Name.Value
		if tables[in] == nil || tables[m.Data.Name.Value] == nil {
			delete(tables, in)
			continue
		}
		err := guard.Run(func() (err error) {
			if fitted[m] == nil {
				if fitted[m], err = fitAlone(ctx, m, tables); err != nil {
					return err
				}
			}
			values, err := fitted[m].predict(tables[in])
			if err == nil {
				tables[in] = tables[in].With(&table.Column{Name: wanted.column, Values: values})
			}
			return err
		})
		if err != nil {
			p.Problems.Addf(m.Name.Pos, "%s cannot be computed in data set %q: %s", wanted.column, in, Message(err))
			delete(tables, in)
		}
	}
}

// fitAlone fits a model, or each of its segments, without its checks.
func fitAlone(ctx context.Context, m *Model, tables map[string]*table.Table) (*group, error) {
	alone := *m
	alone.Checks = nil
	a, err := NewSingle(&alone, Settings{Tables: tables})
	if err != nil {
		return nil, err
	}
	for _, s := range a.groups[0].instances {
		if s.estimate(ctx); s.err != nil {
			return nil, s.err
		}
	}
	return a.groups[0], nil
}

// predict gives the mean response of each row of a table, from the segment that it belongs to. A row that cannot be
// scored has NaN.
func (g *group) predict(data *table.Table) ([]float64, error) {
	parts := []part{{rows: table.Sequence[int32](data.Len)}}
	if g.model.Entry.By.Given() {
		var err error
		if parts, _, err = split(data, g.model.Entry.By); err != nil {
			return nil, err
		}
	}
	values := slices.Repeat([]float64{math.NaN()}, data.Len)
	for _, part := range parts {
		at := slices.IndexFunc(g.instances, func(s *Instance) bool {
			return s.segment == nil || s.segment.Value == part.value
		})
		if at < 0 {
			continue
		}
		s := *g.instances[at]
		s.model = s.model.WithoutFrequency()
		prepared, err := s.prepareWith(s.withOutcomes(data.Take(part.rows)))
		if err != nil {
			return nil, err
		}
		fit, err := freezeAt(prepared, s.fit.Parameters())
		if err != nil {
			return nil, err
		}
		for row, mu := range fit.(model.Mean).Fitted() {
			values[part.rows[fit.Frame().Source(row)]] = mu
		}
	}
	return values, nil
}

// withOutcomes fills a table's response and weights from the model's own rows. A prediction does not depend on them,
// and the rows may have none: a policy without a claim still has a predicted severity.
func (s *Instance) withOutcomes(data *table.Table) *table.Table {
	rows, sources := make([]int32, data.Len), make([]int32, data.Len)
	for k := range rows {
		rows[k], sources[k] = int32(k%s.frame.Len), int32(s.frame.Source(k%s.frame.Len))
	}
	columns, _, _ := s.model.Recipe.Columns()
	predictors, _ := s.model.Recipe.PredictorColumns(s.data)
	for _, name := range columns {
		if own := s.data.Column(name); own != nil && !slices.Contains(predictors, name) {
			data = data.With(own.Take(sources))
		}
	}
	filled := *data
	filled.Simulated = nil
	for _, column := range s.frame.Response {
		filled.Simulated = append(filled.Simulated, column.Take(rows))
	}
	return &filled
}
