// Package sem fits linear structural equation models by normal maximum likelihood, given the covariates.
//
// The outcomes y and the latent variables together are v = α + Av + Γx + ζ, with Cov ζ = P. With
// B = (I − A)⁻¹, v given x has the mean μ + Π(x − x̄), Π = BΓ, and the covariance V = BPB′. Σ is the
// outcomes' part of V, and W its inverse.
//
// Parameters θ are the model's own, except that a free intercept without a shared label is replaced
// by its variable's mean μ. That keeps the fit well conditioned however far the data lie from 0.
package sem

import (
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options are the spec keys of a structural equation model.
type Options struct {
	Defaults  source.Text `key:"defaults" enum:"sem,growth" default:"sem" doc:"Whose defaults complete the model, of lavaan's functions. With growth, the outcomes' intercepts are 0 and the latent variables' are free."`
	Frequency source.Text `key:"frequency" doc:"How many observations each row stands for."`
	Cluster   source.Text `key:"cluster" doc:"Names the independent units: robust standard errors and cumulative residuals then work by cluster."`
}

// NewOptions returns the options at their defaults.
func NewOptions() model.Options { return keys.Defaults(&Options{}) }

func (o *Options) parse(text source.Text) (*syntax.Model, error) {
	return syntax.Parse(text, syntax.Defaults(o.Defaults.Value))
}

// Recipe parses the model and lists its observed variables.
func (o *Options) Recipe(formula source.Text) (frame.Recipe, error) {
	recipe := frame.Recipe{Syntax: formula, Frequency: o.Frequency, Cluster: o.Cluster}
	m, err := o.parse(formula)
	if err != nil {
		return recipe, err
	}
	for _, v := range m.Observed() {
		recipe.Variables = append(recipe.Variables, source.Text{
			Value: m.Variables[v].Expression, Pos: m.Variables[v].Name.Pos,
		})
	}
	return recipe, nil
}

// Prepare checks that the rows can carry the model, and that the model is identified.
func (o *Options) Prepare(rows *frame.Frame) (model.Prepared, error) {
	m, err := o.parse(rows.Recipe.Syntax)
	if err != nil {
		return nil, err
	}
	if rows.Recipe.Predicted.Given() {
		return nil, source.Errorf(rows.Recipe.Predicted.Pos, "a structural equation model has several outcomes, so it "+
			`cannot be given as predictions; use "from" or "coefficients"`)
	}
	p, err := newProblem(m, rows)
	if err != nil {
		return nil, err
	}
	if err := p.checkDefinitions(); err != nil {
		return nil, err
	}
	if rows.Recipe.KeepLevels { // the parameters will be given, so the rows need not determine them
		return p, nil
	}
	if err := p.checkSample(); err != nil {
		return nil, err
	}
	if err := p.checkIdentified(); err != nil {
		return nil, err
	}
	return p, nil
}
