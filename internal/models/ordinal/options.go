package ordinal

import (
	"slices"

	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

const mostCategories = 100

// Options are the spec keys of an ordinal model.
type Options struct {
	Family     string      `key:"family" enum:"ordinal" default:"ordinal" doc:"The response is a factor whose levels are in order, or a number with few values."`
	Link       string      `key:"link" enum:"logit,probit,cloglog" default:"logit" doc:"Maps a cumulative probability to the threshold less the linear predictor."`
	Dispersion source.Text `key:"dispersion" doc:"A formula such as ~ group for the logarithm of the latent scale, as clm's scale."`
	model.Rows
}

var links = map[string]dist.Standard{
	"logit": dist.StandardLogistic{}, "probit": dist.StandardNormal{}, "cloglog": dist.SmallestExtreme{},
}

// NewOptions returns the options at their defaults.
func NewOptions() model.Options { return keys.Defaults(&Options{}) }

// Recipe implements model.Options.
func (o *Options) Recipe(formula source.Text) (frame.Recipe, error) {
	recipe := o.Rows.Recipe(formula)
	recipe.ImpliedIntercept, recipe.FactorResponse = true, true
	recipe.Parts = []frame.PartFormula{{Name: string(model.DispersionPart), Formula: o.Dispersion}}
	return recipe, nil
}

// Prepare implements model.Options.
func (o *Options) Prepare(rows *frame.Frame) (model.Prepared, error) {
	name, scale := rows.ResponseName, rows.Part(string(model.DispersionPart))
	switch {
	case len(rows.Random) > 0:
		return nil, source.Errorf(rows.Random[0].Text.Pos, noRandomEffects)
	case rows.ResponseCall != "":
		return nil, source.Errorf(name.Pos, oneColumn, rows.ResponseCall)
	case rows.Predicted != nil:
		return nil, source.Errorf(rows.Recipe.Predicted.Pos, noPredictions)
	case scale != nil && !scale.Intercept:
		return nil, source.Errorf(scale.Formula.Pos, scaleNeedsIntercept)
	}
	response := rows.Response[0]
	m := &Model{rows: rows, link: o.Link, z: links[o.Link], categories: response.Levels, y: response.Codes}
	if frozen := rows.Recipe.KeepLevels; frozen { // the thresholds say what the categories are
		return m, nil
	}
	switch m = m.withoutEmpty(); {
	case len(m.categories) < 2:
		return nil, source.Errorf(name.Pos, oneCategory, name.Value, m.categories[0])
	case len(m.categories) > mostCategories:
		return nil, source.Errorf(name.Pos, tooManyCategories, name.Value, len(m.categories), mostCategories)
	}
	return m, nil
}

// withoutEmpty is the model without the categories that no row has.
func (m *Model) withoutEmpty() *Model {
	counts, used := m.counts(nil), *m
	if !slices.Contains(counts, 0) {
		return m
	}
	recode := make([]int32, len(counts))
	used.categories = nil
	for k, count := range counts {
		if recode[k] = int32(len(used.categories)); count > 0 {
			used.categories = append(used.categories, m.categories[k])
		}
	}
	used.y = recoded(m.y, recode)
	return &used
}

func recoded(y, recode []int32) []int32 {
	codes := make([]int32, len(y))
	for row, k := range y {
		codes[row] = recode[k]
	}
	return codes
}
