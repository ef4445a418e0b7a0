package engine

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/study/simulate"
)

// draw sets the audited model up on new data. Each other data set that its checks read is drawn in the same way.
func (w *world) draw(key random.Key, rows int, effect float64) (*audit, error) {
	m := *w.model
	if m.data == nil {
		m.data = &dataPlan{}
	}
	rng := key.Named("data").Rand()
	data, err := w.respond(rng, w.covariates(rng, rows, len(w.Rows) > 0), effect)
	if err != nil {
		return nil, err
	}
	a := &audit{plan: w.audit.plan, tables: map[string]*table.Table{m.data.name.Value: data}, votesOnly: true}
	for _, c := range m.checks {
		if c.data == nil || a.tables[c.data.name.Value] != nil {
			continue
		}
		other, err := w.Shifted(w.covariates(rng, rows, true), effect)
		if err == nil {
			a.tables[c.data.name.Value], err = w.respond(rng, other, effect)
		}
		if err != nil {
			return nil, err
		}
	}
	g, err := a.newGroup(&m)
	a.groups = []*group{g}
	return a, err
}

func (w *world) covariates(rng *rand.Rand, rows int, resample bool) *table.Table {
	switch {
	case w.generated():
		return w.withPlaceholders(simulate.Generate(rng, w.Covariates, rows))
	case resample:
		return simulate.Resample(rng, w.base, w.cluster, rows)
	}
	return w.base
}

// withPlaceholders adds the response's columns, so that the truth can be set up before it is drawn.
func (w *world) withPlaceholders(data *table.Table) *table.Table {
	data.Params = w.audit.spec.Values
	for i, name := range slices.Concat(responseColumns(w.truth), responseColumns(w.audited)) {
		if data.Column(name) != nil {
			continue
		}
		values := slices.Repeat([]float64{1}, data.Len)
		switch w.truth.kind {
		case model.Cox: // an entry time that is not generated is the origin
			clear(values)
		case model.SEM: // which refuses a constant
			rng := w.key.Named("placeholder").At(i).Rand()
			for row := range values {
				values[row] = rng.NormFloat64()
			}
		}
		data = data.With(&table.Column{Name: name, Values: values})
	}
	if w.truth.kind == model.Cox {
		// or the truth will say what is wrong
		if rows, err := frame.Build(responseRecipe(w.truth), data); err == nil && rows.Rows == nil {
			data.Simulated = simulate.UnobservedTimes(rows)
		}
	}
	return data
}

// responseRecipe has only what is left of the ~. A SEM's has all its variables, of which respond checks the rest.
func responseRecipe(m *modelPlan) frame.Recipe {
	if left, _, found := strings.Cut(m.formula.Value, "~"); found && m.kind != model.SEM {
		return frame.Recipe{Formula: source.Plain(left + "~ 1")}
	}
	return m.recipe
}

func responseColumns(m *modelPlan) []string {
	columns, _, _ := responseRecipe(m).Columns() // the plan has reported any mistake
	return columns
}

func (w *world) respond(rng *rand.Rand, data *table.Table, effect float64) (drawn *table.Table, err error) {
	truth := simulate.Truth{Departure: w.Departure, Effect: effect, FollowUp: w.FollowUp, Generated: w.generated()}
	if truth.Fit, err = w.true.appliedTo(data); err != nil {
		return nil, err
	}
	if rows := truth.Fit.Frame(); rows.Len < data.Len {
		return nil, fmt.Errorf("the truth cannot be applied to every row: %v", rows.Warnings)
	}
	if w.relinked != nil {
		if truth.Linked, err = w.relinked.appliedTo(data); err != nil {
			return nil, err
		}
	}
	stated := w.truth.entry.Parameters.Names()
	truth.Unscaled = w.truth.frozen != nil && w.truth.entry.From == nil && !slices.Contains(stated, "dispersion") &&
		!slices.Contains(stated, "sd:residual")
	if drawn, err = truth.Respond(rng); err != nil || !w.generated() || w.truth.kind != model.SEM {
		return drawn, err
	}
	for _, column := range data.Columns {
		if drawn.Column(column.Name) == column && !slices.Contains(w.Covariates.Names(), column.Name) {
			return nil, fmt.Errorf(`the truth does not explain %s, so it must be among the "covariates"`, column.Name)
		}
	}
	return drawn, nil
}

// appliedTo is the truth, frozen, on other rows.
func (s *subject) appliedTo(data *table.Table) (model.Fit, error) {
	if s.plan.frozen != nil {
		applied := &subject{audit: s.audit, plan: s.plan, name: s.name, data: data}
		err := applied.freeze(nil)
		return applied.fit, err
	}
	prepared, err := s.prepareWith(data)
	if err != nil {
		return nil, err
	}
	return freezeAt(prepared, &s.figures)
}
