package engine

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/random"
	"github.com/gofreport/gofreport/internal/source"
	"github.com/gofreport/gofreport/internal/study/simulate"
	"github.com/gofreport/gofreport/internal/table"
)

// world draws one scenario's data sets.
type world struct {
	*scenarioPlan
	audit *audit
	key   random.Key
	// model is the audited one, with its voting checks alone and without frequencies.
	model *modelPlan
	// true and relinked are the truth on its own data; without a fit where it is frozen.
	true, relinked *subject
	// base is the audited model's rows, and cluster the column that groups them; unset where covariates are generated.
	base    *table.Table
	cluster string
}

func newWorld(ctx context.Context, a *audit, s *scenarioPlan) (w *world, err error) {
	w = &world{scenarioPlan: s, audit: a, key: studyKey(a.spec.Seed, s.name.Value), model: withoutFrequency(s.audited)}
	w.model.checks = slices.DeleteFunc(slices.Clone(w.model.checks), func(c *checkPlan) bool { return c.check.Descriptive })
	if w.true, err = a.fitTruth(ctx, s.truth); err != nil {
		return nil, err
	}
	if s.linked != nil {
		if w.relinked, err = a.fitTruth(ctx, s.linked); err != nil {
			return nil, err
		}
	}
	if !s.generated() {
		err = w.findBase()
	}
	return w, err
}

// withoutFrequency is a model for rows that are already repeated.
func withoutFrequency(m *modelPlan) *modelPlan {
	expanded := *m
	expanded.recipe.Frequency = source.Text{}
	return &expanded
}

func (a *audit) fitTruth(ctx context.Context, m *modelPlan) (*subject, error) {
	s := &subject{audit: a, plan: m, name: m.name.Value}
	if m.frozen == nil {
		s.data = a.tables[m.data.name.Value]
		s.err = s.setUp(nil)
		if s.estimate(ctx); s.err != nil {
			return nil, fmt.Errorf("the truth, model %q, cannot be fitted: %s", s.name, message(s.err))
		}
	}
	s.plan = withoutFrequency(m)
	return s, nil
}

// findBase keeps the rows that both the audited model and the truth can use.
func (w *world) findBase() error {
	w.base = w.audit.tables[w.audited.data.name.Value]
	for _, recipe := range []frame.Recipe{w.audited.recipe, w.true.plan.recipe} {
		rows, err := frame.Build(recipe, w.base)
		if err != nil {
			return err
		}
		if rows.Rows != nil {
			w.base = w.base.Take(rows.Rows)
		}
		if group := rows.Grouping(); group != nil {
			w.cluster = group.Name
		}
	}
	if w.cluster != "" && w.base.Column(w.cluster) == nil && len(w.Rows) > 0 {
		return fmt.Errorf(`to be resampled, the clusters %s need a column of their own; make one with "derive"`, w.cluster)
	}
	w.base = simulate.Renumbered(w.base)
	return nil
}

func (w *world) sizes() []int {
	if len(w.Rows) == 0 {
		return []int{w.base.Len}
	}
	return w.Rows
}

func (w *world) design() string {
	truth := "as fitted"
	if w.truth.frozen != nil {
		truth = "at " + w.truth.frozen.origin
	}
	covariates := "generated covariates"
	if !w.generated() {
		if covariates = "the rows of " + w.audited.data.name.Value; len(w.Rows) > 0 {
			covariates = "resampled rows of " + w.audited.data.name.Value
		}
	}
	return fmt.Sprintf("Model %s is audited on responses from model %s %s, on %s, with %s.", w.audited.name.Value, w.truth.name.Value, truth, covariates, w.Describe())
}

// rehearse finds the mistakes that would fail every replicate. One draw may fail by chance.
func (w *world) rehearse() (err error) {
	const attempts = 20
	sizes := w.sizes()
	for _, effect := range []float64{w.effects[0], w.effects[len(w.effects)-1]} {
		for attempt := range attempts {
			if _, err = w.draw(w.key.At(attempt), sizes[len(sizes)-1], effect); err == nil {
				break
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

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
		if rows, err := frame.Build(responseRecipe(w.truth), data); err == nil && rows.Rows == nil { // or the truth will say what is wrong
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
	truth.Unscaled = w.truth.frozen != nil && w.truth.entry.From == nil && !slices.Contains(stated, "dispersion") && !slices.Contains(stated, "sd:residual")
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
