// Package simulate draws the data of a study: covariates, and responses from a true model with a departure.
package simulate

import (
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// The departures.
const (
	OmittedTerm       = "omitted_term"
	OtherLink         = "link"
	ExtraDispersion   = "extra_dispersion"
	ExcessZeros       = "excess_zeros"
	SerialCorrelation = "serial_correlation"
	SkewedEffects     = "skewed_effects"
	TwoHumpedEffects  = "two_humped_effects"
	ChangingHazard    = "changing_hazard"
	ShiftedCovariate  = "shifted_covariate"
	Curve             = "curve"
	Interaction       = "interaction"
	UnequalVariance   = "unequal_variance"
	HeavyTails        = "heavy_tails"
	SkewedErrors      = "skewed_errors"
	LogScale          = "log_scale"
	Outlier           = "outlier"
	RandomSlope       = "random_slope"
	OmittedPath       = "omitted_path"
)

// Departure is how the data differ from the true model.
type Departure struct {
	Kind     source.Text `key:"departure" enum:"omitted_term,link,extra_dispersion,excess_zeros,serial_correlation,skewed_effects,two_humped_effects,changing_hazard,shifted_covariate,curve,interaction,unequal_variance,heavy_tails,skewed_errors,log_scale,outlier,random_slope,omitted_path" otherwise:"none" doc:"How the data depart from the truth."`
	Term     source.Text `key:"term" doc:"The expression, column, product or path that the departure concerns."`
	Link     source.Text `key:"link" doc:"With the departure link: the true link."`
	Equation source.Text `key:"equation" doc:"In a SEM, the variable whose equation gains the omitted term, curve or interaction."`
}

// kind says which fits a departure applies to, whether it has a term, and the range of its effect.
type kind struct {
	applies   func(model.Fit) bool
	term      bool
	low, high float64
}

var (
	unbounded = math.Inf(1)
	kinds     = map[string]kind{
		OmittedTerm:       {model.Is[model.Sampler], true, -unbounded, unbounded},
		OtherLink:         {model.HasFamily, false, 0, 1},
		ExtraDispersion:   {model.HasFamily, false, 0, unbounded},
		ExcessZeros:       {model.HasFamily, false, 0, 1},
		SerialCorrelation: {model.HasFamily, false, 0, unbounded},
		SkewedEffects:     {model.Is[model.Mixed], false, -10, 10},
		TwoHumpedEffects:  {model.Is[model.Mixed], false, 0, 1},
		ChangingHazard:    {model.Is[model.Survival], true, -unbounded, unbounded},
		ShiftedCovariate:  {model.Is[model.Sampler], true, -unbounded, unbounded},
		Curve:             {model.Is[model.Sampler], true, -unbounded, unbounded},
		Interaction:       {model.Is[model.Sampler], true, -unbounded, unbounded},
		UnequalVariance:   {hasScale, true, -unbounded, unbounded},
		HeavyTails:        {model.Is[model.Distributed], false, 0, 0.49},
		SkewedErrors:      {model.Is[model.Distributed], false, -10, 10},
		LogScale:          {model.Is[model.Distributed], false, 0, 5},
		Outlier:           {model.Is[model.Distributed], false, -unbounded, unbounded},
		RandomSlope:       {model.Is[model.Conditional], true, 0, unbounded},
		OmittedPath:       {model.Is[model.CovarianceStructure], true, -unbounded, unbounded},
	}
)

func hasScale(fit model.Fit) bool {
	return model.Is[model.Distributed](fit) || model.Is[model.Ordinal](fit) || model.Is[model.Lifetime](fit)
}

// Effects checks the departure's keys against a type of model, and returns the effects to run.
// Problems with no better place are put at pos.
func (d *Departure) Effects(given []float64, of *model.Type, pos source.Pos) ([]float64, error) {
	var problems source.Problems
	name := d.Kind.Value
	k, departs := kinds[name]
	if departs {
		pos = d.Kind.Pos
	}
	need := func(key string, value source.Text, needed bool) {
		if needed && !value.Given() {
			problems.Addf(pos, "the departure %s needs %q", name, key)
		} else if !needed && value.Given() {
			problems.Addf(value.Pos, `%q has no use with this scenario's "departure"`, key)
		}
	}
	need("term", d.Term, k.term)
	if name == Interaction && d.Term.Given() && len(d.Expressions()) != 2 {
		problems.Addf(d.Term.Pos, "the term of an interaction is two numbers with a colon between them, as in x:z")
	}
	need("link", d.Link, name == OtherLink)
	need("equation", d.Equation, (name == OmittedTerm || name == Curve || name == Interaction) &&
		of.Response == model.Multivariate)
	switch {
	case !departs && len(given) > 0:
		problems.Addf(pos, `"effect" is the size of a departure, and this scenario has no "departure"`)
	case !departs:
		given = []float64{0}
	case !k.applies(of.Fit):
		problems.Addf(pos, "the departure %s does not apply to a model of type %s", name, of.Name)
	case len(given) == 0 && name == OtherLink:
		given = []float64{1}
	case len(given) == 0:
		problems.Addf(pos, `the departure %s needs "effect"`, name)
	}
	for _, effect := range given {
		if departs && (effect < k.low || effect > k.high) {
			problems.Addf(pos, "the effect of %s runs from %g to %g, not %g", name, k.low, k.high, effect)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(given))), problems.Err()
}

// Describe names the departure in words that follow "with".
func (d *Departure) Describe() string {
	added := d.Term.Value + " added"
	if d.Equation.Given() {
		added += " to the equation of " + d.Equation.Value
	}
	return map[string]string{
		"":                "no departure",
		OmittedTerm:       "the term " + added,
		OtherLink:         "the " + d.Link.Value + " link",
		ExtraDispersion:   "extra dispersion",
		ExcessZeros:       "excess zeros",
		SerialCorrelation: "serial correlation",
		SkewedEffects:     "skewed random effects",
		TwoHumpedEffects:  "two-humped random effects",
		ChangingHazard:    "a hazard ratio of " + d.Term.Value + " that changes with time",
		ShiftedCovariate:  d.Term.Value + " shifted in the other data",
		Curve:             "a curve in " + added,
		Interaction:       "the interaction " + added,
		UnequalVariance:   "a spread that follows " + d.Term.Value,
		HeavyTails:        "heavy-tailed errors",
		SkewedErrors:      "skewed errors",
		LogScale:          "a response that needs its logarithm",
		Outlier:           "one outlier",
		RandomSlope:       "a random slope of " + d.Term.Value,
		OmittedPath:       "the path " + added,
	}[d.Kind.Value]
}

// Unit says what the departure's effect measures, as an axis title.
func (d *Departure) Unit() string {
	return map[string]string{
		OmittedTerm:       "Coefficient of " + d.Term.Value,
		OtherLink:         "Share of the " + d.Link.Value + " link in the mean",
		ExtraDispersion:   "Extra dispersion",
		ExcessZeros:       "Share of excess zeros",
		SerialCorrelation: "SD of the serial term",
		SkewedEffects:     "Skewness of the random effects",
		TwoHumpedEffects:  "Share of variance between the humps",
		ChangingHazard:    "Change in the log hazard ratio of " + d.Term.Value,
		ShiftedCovariate:  "Shift in " + d.Term.Value,
		Curve:             "Root mean square of the curve",
		Interaction:       "Root mean square of the interaction",
		UnequalVariance:   "Slope of the log SD on " + d.Term.Value,
		HeavyTails:        "1 over the errors' degrees of freedom",
		SkewedErrors:      "Skewness of the errors",
		LogScale:          "SD of the log response",
		Outlier:           "Distance of the outlier, in SDs",
		RandomSlope:       "SD of the slope of " + d.Term.Value,
		OmittedPath:       "Value of " + d.Term.Value,
	}[d.Kind.Value]
}

// Expressions lists those that the departure evaluates on the data.
func (d *Departure) Expressions() []source.Text {
	switch colon := strings.Index(d.Term.Value, ":"); {
	case !d.Term.Given() || d.Kind.Value == OmittedPath:
		return nil
	case d.Kind.Value == Interaction && colon >= 0:
		return []source.Text{d.Term.Slice(0, colon), d.Term.Slice(colon+1, len(d.Term.Value))}
	}
	return []source.Text{d.Term}
}
