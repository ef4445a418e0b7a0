// Package simulate draws the data of a study: covariates, and responses from a true model with a departure.
package simulate

import (
	"math"
	"slices"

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
)

// Departure is how the data differ from the true model.
type Departure struct {
	Kind     source.Text `key:"departure" enum:"omitted_term,link,extra_dispersion,excess_zeros,serial_correlation,skewed_effects,two_humped_effects,changing_hazard,shifted_covariate" otherwise:"none" doc:"How the data depart from the truth."`
	Term     source.Text `key:"term" doc:"The expression that is omitted or whose hazard ratio changes, or the column that shifts."`
	Link     source.Text `key:"link" doc:"With the departure link: the true link."`
	Equation source.Text `key:"equation" doc:"In a SEM, the variable whose equation gains the omitted term."`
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
	}
)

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
	need("link", d.Link, name == OtherLink)
	need("equation", d.Equation, name == OmittedTerm && of.Response == model.Multivariate)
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
	omitted := "the term " + d.Term.Value + " added"
	if d.Equation.Given() {
		omitted += " to the equation of " + d.Equation.Value
	}
	return map[string]string{
		"":                "no departure",
		OmittedTerm:       omitted,
		OtherLink:         "the " + d.Link.Value + " link",
		ExtraDispersion:   "extra dispersion",
		ExcessZeros:       "excess zeros",
		SerialCorrelation: "serial correlation",
		SkewedEffects:     "skewed random effects",
		TwoHumpedEffects:  "two-humped random effects",
		ChangingHazard:    "a hazard ratio of " + d.Term.Value + " that changes with time",
		ShiftedCovariate:  d.Term.Value + " shifted in the other data",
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
	}[d.Kind.Value]
}
