package simulate

import (
	"errors"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Truth is a model on the rows for which responses are drawn, with a departure from it.
type Truth struct {
	Fit model.Fit
	// Linked is the same model under the departure's link.
	Linked model.Fit
	Departure
	Effect   float64
	FollowUp FollowUp
	// Generated says that the rows have no observed response.
	Generated bool
	// Unscaled says that coefficients were stated without a dispersion.
	Unscaled bool
}

// system is a fit of several equations.
type system interface {
	Draw(rng *rand.Rand, variable string, shift []float64) ([]*table.Column, error)
}

// Respond returns the fit's data with a new response. Every row of the data is in the fit's frame.
func (t *Truth) Respond(rng *rand.Rand) (*table.Table, error) {
	omitted, err := t.term(OmittedTerm)
	if err != nil {
		return nil, err
	}
	data := *t.Fit.Frame().Data
	switch fit := t.Fit.(type) {
	case system:
		columns, err := fit.Draw(rng, t.Equation.Value, omitted)
		if problem, ok := errors.AsType[source.Problem](err); ok {
			return nil, source.Errorf(t.Equation.Pos, "%s", problem.Message)
		}
		drawn := &data
		for _, column := range columns {
			drawn = drawn.With(column)
		}
		return drawn, err
	case model.Survival:
		data.Simulated, err = t.survivalTimes(rng, fit, omitted)
	case model.Distributed:
		data.Simulated, err = t.observations(rng, fit, omitted)
	default:
		err = model.Unavailable("responses cannot be drawn from this type of model")
	}
	return &data, err
}

// size is the effect where the departure is of this kind, and otherwise 0.
func (t *Truth) size(kind string) float64 {
	if t.Kind.Value != kind {
		return 0
	}
	return t.Effect
}

// term is the effect times the departure's term, centred so that it leaves the average level alone.
// It is all zeros where the departure is of another kind.
func (t *Truth) term(kind string) ([]float64, error) {
	rows := t.Fit.Frame()
	if t.Kind.Value != kind {
		return make([]float64, rows.Len), nil
	}
	column, err := rows.Eval(t.Term)
	if err != nil {
		return nil, err
	}
	if column.Kind == table.Text {
		return nil, source.Errorf(t.Term.Pos,
			`%s is text, and the term must be a number; compare it with a level, as in %s == %q`, t.Term.Value, t.Term.Value,
			column.Levels[0])
	}
	if at := slices.IndexFunc(column.Values, func(x float64) bool { return !kernel.Finite(x) }); at >= 0 {
		return nil, source.Errorf(t.Term.Pos, "%s has no finite value in some rows; leave them out with a filter",
			t.Term.Value)
	}
	values := slices.Clone(column.Values)
	floats.AddConst(-stat.Mean(values, nil), values)
	floats.Scale(t.Effect, values)
	return values, nil
}

// Shifted moves a number column by the effect, where the departure is a shifted covariate.
func (d *Departure) Shifted(data *table.Table, effect float64) (*table.Table, error) {
	if d.Kind.Value != ShiftedCovariate {
		return data, nil
	}
	column := data.Column(d.Term.Value)
	if column == nil || column.Kind != table.Number {
		return nil, source.Errorf(d.Term.Pos, "the term of %s must name a number column", ShiftedCovariate)
	}
	moved := slices.Clone(column.Values)
	floats.AddConst(effect, moved)
	return data.With(&table.Column{Name: column.Name, Values: moved}), nil
}
