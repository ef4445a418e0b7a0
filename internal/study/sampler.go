package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/outline"
	"github.com/gofreport/gofreport/internal/study/simulate"
)

// sampler draws one scenario's data sets.
type sampler struct {
	*scenarioPlan
	spec   *outline.Spec
	tables map[string]*table.Table
	key    random.Key
	// model is the audited one, with its voting checks alone and without frequencies.
	model *audit.Model
	// fitted and relinked are the truth on its own data; without a fit where it is frozen.
	fitted, relinked *audit.Instance
	// base is the audited model's rows, and cluster the column that groups them; unset where covariates are generated.
	base    *table.Table
	cluster string
	inner   []string // the grouping factors that are nested in cluster
}

func (s *scenarioPlan) newSampler(
	ctx context.Context, spec *outline.Spec, tables map[string]*table.Table,
) (w *sampler, err error) {
	w = &sampler{scenarioPlan: s, spec: spec, tables: tables, model: s.audited.WithoutFrequency()}
	w.key = random.Seed(spec.Seed).Named("study").Named(s.name.Value)
	w.model.Checks = slices.DeleteFunc(slices.Clone(w.model.Checks), func(c *audit.Check) bool {
		return c.Check.Descriptive
	})
	if w.fitted, err = w.fitTruth(ctx, s.truth); err != nil {
		return nil, err
	}
	if s.linked != nil {
		if w.relinked, err = w.fitTruth(ctx, s.linked); err != nil {
			return nil, err
		}
	}
	if !s.generated() {
		err = w.findBase()
	}
	return w, err
}

func (w *sampler) fitTruth(ctx context.Context, m *audit.Model) (*audit.Instance, error) {
	fitted, err := audit.Estimate(ctx, m, w.tables)
	if err != nil {
		return nil, fmt.Errorf("the truth, model %q, cannot be fitted: %s", m.Name.Value, audit.Message(err))
	}
	return fitted, nil
}

// findBase keeps the rows that both the audited model and the truth can use.
func (w *sampler) findBase() error {
	w.base = w.tables[w.audited.Data.Name.Value]
	for _, recipe := range []frame.Recipe{w.audited.Recipe, w.truth.WithoutFrequency().Recipe} {
		rows, err := frame.Build(recipe, w.base)
		if err != nil {
			return err
		}
		if rows.Rows != nil {
			w.base = w.base.Take(rows.Rows)
		}
		if rows.Grouping() != nil {
			w.cluster, w.inner = resampledFactor(rows)
		}
	}
	if w.cluster != "" && w.base.Column(w.cluster) == nil && len(w.Rows) > 0 {
		return fmt.Errorf(`to be resampled, the clusters %s need a column of their own; make one with "derive"`, w.cluster)
	}
	w.base = simulate.Renumbered(w.base)
	return nil
}

// resampledFactor is the grouping factor whose levels are drawn, with those nested in it. Of crossed factors it is
// the one with the most levels, such as the subjects, and the others keep theirs.
func resampledFactor(rows *frame.Frame) (name string, inner []string) {
	groups, drawn := rows.Groupings(), rows.Cluster
	for _, group := range groups {
		within := func(other *table.Column) bool {
			return len(other.Levels) < len(group.Levels) && frame.Nested(group, other)
		}
		if !slices.ContainsFunc(groups, within) && (drawn == nil || len(group.Levels) > len(drawn.Levels)) {
			drawn = group
		}
	}
	for _, group := range groups {
		if group != drawn && frame.Nested(group, drawn) && rows.Data.Column(group.Name) != nil {
			inner = append(inner, group.Name)
		}
	}
	return drawn.Name, inner
}

func (w *sampler) sizes() []int {
	if len(w.Rows) == 0 {
		return []int{w.base.Len}
	}
	return w.Rows
}

func (w *sampler) design() string {
	truth := "as fitted"
	if w.truth.FrozenAt() != "" {
		truth = "at " + w.truth.FrozenAt()
	}
	covariates := "generated covariates"
	if !w.generated() {
		if covariates = "the rows of " + w.audited.Data.Name.Value; len(w.Rows) > 0 {
			covariates = "resampled rows of " + w.audited.Data.Name.Value
		}
	}
	departure := "with " + w.Describe()
	if w.Unit() == "" && w.truth.Name.Value != w.audited.Name.Value {
		departure = "so the departure is whatever sets the two models apart"
	}
	return fmt.Sprintf("Model %s is audited on responses from model %s %s, on %s, %s.", w.audited.Name.Value,
		w.truth.Name.Value, truth, covariates, departure)
}

// rehearse finds the mistakes that would fail every replicate. One draw may fail by chance.
func (w *sampler) rehearse() (err error) {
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
