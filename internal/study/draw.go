package study

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/gofreport/gofreport/internal/audit"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/internal/study/simulate"
)

// draw sets the audited model up on new data. Each other data set that its checks read is drawn in the same way.
func (w *sampler) draw(key random.Key, rows int, effect float64) (*audit.Audit, error) {
	m := *w.model
	if m.Data == nil {
		m.Data = &audit.DataSet{}
	}
	rng := key.Named("data").Rand()
	audited := w.covariates(rng, rows, len(w.Rows) > 0)
	data, err := w.respond(rng, audited, nil, effect)
	if err != nil {
		return nil, err
	}
	tables := map[string]*table.Table{m.Data.Name.Value: data}
	for _, c := range m.Checks {
		if c.Data == nil || tables[c.Data.Name.Value] != nil {
			continue
		}
		other, err := w.Shifted(w.covariates(rng, rows, true), effect)
		if err == nil {
			tables[c.Data.Name.Value], err = w.respond(rng, other, audited, effect)
		}
		if err != nil {
			return nil, err
		}
	}
	return audit.NewSingle(&m, audit.Settings{Tables: tables, Alpha: w.spec.Alpha, VotesOnly: true})
}

func (w *sampler) covariates(rng *rand.Rand, rows int, resample bool) *table.Table {
	switch {
	case w.generated():
		return w.withPlaceholders(simulate.Generate(rng, w.Covariates, rows))
	case resample:
		return simulate.Resample(rng, w.base, w.cluster, rows, w.inner...)
	}
	return w.base
}

// withPlaceholders adds the response's columns, so that the truth can be set up before it is drawn.
func (w *sampler) withPlaceholders(data *table.Table) *table.Table {
	data.Params = w.spec.Values
	for i, name := range slices.Concat(responseColumns(w.truth), responseColumns(w.audited)) {
		if data.Column(name) != nil {
			continue
		}
		if w.truth.Type.Response == model.OrderedCategory {
			data = data.With(&table.Column{Name: name, Kind: table.Text, Codes: make([]int32, data.Len), Levels: w.categories()})
			continue
		}
		values := slices.Repeat([]float64{1}, data.Len)
		switch w.truth.Type.Response {
		case model.SurvivalTime: // an entry time that is not generated is the origin
			clear(values)
		case model.Multivariate: // a constant outcome would be refused
			rng := w.key.Named("placeholder").At(i).Rand()
			for row := range values {
				values[row] = rng.NormFloat64()
			}
		}
		data = data.With(&table.Column{Name: name, Values: values})
	}
	if w.truth.Type.Response == model.SurvivalTime {
		// Until its time is drawn, each row has an event after it enters. The truth reports any error.
		if rows, err := frame.Build(responseRecipe(w.truth), data); err == nil && rows.Rows == nil {
			ones := slices.Repeat([]float64{1}, rows.Len)
			stop := slices.Clone(ones)
			if start, _, _ := rows.Surv(); rows.Censoring == formula.IntervalCodes {
				rows.Response[0] = &table.Column{Values: ones}
			} else if start != nil && start.Kind != table.Text {
				floats.Add(stop, start.Values)
			}
			data.Simulated = model.SurvivalResponse(rows, stop, ones)
		}
	}
	return data
}

// categories are those of an ordinal truth. The truth reports thresholds that name none.
func (w *sampler) categories() []string {
	if names := model.CategoriesOf(w.fitted.Thresholds()); names != nil {
		return names
	}
	return []string{"1"}
}

// responseRecipe reads only the left side of the formula. For several equations it reads every variable,
// and respond checks that each was generated or drawn.
func responseRecipe(m *audit.Model) frame.Recipe {
	if left, _, found := strings.Cut(m.Formula.Value, "~"); found && m.Type.Response != model.Multivariate {
		return frame.Recipe{Formula: source.Plain(left + "~ 1"), AnyCensoring: true}
	}
	return m.Recipe
}

func responseColumns(m *audit.Model) []string {
	columns, _, _ := responseRecipe(m).Columns() // the plan has reported any mistake
	return columns
}

func (w *sampler) respond(rng *rand.Rand, data, audited *table.Table, effect float64) (drawn *table.Table, err error) {
	truth := simulate.Truth{Departure: w.Departure, Effect: effect, FollowUp: w.FollowUp, Generated: w.generated()}
	if truth.Fit, err = w.fitted.AppliedTo(data); err != nil {
		return nil, err
	}
	if rows := truth.Fit.Frame(); rows.Len < data.Len {
		return nil, fmt.Errorf("the truth cannot be applied to every row: %v", rows.Warnings)
	}
	if audited != nil && w.truth.Type.Response == model.SurvivalTime {
		if truth.Population, err = w.fitted.AppliedTo(audited); err != nil {
			return nil, err
		}
	}
	if w.relinked != nil {
		if truth.Linked, err = w.relinked.AppliedTo(data); err != nil {
			return nil, err
		}
	}
	stated := w.truth.Entry.Parameters.Names()
	truth.Unscaled = w.truth.FrozenAt() != "" && w.truth.Entry.From == nil && !slices.Contains(stated, "dispersion") &&
		!slices.Contains(stated, "sd:residual")
	if drawn, err = truth.Respond(rng); err != nil || !w.generated() || w.truth.Type.Response != model.Multivariate {
		return drawn, err
	}
	for _, column := range data.Columns {
		if drawn.Column(column.Name) == column && !slices.Contains(w.Covariates.Names(), column.Name) {
			return nil, fmt.Errorf(`the truth does not explain %s, so it must be among the "covariates"`, column.Name)
		}
	}
	return drawn, nil
}
