package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/study/simulate"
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
	w.model.checks = slices.DeleteFunc(slices.Clone(w.model.checks), func(c *checkPlan) bool {
		return c.check.Descriptive
	})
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
	return fmt.Sprintf("Model %s is audited on responses from model %s %s, on %s, with %s.", w.audited.name.Value,
		w.truth.name.Value, truth, covariates, w.Describe())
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
