package model

import (
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Rows are the spec keys that say how rows count and how factors are coded. A model type's options embed them.
type Rows struct {
	Weights   source.Text `key:"weights" doc:"Prior weights, as in R. Rows of weight 0 do not count."`
	Offset    source.Text `key:"offset" doc:"Added to the linear predictor, beside any offset() in the formula."`
	Frequency source.Text `key:"frequency" doc:"How many observations each row stands for."`
	Cluster   source.Text `key:"cluster" doc:"Names the independent units: robust tests, resampling and simulation then work by cluster."`

	Contrasts keys.Map[string] `key:"contrasts" enum:"treatment,sum,poly" otherwise:"treatment" doc:"How factors are coded, as by R's contr.treatment, contr.sum and contr.poly."`
}

// Recipe joins the keys with a formula.
func (r Rows) Recipe(formula source.Text) frame.Recipe {
	recipe := frame.Recipe{
		Formula: formula, Weights: r.Weights, Offset: r.Offset, Frequency: r.Frequency, Cluster: r.Cluster,
	}
	for _, entry := range r.Contrasts {
		if entry.Value != "" { // a wrong kind is reported with the keys
			chosen := frame.Contrast{Factor: entry.Name, Kind: frame.ContrastKind(entry.Value)}
			recipe.Contrasts = append(recipe.Contrasts, chosen)
		}
	}
	return recipe
}

// ZeroFormula is that of the keys "hurdle" and "zero" which is given.
func ZeroFormula(zero, hurdle source.Text) source.Text {
	if hurdle.Given() {
		return hurdle
	}
	return zero
}

// RecipeWithParts is Recipe for a model with the keys "zero", "hurdle" and "dispersion".
func (r Rows) RecipeWithParts(formula, zero, hurdle, dispersion source.Text) frame.Recipe {
	recipe := r.Recipe(formula)
	recipe.Parts = []frame.PartFormula{
		{Name: string(ZeroPart), Formula: ZeroFormula(zero, hurdle)}, {Name: string(DispersionPart), Formula: dispersion},
	}
	return recipe
}
