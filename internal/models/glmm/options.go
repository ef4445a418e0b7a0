// Package glmm fits generalized linear mixed models with one grouping factor by maximum likelihood:
// Poisson and binomial ones by adaptive Gauss-Hermite quadrature, Gaussian ones in closed form.
//
// A cluster's effects are u = Λb with b standard normal. Slices by row follow the frame in what is
// exported; inside, "sorted" rows follow the clusters.
package glmm

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Options are the spec keys of a mixed model.
type Options struct {
	Family source.Text      `key:"family" enum:"gaussian,binomial,poisson" default:"gaussian" doc:"The distribution of the response, given the random effects."`
	Link   source.Text      `key:"link" enum:"identity,log,logit,probit,cloglog" doc:"identity for gaussian, log for poisson, and logit (the default), probit or cloglog for binomial."`
	Nodes  keys.Placed[int] `key:"nodes" min:"1" max:"100" doc:"Quadrature nodes in each dimension: by default 20 for one random effect, 15 for two and 11 for three. 1 is Laplace's approximation. A Gaussian model needs none."`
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
	_, err := o.resolve()
	return o.Rows.Recipe(formula), err
}

// distribution is a family with its link.
type distribution struct {
	name    string
	link    family.Link
	density density
}

// The first of each family is its default.
var distributions = []distribution{
	{"gaussian", family.Identity, gaussian},
	{"poisson", family.Log, poisson},
	{"binomial", family.Logit, logit},
	{"binomial", family.Probit, probit},
	{"binomial", family.Cloglog, cloglog},
}

func (o *Options) resolve() (distribution, error) {
	name := o.Family.Value
	var links []string
	for _, d := range distributions {
		if d.name == name {
			if !o.Link.Given() || o.Link.Value == d.link.String() {
				return d, nil
			}
			links = append(links, d.link.String())
		}
	}
	if links == nil {
		return distribution{}, source.Errorf(o.Family.Pos,
			"a mixed model takes the gaussian, binomial or poisson family, not %q", name)
	}
	return distribution{}, source.Errorf(o.Link.Pos, "a %s mixed model cannot have the %s link: it is fitted with %s",
		name, o.Link.Value, content.List(links))
}

// prepared is a mixed model with its data.
type prepared struct {
	*problem
	rows       *frame.Frame
	family     family.Family
	link       family.Link
	nodes      int
	y, weights []float64 // by frame row; nil weights are 1
	start      []float64 // for the frame's columns, or nil

	basis            *design.Basis // gives the layout's X; nil for a frozen model
	columns, aliased []int         // of the frame's X
}

// Prepare checks the rows against the model, without fitting.
func (o *Options) Prepare(rows *frame.Frame) (model.Prepared, error) {
	d, err := o.resolve()
	if err != nil {
		return nil, err
	}
	m := &prepared{rows: rows, link: d.link, start: o.Start.Value}
	if rows.Recipe.IsExtended() {
		m.start = nil // it is for the formula's own columns
	}
	m.family, _ = family.Named(d.name)
	var problems source.Problems
	formula := rows.Recipe.Formula.Pos
	m.y, m.weights, err = family.Response(rows, m.family)
	problems.Add(formula, err)
	groups, given, err := readRandom(rows)
	if problems.Add(formula, err); len(problems) > 0 {
		return nil, problems.Err()
	}
	q := len(given)
	if m.nodes = cmp.Or(o.Nodes.Value, defaultNodes[q]); m.nodes > mostNodes[q] {
		problems.Addf(o.Nodes.Pos, "%d random effects allow at most %d nodes, since the work grows as nodes^%d", q,
			mostNodes[q], q)
	}
	if m.start != nil && len(m.start) != len(rows.Names) {
		problems.Addf(o.Start.Pos, "start has %s, but the model has %s: %s",
			content.Plural(len(m.start), "value"), content.Plural(len(rows.Names), "coefficient"), content.List(rows.Names))
	}
	l := &layout{grouping: groups, density: d.density}
	if rows.Offset != nil {
		l.offset = groups.sorted(rows.Offset)
	}
	m.problem = m.newProblem(l, m.y)
	working, dependent := conditionedEffects(given)
	switch {
	case rows.Recipe.KeepLevels: // at given parameters nothing is estimated, so any rows will do
		l.effects = plainEffects(given)
	case dependent != "":
		problems.Addf(rows.Random[0].Text.Pos,
			"the random effect %s is 0 or a combination of the others, so its variance cannot be estimated", dependent)
	default:
		l.effects = working
		problems.Add(formula, m.checkIdentified())
	}
	if len(problems) > 0 {
		return nil, problems.Err()
	}
	return m, nil
}

// newProblem joins a layout with a response by frame row.
func (m *prepared) newProblem(l *layout, y []float64) *problem {
	if m.weights == nil {
		return &problem{l, l.sorted(y), slices.Repeat([]float64{1}, len(y))}
	}
	count := make([]float64, len(y))
	kernel.Mul(count, y, m.weights)
	return &problem{l, l.sorted(count), l.sorted(m.weights)}
}

func (m *prepared) weight(row int) float64 {
	if m.weights == nil {
		return 1
	}
	return m.weights[row]
}

// About names the family, link and method.
func (m *prepared) About() model.About {
	about := model.About{Family: m.family.Name, Link: m.link.String(), Method: "maximum likelihood"}
	switch {
	case m.density == gaussian:
	case m.nodes == 1:
		about.Method += ", Laplace's approximation"
	default:
		about.Method += fmt.Sprintf(", adaptive quadrature with %d nodes", m.nodes)
	}
	return about
}
