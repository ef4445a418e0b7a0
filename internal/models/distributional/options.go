// Package distributional fits regressions in which the dispersion or the probability of a zero has a formula of its
// own: zero-inflated, hurdle and dispersion models, beta regression and the linear negative binomial.
//
// μ = g⁻¹(η) is the mean before any change to the zeros, log φ the dispersion's linear predictor, and logit π that
// of the zeros. Each row's log-likelihood goes to package likelihood.
package distributional

import (
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options are the spec keys of a distributional model.
type Options struct {
	Family     source.Text `key:"family" default:"gaussian" doc:"The distribution of the response: gaussian, gamma, poisson, negative_binomial (variance μ + φμ²), negative_binomial_linear (variance μ + φμ) or beta."`
	Link       source.Text `key:"link" enum:"identity,log,logit,probit,cloglog,cauchit,inverse,inverse_square,sqrt" doc:"Maps the mean to the linear predictor. The default is log for counts, logit for beta, and otherwise R's."`
	Zero       source.Text `key:"zero" doc:"Zero inflation of counts: a formula such as ~ 1 or ~ x, for the logit of the chance of a structural zero."`
	Hurdle     source.Text `key:"hurdle" doc:"A hurdle for counts: a formula for the logit of the chance of a zero. The other counts follow the family, truncated at 0."`
	Dispersion source.Text `key:"dispersion" doc:"A formula for log φ, where φ is the Gaussian variance, the gamma's 1/shape, the negative binomial's φ or the beta's 1/precision."`
	model.Rows
	Start keys.Placed[[]float64] `key:"start" doc:"Starting coefficients, one for each column of the mean's design; rarely needed."`
}

// NewOptions returns the options at their defaults.
func NewOptions() model.Options { return keys.Defaults(&Options{}) }

// Recipe checks the options and says what the model needs from the data.
func (o *Options) Recipe(formula source.Text) (frame.Recipe, error) {
	_, err := o.resolve()
	return o.RecipeWithParts(formula, o.Zero, o.Hurdle, o.Dispersion), err
}

func (o *Options) resolve() (d density, err error) {
	var problems source.Problems
	if o.Zero.Given() && o.Hurdle.Given() {
		problems.Addf(o.Hurdle.Pos, `a model has "zero" or "hurdle", not both: a hurdle already accounts for every zero`)
	}
	key := "zero"
	switch {
	case o.Hurdle.Given():
		d.zeros, key = hurdle, "hurdle"
	case o.Zero.Given():
		d.zeros = inflated
	}
	name := o.Family.Value
	at := slices.IndexFunc(families, func(f responseFamily) bool { return f.name == name })
	if _, isGLM := family.Named(name); at < 0 && !isGLM {
		return d, source.Problems{source.Unknown(o.Family, "family", familyNames())}.Err()
	}
	if at >= 0 {
		d.family = &families[at]
	}
	if d.zeros != unchanged && (at < 0 || !d.family.isCount()) {
		problems.Addf(model.ZeroFormula(o.Zero, o.Hurdle).Pos,
			"%q needs family: poisson, negative_binomial or negative_binomial_linear, not %s%s", key, name, zeroHints[name])
	}
	if o.Dispersion.Given() && (at < 0 || !d.family.hasDispersion) {
		problems.Addf(o.Dispersion.Pos, `"dispersion" needs family: gaussian, gamma, negative_binomial, `+
			"negative_binomial_linear or beta, not %s%s", name, dispersionHints[name])
	}
	if _, isGLM := family.Named(name); isGLM && d.zeros == unchanged && !o.Dispersion.Given() {
		problems.Addf(o.Family.Pos, `this is a glm unless "zero", "hurdle" or "dispersion" has a formula, such as ~ 1; `+
			"a lone ~ is an empty value")
	}
	if at < 0 {
		return d, problems.Err()
	}
	if d.link = d.family.working.UsualLink(); o.Link.Given() {
		d.link, _ = family.LinkNamed(o.Link.Value)
		if !slices.Contains(d.family.links, d.link) {
			problems.Addf(o.Link.Pos, "the %s family has no %s link; its links are %s", name, o.Link.Value,
				content.List(d.family.linkNames()))
		}
	}
	return d, problems.Err()
}

// Prepare checks the rows against the model, without fitting.
func (o *Options) Prepare(rows *frame.Frame) (model.Prepared, error) {
	d, err := o.resolve()
	switch {
	case err != nil:
		return nil, err
	case len(rows.Random) > 0:
		return nil, source.Errorf(rows.Random[0].Text.Pos, `this type of model has no random effects; leave out "type"`)
	case rows.Strata != nil:
		return nil, source.Errorf(rows.Recipe.Formula.Pos,
			"strata() belongs in a Cox model; in this one write the variable as a factor")
	}
	for _, part := range rows.Parts {
		if part.X.Cols == 0 && part.Offset == nil {
			return nil, source.Errorf(part.Formula.Pos,
				"this formula has no term; write ~ 1 for a constant, or leave the key out")
		}
	}
	if d.y, err = d.family.response(rows); err != nil {
		return nil, err
	}
	start := o.Start.Value
	if len(start) > 0 && len(start) != len(rows.Names) && !rows.Recipe.IsExtended() {
		return nil, source.Errorf(o.Start.Pos, `"start" has %s, but the model has %s: %s`,
			content.Plural(len(start), "value"), content.Plural(len(rows.Names), "coefficient"), content.List(rows.Names))
	}
	if len(start) != len(rows.Names) {
		start = nil
	}
	return &Model{density: d, rows: rows, start: start}, nil
}

// Model is a distributional model with its data, ready to fit or freeze.
type Model struct {
	density
	rows  *frame.Frame
	start []float64 // by column of the frame's X
}

// About names the family, link and method.
func (m *Model) About() model.About {
	method := [...]string{inflated: "zero-inflated, by ", hurdle: "with a hurdle at 0, by "}[m.zeros]
	return model.About{Family: m.family.name, Link: m.link.String(), Method: method + "maximum likelihood"}
}
