// Package glm fits generalized linear models, and gives checks what they need of a fit.
//
// A response y with prior weight w has mean μ = g⁻¹(η) and variance φ·V(μ)/w. Scores, working weights
// and the information are all without the dispersion φ.
package glm

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options are the spec keys of a generalized linear model.
type Options struct {
	Family   source.Text `key:"family" enum:"gaussian,binomial,poisson,gamma,inverse_gaussian,quasipoisson,quasibinomial,quasi,negative_binomial,tweedie,negative_binomial_linear,beta" default:"gaussian" doc:"The distribution of the response. negative_binomial_linear and beta, like the keys zero, hurdle and dispersion, make the type distributional."`
	Link     source.Text `key:"link" enum:"identity,log,logit,probit,cloglog,cauchit,inverse,inverse_square,sqrt" doc:"Maps the mean to the linear predictor. The default is R's, and log for tweedie and negative_binomial."`
	Variance source.Text `key:"variance" otherwise:"constant" doc:"The variance function of the quasi family: constant, mu(1-mu), mu, or a power such as mu^2."`
	Method   source.Text `key:"method" enum:"ml,moments,pseudolikelihood" otherwise:"ml" doc:"How the negative binomial's phi is estimated."`
	Power    source.Text `key:"power" doc:"The power of the mean in the tweedie family's variance: 0, or 1 and above. Between 1 and 2 the response may be 0, and estimate finds the power there by profile likelihood."`
	model.Rows
	Start keys.Placed[[]float64] `key:"start" doc:"Starting coefficients, one for each column of the design; rarely needed."`
}

// estimated is the value of "power" that asks for its estimate.
const estimated = "estimate"

// NewOptions returns the options at their defaults.
func NewOptions() model.Options { return keys.Defaults(&Options{}) }

// Recipe checks the options and says what the model needs from the data.
func (o *Options) Recipe(formula source.Text) (frame.Recipe, error) {
	_, _, err := o.resolve()
	return o.Rows.Recipe(formula), err
}

func (o *Options) resolve() (family.Family, family.Link, error) {
	f, known := family.Named(o.Family.Value)
	if !known {
		return f, family.Identity, source.Errorf(o.Family.Pos, "unknown family %q", o.Family.Value)
	}
	var problems source.Problems
	belongs := func(given bool, pos source.Pos, key, owner string) {
		if given && f.Name != owner {
			problems.Addf(pos, "%q goes with family: %s, not %s", key, owner, f.Name)
		}
	}
	belongs(o.Variance.Given(), o.Variance.Pos, "variance", "quasi")
	belongs(o.Method.Given(), o.Method.Pos, "method", "negative_binomial")
	belongs(o.Power.Given(), o.Power.Pos, "power", "tweedie")
	switch power, err := strconv.ParseFloat(o.Power.Value, 64); {
	case f.Name == "quasi":
		if f, known = withVariance(f, o.Variance.Value); !known {
			problems.Addf(o.Variance.Pos, "unknown variance %q%s", o.Variance.Value,
				source.Hint(o.Variance.Value, []string{"constant", "mu(1-mu)", "mu", "mu^2", "mu^3"}))
		}
	case f.Name != "tweedie":
	case o.Power.Value == estimated:
		f = f.WithPower(1.5) // where the search starts
	case !o.Power.Given():
		problems.Addf(o.Family.Pos,
			`the tweedie family needs a "power", such as 1.5 for amounts that may be 0, or power: estimate`)
	case err != nil || !(power >= 0) || math.IsInf(power, 1):
		problems.Addf(o.Power.Pos, `"power" must be a number of at least 0, or estimate, not %q`, o.Power.Value)
	case power > 0 && power < 1:
		problems.Addf(o.Power.Pos,
			"no tweedie distribution has a power between 0 and 1; use family: quasi with variance: mu^%g", power)
	default:
		f = f.WithPower(power)
	}
	link := f.DefaultLink()
	if o.Link.Given() {
		if link, known = family.LinkNamed(o.Link.Value); !known {
			problems.Addf(o.Link.Pos, "unknown link %q", o.Link.Value)
		}
	}
	return f, link, problems.Err()
}

func withVariance(f family.Family, variance string) (_ family.Family, ok bool) {
	const largest = 10
	switch variance = strings.NewReplacer(" ", "", "*(", "(").Replace(variance); variance {
	case "", "constant":
		return f, true
	case "mu(1-mu)":
		return f.With(family.Binomial), true
	case "mu":
		return f.WithPower(1), true
	}
	exponent, isPower := strings.CutPrefix(variance, "mu^")
	power, err := strconv.ParseFloat(exponent, 64)
	return f.WithPower(power), isPower && err == nil && power >= 0 && power <= largest
}

// Prepare checks the rows against the model, without fitting.
func (o *Options) Prepare(rows *frame.Frame) (model.Prepared, error) {
	f, link, err := o.resolve()
	if err != nil {
		return nil, err
	}
	if len(rows.Random) > 0 {
		return nil, source.Errorf(rows.Random[0].Text.Pos,
			"a glm has no random effects; leave out \"type\", or write type: glmm")
	}
	if rows.Strata != nil {
		return nil, source.Errorf(rows.Recipe.Formula.Pos,
			"strata() belongs in a Cox model; in a glm write the variable as a factor")
	}
	y, w, err := family.Response(rows, f)
	if err != nil {
		return nil, err
	}
	start := o.Start.Value
	if rows.Recipe.IsExtended() {
		start = nil // it is for the formula's own columns
	}
	if len(start) > 0 && len(start) != len(rows.Names) {
		return nil, source.Errorf(o.Start.Pos, `"start" has %s, but the model has %s: %s`,
			content.Plural(len(start), "value"), content.Plural(len(rows.Names), "coefficient"), content.List(rows.Names))
	}
	m := &Model{
		problem: problem{y: y, w: w, offset: rows.Offset, family: f, link: link},
		rows:    rows, method: cmp.Or(o.Method.Value, maximumLikelihood), start: start,
		freePower: o.Power.Value == estimated,
	}
	if m.count() == 0 {
		return nil, source.Errorf(rows.ResponseName.Pos, "no row of %s has a trial", rows.ResponseName.Value)
	}
	return m, nil
}

// Model is a generalized linear model with its data, ready to fit or freeze.
type Model struct {
	problem
	rows   *frame.Frame
	method string    // of a negative binomial
	start  []float64 // by column of the frame's X
	// freePower says that a Tweedie's power is estimated. Refits hold it at the estimate.
	freePower bool
}

// About names the family, link and method.
func (m *Model) About() model.About {
	method := "maximum likelihood"
	switch f := m.family; {
	case m.freePower:
		method = "maximum likelihood, with the power by profile likelihood"
	case f.Name == "quasi" || f.Name == "tweedie":
		method = "quasi-likelihood with variance " + varianceName(f)
	case f.Quasi:
		method = "quasi-likelihood"
	case m.method != maximumLikelihood:
		method = "quasi-likelihood, with φ by " + m.method
	}
	return model.About{Family: m.family.Name, Link: m.link.String(), Method: method}
}

func varianceName(f family.Family) string {
	switch f.Form {
	case family.Gaussian:
		return "constant"
	case family.Binomial:
		return "μ(1−μ)"
	case family.Poisson:
		return "μ"
	}
	// The rest are powers of μ, for which V′(1)/V(1) is the power.
	return "μ^" + strconv.FormatFloat(f.VarianceRate(1, 0), 'g', -1, 64)
}
