// Package relativities writes a model with a log link as a tariff: a base rate, and a multiplier for each level.
package relativities

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "relativities".
var Check = &check.Check{
	Name:  "relativities",
	Title: "Relativities",
	Help: check.Help{
		Question: "By what factor does each level change the rate?",
		Method: "Under a log link the mean is the exposure, times a base rate, times one relativity for each term. A " +
			"level's relativity is exp of its difference from the base level in the linear predictor, with Wald limits. The " +
			"base is the factor's first level, which the data set's `reference` chooses. A number has the relativity of one " +
			"unit, and an interaction a further multiplier for each of its coefficients. The base rate is that of one unit " +
			"of exposure at the base levels, with numeric terms and random effects at 0. It casts no vote.",
		Results: "Values `base_rate`, `base_rate_lower` and `base_rate_upper`. Table `relativities`, with a row for every " +
			"level, named as its coefficient is, and `relativity`, `lower`, `upper`, `exposure` and `share`.",
		Reading: "A relativity of 1.2 is a rate 20% above the base level's, all else being equal. Wide limits go with " +
			"little exposure, in the level or in the base.",
		Remedy: "Choose the level with the most exposure as the base. Merge neighbouring levels whose limits are wide.",
		Source: "McCullagh and Nelder (1989).",
	},
	Requires:    model.HasFamily,
	Descriptive: true,
	New:         func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Exposure source.Text `key:"exposure" otherwise:"the weights, times exp(offset)" doc:"Each row's exposure, as shown beside the relativities."`
	Level    float64     `key:"level" above:"0" below:"1" default:"0.95" doc:"The confidence level of the limits."`
}

func (o *options) Needs() (needs check.Needs) {
	if o.Exposure.Given() {
		needs.Expressions = []source.Text{o.Exposure}
	}
	return needs
}

// tariff computes relativities from contrasts, which give a multiplier for some columns of the design.
type tariff struct {
	rows      *frame.Frame
	estimates *model.Estimates
	estimate  map[int]int // by column of the design; an aliased one has none
	exposure  []float64
	quantile  float64
	base      contrast
	aliased   []string
}

type contrast map[int]float64

// relativity is one row of the table. A number that is not an indicator has no exposure.
type relativity struct {
	name, level                   string
	value, lower, upper, exposure float64
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := model.FamilyView(pass.Fit)
	switch {
	case fit.Link() != family.Log:
		return check.Skip("Effects multiply the mean only under the log link, and this link is %s.", fit.Link()), nil
	case fit.Frame().Predicted != nil:
		return check.Skip("The model is given by its predictions, so it has no coefficients."), nil
	}
	totals, err := exposure.Of(fit, o.Exposure)
	if err != nil {
		return nil, err
	}
	t := newTariff(fit, totals.Exposure, o.Level)
	finding := new(check.Finding)
	all := finding.Table("relativities", "Relativities", "Level", content.Real("relativity", "Relativity"),
		content.Real("lower", content.Share(o.Level)+" from"), content.Real("upper", "to"),
		content.Real("exposure", "Exposure"), content.Percent("share", "Share of exposure"))
	var total float64
	for _, amount := range totals.Exposure {
		total += amount
	}
	for _, term := range t.rows.Terms {
		list, isFactor, err := t.term(term)
		if err != nil {
			return nil, err
		}
		for _, r := range list {
			all.Add(r.name, r.value, r.lower, r.upper, r.exposure, r.exposure/total)
		}
		if isFactor && len(list) <= plot.MostLevels {
			finding.Chart(chart(term.Label, list))
		}
	}
	base := t.exp("the base rate", t.base)
	finding.Value(content.Real("base_rate", "Base rate"), base.value)
	finding.Value(content.Real("base_rate_lower", "Base rate, from"), base.lower)
	finding.Value(content.Real("base_rate_upper", "Base rate, to"), base.upper)
	finding.Summary = fmt.Sprintf("The base rate is %s for each unit of exposure.", content.Figure(base.value))
	if len(t.rows.Parts) > 0 {
		all.Note("These relativities are of the main formula alone; the model's other formulas are not in them.")
	}
	if len(t.aliased) > 0 {
		finding.Warn("aliased", "There are no limits for %s, which the data cannot tell apart from other terms.",
			content.List(t.aliased))
	}
	return finding, nil
}

func newTariff(fit model.Fit, exposure []float64, level float64) *tariff {
	t := &tariff{rows: fit.Frame(), estimates: fit.Estimates(), estimate: map[int]int{}, exposure: exposure}
	t.quantile, t.base = dist.TQuantile((1+level)/2, t.estimates.DF), contrast{}
	for j, column := range t.estimates.Columns {
		t.estimate[column] = j
	}
	if t.rows.Intercept {
		t.base[0] = 1
	}
	return t
}

