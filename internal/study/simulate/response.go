package simulate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// FollowUp says how survival times are observed.
type FollowUp struct {
	Censored keys.Placed[float64] `key:"censored" min:"0" below:"1" default:"0.3" doc:"With generated covariates in a survival model, about what share of times is censored."`
	TimeStep float64              `key:"time_step" above:"0" doc:"In a survival model, rounds times up to a multiple of this, which makes ties. An interval response gets the multiples on both sides."`
}

// Truth is a model on the rows for which responses are drawn, with a departure from it.
type Truth struct {
	Fit model.Fit
	// Linked is the same model under the departure's link.
	Linked model.Fit
	// Population is the same model on the audited rows, where these are other rows from the same source.
	Population model.Fit
	Departure
	Effect   float64
	FollowUp FollowUp
	// Generated says that the rows have no observed response.
	Generated bool
	// Unscaled says that coefficients were stated without a dispersion.
	Unscaled bool
}

// Respond returns the fit's data with a new response. Every row of the data is in the fit's frame.
func (t *Truth) Respond(rng *rand.Rand) (drawn *table.Table, err error) {
	sampler, ok := t.Fit.(model.Sampler)
	if !ok {
		return nil, model.Unavailable("responses cannot be drawn from this type of model")
	}
	d := model.Departure{
		Population: t.Population,
		Equation:   t.Equation, LinkShare: t.size(OtherLink), ExtraDispersion: t.size(ExtraDispersion),
		ExcessZeros: t.size(ExcessZeros), TimeStep: t.FollowUp.TimeStep,
	}
	if d.OtherLink, _ = t.Linked.(model.Mean); t.Generated {
		d.Censored = &t.FollowUp.Censored.Value
	}
	switch t.Kind.Value {
	case OmittedTerm:
		d.Shift, err = t.term()
	case Curve:
		d.Shift, err = t.curve()
	case Interaction:
		d.Shift, err = t.interaction()
	case RandomSlope:
		d.Shift, err = t.randomSlope(rng)
	case UnequalVariance:
		d.LogSD, err = t.term()
	case HeavyTails, SkewedErrors:
		d.Error = func() float64 { return t.standardEffect(rng) }
	case Outlier:
		d.Outlier = t.Effect
	case OmittedPath:
		d.Path, d.PathChange = t.Term, t.Effect
	case ChangingHazard:
		d.HazardChange, err = t.term()
	case SerialCorrelation:
		d.Shift = autoregression(rng, t.Effect, t.Fit.Frame().Len)
	case SkewedEffects, TwoHumpedEffects:
		d.RandomEffect = func() float64 { return t.standardEffect(rng) }
	}
	if err = cmp.Or(err, t.checkFamily()); err != nil {
		return nil, err
	}
	if drawn, err = sampler.Sample(rng, d); err == nil && t.size(LogScale) > 0 {
		exponentiate(drawn.Simulated[0].Values, t.Effect)
	}
	return drawn, err
}

// checkFamily refuses a departure that the fit's family cannot have.
func (t *Truth) checkFamily() error {
	fit, ok := t.Fit.(model.Distributed)
	if !ok || !fit.Family().CanSample() { // Sample explains the latter
		return nil
	}
	switch f, kind := fit.Family(), t.Kind.Value; {
	case t.Unscaled && t.Generated && f.FreeDispersion():
		return model.Unavailable(fmt.Sprintf(`a truth of the %s family needs its dispersion under "parameters"`, f.Name))
	case kind == ExtraDispersion && f.Support == family.Proportions &&
		floats.Max(model.TrialsOrWeights(fit, t.Fit.Frame())) <= 1:
		return source.Errorf(t.Kind.Pos, "a binary response cannot have extra dispersion: its mean fixes its variance")
	case (kind == HeavyTails || kind == SkewedErrors || kind == LogScale) && f.Form != family.Gaussian:
		return source.Errorf(t.Kind.Pos, "the departure %s needs a truth of the gaussian family", kind)
	case kind == UnequalVariance && !f.FreeDispersion():
		return source.Errorf(t.Kind.Pos, "the mean of the %s family fixes its variance; use %s", f.Name, ExtraDispersion)
	case kind == Outlier && t.Effect < 0 && f.Support == family.Positive:
		return source.Errorf(t.Kind.Pos, "an outlier of the %s family lies above its mean, so its effect is above 0", f.Name)
	case kind == ExcessZeros && f.Support == family.Positive:
		return source.Errorf(t.Kind.Pos, "the %s family does not allow a response of 0", f.Name)
	}
	return nil
}

// autoregression draws a stationary first-order autoregression.
func autoregression(rng *rand.Rand, sd float64, n int) []float64 {
	const correlation = 0.7
	series, state := make([]float64, n), rng.NormFloat64()
	for row := range series {
		series[row] = sd * state
		state = correlation*state + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
	}
	return series
}

// standardEffect has mean 0 and variance 1: a gamma of the stated skewness, a t, or an even mixture of two normals.
func (t *Truth) standardEffect(rng *rand.Rand) float64 {
	if skewness := t.size(SkewedEffects) + t.size(SkewedErrors); skewness != 0 {
		shape := 4 / (skewness * skewness)
		return (family.DrawGamma(rng, shape) - shape) * skewness / 2
	}
	if inverse := t.size(HeavyTails); inverse > 0 {
		df := 1 / inverse
		return rng.NormFloat64() * math.Sqrt((df-2)/(2*family.DrawGamma(rng, df/2)))
	}
	between := t.size(TwoHumpedEffects)
	return float64(2*rng.IntN(2)-1)*math.Sqrt(between) + math.Sqrt(1-between)*rng.NormFloat64()
}

// size is the effect where the departure is of this kind, and otherwise 0.
func (t *Truth) size(kind string) float64 {
	if t.Kind.Value != kind {
		return 0
	}
	return t.Effect
}

// term is the effect times the departure's term, centred so that it leaves the average level alone.
func (t *Truth) term() ([]float64, error) {
	values, err := t.centred(t.Term)
	floats.Scale(t.Effect, values)
	return values, err
}

// centred evaluates a number less its mean, in a new slice.
func (t *Truth) centred(term source.Text) ([]float64, error) {
	column, err := t.Fit.Frame().Eval(term)
	if err != nil {
		return nil, err
	}
	if column.Kind == table.Text {
		return nil, source.Errorf(term.Pos,
			`%s is text, and the term must be a number; compare it with a level, as in %s == %q`, term.Value, term.Value,
			column.Levels[0])
	}
	if at := slices.IndexFunc(column.Values, func(x float64) bool { return !kernel.Finite(x) }); at >= 0 {
		return nil, source.Errorf(term.Pos, "%s has no finite value in some rows; leave them out with a filter",
			term.Value)
	}
	values := slices.Clone(column.Values)
	floats.AddConst(-stat.Mean(values, nil), values)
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
