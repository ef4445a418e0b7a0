// Package glmm fits generalized linear mixed models. It has their spec keys, and itself fits the commonest ones by
// maximum likelihood, cluster by cluster: one grouping factor with up to three effects, and a Poisson or binomial
// response by adaptive Gauss-Hermite quadrature or a Gaussian one in closed form. Package multilevel fits the rest.
//
// A cluster's effects are u = Λb with b standard normal. Slices by row follow the frame in what is
// exported; inside, "sorted" rows follow the clusters.
package glmm

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/multilevel"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options are the spec keys of a mixed model.
type Options struct {
	Family     source.Text       `key:"family" enum:"gaussian,binomial,poisson,negative_binomial,negative_binomial_linear,gamma,beta" default:"gaussian" doc:"The distribution of the response, given the random effects."`
	Link       source.Text       `key:"link" enum:"identity,log,logit,probit,cloglog,inverse" doc:"identity for gaussian; log for counts; logit (the default), probit or cloglog for binomial and beta; inverse (the default, as in R), log or identity for gamma."`
	REML       keys.Placed[bool] `key:"reml" default:"false" doc:"Fit a Gaussian model by restricted maximum likelihood, with t tests on Satterthwaite's degrees of freedom."`
	Zero       source.Text       `key:"zero" doc:"Zero inflation: a formula such as ~ 1 or ~ x, for the logit of the chance of a structural zero. It has no random effects."`
	Hurdle     source.Text       `key:"hurdle" doc:"A hurdle: a formula for the logit of the chance of a zero. The other responses follow the family, without its zeros."`
	Dispersion source.Text       `key:"dispersion" doc:"A formula for log φ, where φ is the Gaussian variance, the gamma's 1/shape, the negative binomial's φ or the beta's 1/precision."`
	Nodes      keys.Placed[int]  `key:"nodes" min:"1" max:"100" doc:"Quadrature nodes in each dimension: by default 20 for one random effect, 15 for two and 11 for three. 1 is Laplace's approximation, which is used for more effects and for several grouping factors. A Gaussian model needs none."`
	model.Rows
	Start keys.Placed[[]float64] `key:"start" doc:"Starting coefficients, one for each column of the design; rarely needed."`
}

// By the number of random effects.
var (
	defaultNodes = [...]int{1: 20, 2: 15, 3: 11}
	mostNodes    = [...]int{1: 100, 2: 100, 3: 25}
)

// NewOptions returns the options at their defaults.
func NewOptions() model.Options { return keys.Defaults(&Options{}) }

// Recipe checks the options and says what the model needs from the data.
func (o *Options) Recipe(formula source.Text) (frame.Recipe, error) {
	_, err := o.settings()
	return o.RecipeWithParts(formula, o.Zero, o.Hurdle, o.Dispersion), err
}

// links lists each family's, with its default first.
var links = map[string][]family.Link{
	"gaussian":                 {family.Identity},
	"binomial":                 {family.Logit, family.Probit, family.Cloglog},
	"poisson":                  {family.Log},
	"negative_binomial":        {family.Log},
	"negative_binomial_linear": {family.Log},
	"gamma":                    {family.Inverse, family.Log, family.Identity},
	"beta":                     {family.Logit, family.Probit, family.Cloglog},
}

// densities are those that this package fits, by family and link.
var densities = map[[2]string]density{
	{"gaussian", "identity"}: gaussian, {"poisson", "log"}: poisson,
	{"binomial", "logit"}: logit, {"binomial", "probit"}: probit, {"binomial", "cloglog"}: cloglog,
}

// settings checks the keys against each other.
func (o *Options) settings() (multilevel.Settings, error) {
	name := o.Family.Value
	s := multilevel.Settings{Family: name, Hurdle: o.Hurdle.Given(), REML: o.REML.Value, Start: o.Start.Value}
	if links[name] == nil {
		return s, source.Unknown(o.Family, "family", slices.Sorted(maps.Keys(links)))
	}
	var problems source.Problems
	if s.Link = links[name][0]; o.Link.Given() {
		s.Link, _ = family.LinkNamed(o.Link.Value)
	}
	if !slices.Contains(links[name], s.Link) {
		var names []string
		for _, link := range links[name] {
			names = append(names, link.String())
		}
		problems.Addf(o.Link.Pos, "a %s mixed model cannot have the %s link: it is fitted with %s",
			name, o.Link.Value, content.List(names))
	}
	if s.REML && name != "gaussian" {
		problems.Addf(o.REML.Pos, "REML is for the gaussian family; a %s model is fitted by maximum likelihood", name)
	}
	if o.Zero.Given() && o.Hurdle.Given() {
		problems.Addf(o.Hurdle.Pos, `a model has "zero" or "hurdle", not both: a hurdle already accounts for every zero`)
	}
	if zeros := model.ZeroFormula(o.Zero, o.Hurdle); zeros.Given() && name == "gaussian" {
		problems.Addf(zeros.Pos, "the gaussian family has no part for the zeros; for amounts that are 0 or above, use "+
			"family: gamma with a hurdle")
	}
	if o.Dispersion.Given() && (name == "poisson" || name == "binomial") {
		problems.Addf(o.Dispersion.Pos, `"dispersion" needs family: gaussian, gamma, negative_binomial, `+
			"negative_binomial_linear or beta, since the %s family has none to estimate", name)
	}
	return s, problems.Err()
}

// Prepare checks the rows against the model, without fitting.
func (o *Options) Prepare(rows *frame.Frame) (model.Prepared, error) {
	s, err := o.settings()
	if err != nil {
		return nil, err
	}
	random, err := multilevel.ReadRandom(rows)
	if err != nil {
		return nil, err
	}
	var problems source.Problems
	q := len(random.Effects)
	byCluster := len(random.Groups) == 1 && q <= mostEffects
	if s.Nodes, s.MostNodes = 1, 1; byCluster {
		s.Nodes, s.MostNodes = cmp.Or(o.Nodes.Value, defaultNodes[q]), mostNodes[q]
	}
	switch {
	case o.Nodes.Value <= s.MostNodes || s.Family == "gaussian":
	case byCluster:
		problems.Addf(o.Nodes.Pos, "%d random effects allow at most %d nodes, since the work grows as nodes^%d", q,
			mostNodes[q], q)
	default:
		problems.Addf(o.Nodes.Pos, "quadrature needs one grouping factor with at most %d effects, so this model is "+
			"fitted by Laplace's approximation: leave nodes out", mostEffects)
	}
	if rows.Recipe.IsExtended() {
		s.Start = nil // it is for the formula's own columns
	}
	if s.Start != nil && len(s.Start) != len(rows.Names) {
		problems.Addf(o.Start.Pos, "start has %s, but the model has %s: %s", content.Plural(len(s.Start), "value"),
			content.Plural(len(rows.Names), "coefficient"), content.List(rows.Names))
	}
	var m model.Prepared
	if d, own := densities[[2]string{s.Family, s.Link.String()}]; own && byCluster && !s.REML && len(rows.Parts) == 0 {
		m, err = newPrepared(rows, random, s, d)
	} else {
		m, err = multilevel.Prepare(rows, random, s)
	}
	if problems.Add(rows.Recipe.Formula.Pos, err); len(problems) > 0 {
		return nil, problems.Err()
	}
	return m, nil
}