// term lists a term's relativities: a factor's by level, and any other term's by coefficient.
func (t *tariff) term(term frame.Term) (list []relativity, isFactor bool, err error) {
	if len(term.Variables) == 1 {
		column, err := t.rows.Eval(source.Plain(term.Label))
		if err == nil && (column.Kind == table.Text || column.Kind == table.Logical) {
			return t.levels(term, column.Factor()), true, nil
		}
	}
	if len(term.Variables) > 1 && len(t.base) > 1 {
		return nil, false, model.Unavailable("With an interaction, relativities need an intercept and treatment contrasts.")
	}
	for _, column := range term.Columns {
		r := t.exp(t.rows.Names[column], contrast{column: 1})
		for row, x := range t.rows.X.Column(column) {
			if r.exposure += x * t.exposure[row]; x != 0 && x != 1 {
				r.exposure = math.NaN()
			}
		}
		list = append(list, r)
	}
	return list, false, nil
}

// levels takes each level's design row from a row that has it, so it serves any contrasts. It adds the base level's to
// the base rate.
func (t *tariff) levels(term frame.Term, factor *table.Column) (list []relativity) {
	if known := t.rows.LevelsOf(term.Label); len(known) == len(term.Columns)+1 && t.rows.Recipe.KeepLevels &&
		!slices.Equal(known, factor.Levels) {
		factor = factor.Relevel(known) // a frozen model has levels that these rows lack
	}
	exposure, example := make([]float64, len(factor.Levels)), slices.Repeat([]int{-1}, len(factor.Levels))
	for row, code := range factor.Codes {
		exposure[code], example[code] = exposure[code]+t.exposure[row], row
	}
	x := make([]float64, t.rows.X.Cols)
	coding := func(code int) contrast {
		c := contrast{}
		if example[code] < 0 { // its coefficient, if it has one, goes by the level's name
			if column := slices.Index(t.rows.Names, term.Label+factor.Levels[code]); column >= 0 {
				c[column] = 1
			}
			return c
		}
		t.rows.X.Row(example[code], x)
		for _, column := range term.Columns {
			if x[column] != 0 {
				c[column] = x[column]
			}
		}
		return c
	}
	base := coding(0)
	for code, level := range factor.Levels {
		difference := coding(code)
		for column, value := range base {
			difference[column] -= value
		}
		r := t.exp(term.Label+level, difference)
		r.level, r.exposure = level, exposure[code]
		list = append(list, r)
	}
	maps.Copy(t.base, base)
	return list
}

// exp is exp(c′β) with its limits. An aliased coefficient counts as 0, as it does in the predictions.
func (t *tariff) exp(name string, c contrast) relativity {
	var used []int
	var multipliers []float64
	sum, variance := 0.0, 0.0
	for _, column := range slices.Sorted(maps.Keys(c)) {
		j, estimated := t.estimate[column]
		switch {
		case c[column] == 0:
		case !estimated:
			t.aliased, variance = append(t.aliased, name), math.NaN()
		default:
			if sum += c[column] * t.estimates.Values[j]; t.estimates.IsInfinite(j) || t.estimates.Frozen {
				variance = math.NaN()
			}
			used, multipliers = append(used, j), append(multipliers, c[column])
		}
	}
	if len(used) > 0 && !math.IsNaN(variance) {
		var covariance mat.SymDense
		covariance.SubsetSym(t.estimates.Covariance, used)
		vector := mat.NewVecDense(len(used), multipliers)
		variance = mat.Inner(vector, &covariance, vector)
	}
	reach := t.quantile * math.Sqrt(variance)
	return relativity{name: name, value: math.Exp(sum), lower: math.Exp(sum - reach), upper: math.Exp(sum + reach)}
}

func chart(label string, list []relativity) result.Chart {
	x := result.Axis{Title: label}
	var at, values, lows, highs []float64
	for k, r := range list {
		x.Categories, at = append(x.Categories, r.level), append(at, float64(k))
		values, lows, highs = append(values, r.value), append(lows, r.lower), append(highs, r.upper)
	}
	return result.Chart{
		Name: "relativities:" + label, Title: "Relativities of " + label, X: x, Y: result.Axis{Title: "Relativity"},
		Series: []result.Series{plot.Intervals("Relativity", at, values, lows, highs)}, Guides: []result.Guide{{At: 1}},
		Reading: "Each level's rate as a multiple of the first level's, with its confidence limits.",
	}
}
