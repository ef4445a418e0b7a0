package aft

import (
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options are the spec keys of a parametric survival model.
type Options struct {
	Distribution string      `key:"distribution" enum:"weibull,exponential,lognormal,loglogistic" default:"weibull" doc:"The distribution of the times. Giving it turns a Surv() formula into a parametric model."`
	Dispersion   source.Text `key:"dispersion" doc:"A formula such as ~ group for the logarithm of the scale, which gives each group's curve its own shape."`
	model.Rows
}

const (
	weibull     = "weibull"
	exponential = "exponential"
)

var errorDistributions = map[string]dist.Standard{
	weibull: dist.SmallestExtreme{}, exponential: dist.SmallestExtreme{},
	"lognormal": dist.StandardNormal{}, "loglogistic": dist.StandardLogistic{},
}

// NewOptions returns the options at their defaults.
func NewOptions() model.Options { return keys.Defaults(&Options{}) }

// Recipe implements model.Options.
func (o *Options) Recipe(formula source.Text) (frame.Recipe, error) {
	recipe := o.Rows.Recipe(formula)
	recipe.AnyCensoring = true
	recipe.Parts = []frame.PartFormula{{Name: string(model.DispersionPart), Formula: o.Dispersion}}
	if o.Distribution == exponential && o.Dispersion.Given() {
		return recipe, source.Errorf(o.Dispersion.Pos, noExponentialScale)
	}
	return recipe, nil
}

// Prepare implements model.Options.
func (o *Options) Prepare(rows *frame.Frame) (model.Prepared, error) {
	switch {
	case len(rows.Random) > 0:
		return nil, source.Errorf(rows.Random[0].Text.Pos, noRandomEffects)
	case rows.Strata != nil:
		return nil, source.Errorf(rows.Recipe.Formula.Pos, noStrata)
	case rows.Predicted != nil:
		return nil, source.Errorf(rows.Recipe.Predicted.Pos, noPredictions)
	}
	observed, err := readTimes(rows)
	if err != nil {
		return nil, err
	}
	if frozen := rows.Recipe.KeepLevels; !frozen && observed.events == 0 {
		return nil, source.Errorf(rows.ResponseName.Pos, noEvents, rows.ResponseName.Value)
	}
	return &Model{rows: rows, name: o.Distribution, z: errorDistributions[o.Distribution], times: observed}, nil
}
