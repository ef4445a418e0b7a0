// Package randomeffects shows a mixed model's predicted effects, and how normal they look.
package randomeffects

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/keys"
)

// Check is the random_effects check.
var Check = &check.Check{
	Name:  "random_effects",
	Title: "Predicted random effects",
	Help: check.Help{
		Question: "Which clusters stand out, and do the random effects look normal?",
		Method: "Each cluster's effect is predicted by its conditional mode, with a 95% interval from the curvature " +
			"there; the parameters are taken as known. A prediction over its own standard deviation is plotted against normal " +
			"quantiles. Predictions from counts are not normal even under a correct model, so the envelope comes from " +
			"responses simulated from the fit. The check describes, and does not vote.",
		Results: "A table `effects:TERM` for each random effect, with a row a cluster and columns `estimate`, `se`, " +
			"`lower`, `upper` and `standardized`. Per-row figures `random:TERM` and `random_se:TERM`. With several grouping " +
			"factors, TERM ends in its factor, as in `effects:(Intercept)|batch`.",
		Reading: "An interval clear of 0 marks a cluster that differs from the typical one. In the quantile plot, a bend " +
			"out of the envelope suggests skewed effects, a step two kinds of cluster, and a lone point an outlier. Small " +
			"clusters hide much of the shape.",
		Remedy: "Look for a cluster-level covariate that explains a bend or a step, and check the data of an outlying " +
			"cluster. `influence` shows whether it moves the coefficients.",
		Source: "Lange and Ryan (1989); Skrondal and Rabe-Hesketh (2009).",
	},
	Requires:    model.Is[model.HasRandomEffects],
	Descriptive: true,
	Default:     func(model.Fit) bool { return true },
	New:         func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Top         int `key:"top" min:"1" or:"all" default:"10" doc:"The most clusters to list for each effect: those farthest from 0."`
	Simulations int `key:"simulations" min:"19" max:"10000" doc:"Responses to simulate for the envelope: by default 199, and fewer for large data."`
}

var z95 = dist.NormalQuantile(0.975)

// Run describes one fit.
func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := pass.Fit.(model.HasRandomEffects)
	effects := fit.PredictEffects()
	if effects == nil {
		return check.Skip("At the given parameters these responses have no finite likelihood."), nil
	}
	group := effects[0].Group
	if !slices.ContainsFunc(effects, func(e model.PredictedEffect) bool { return e.SD > 0 }) {
		return check.Skip("The random effects have a variance of 0, so every level of %s is predicted at 0.", group.Name), nil
	}
	fewest := 39
	if effects[0].Suffix != "" { // with several factors, each draw solves for all of them
		fewest = 19
	}
	draws := cmp.Or(o.Simulations, min(max(1_000_000/group.Len(), fewest), 199))
	plots, err := simulateQuantiles(ctx, pass.Key, fit, effects, draws)
	if err != nil {
		return nil, err
	}
	finding := &check.Finding{}
	var outliers []string
	summarized := map[string]bool{} // by grouping factor
	for d, effect := range effects {
		if pass.WantRows {
			finding.Rows = append(finding.Rows,
				model.Figure{
					Key: "random:" + key(effect), Label: "Predicted " + inFull(effect),
					Values: table.Take(effect.Mode, effect.Group.Codes),
				},
				model.Figure{
					Key: "random_se:" + key(effect), Label: "Its standard error", Values: table.Take(effect.SE, effect.Group.Codes),
				})
		}
		if effect.SD == 0 {
			continue
		}
		o.tabulate(finding, effect)
		finding.Chart(caterpillar(effect))
		if plots[d] != nil {
			finding.Chart(plots[d].chart(effect))
			if level, z := plots[d].outlier(effect, pass.Alpha/float64(len(effects))); level >= 0 {
				outliers = append(outliers, fmt.Sprintf("%s %s (%s standard deviations in the %s)",
					effect.Group.Name, effect.Group.Levels[level],
					content.Figure(z), inWords(effect)))
			}
		}
		if name := effect.Group.Name; !summarized[name] {
			finding.Summary, summarized[name] = strings.TrimSpace(finding.Summary+" "+summarize(effect)), true
		}
	}
	if len(outliers) > 0 {
		finding.Summary += fmt.Sprintf(" Farther out than normal effects allow: %s.", content.List(outliers))
		finding.Advice = "Check the data there, and see under influence whether the coefficients depend on it."
	}
	return finding, nil
}

func key(effect model.PredictedEffect) string { return effect.Name + effect.Suffix }

func inWords(effect model.PredictedEffect) string {
	if effect.Name == "(Intercept)" {
		return "random intercept"
	}
	return "random slope of " + effect.Name
}

// inFull also names the grouping factor, where the model has several.
func inFull(effect model.PredictedEffect) string {
	if effect.Suffix == "" {
		return inWords(effect)
	}
	return inWords(effect) + " by " + effect.Group.Name
}

func summarize(effect model.PredictedEffect) string {
	apart := 0
	for i, mode := range effect.Mode {
		if math.Abs(mode) > z95*effect.SE[i] {
			apart++
		}
	}
	return fmt.Sprintf("The predicted %s runs from %s to %s, and its 95%% interval excludes 0 in %s of the %s of %s.",
		inWords(effect),
		content.Figure(slices.Min(effect.Mode)), content.Figure(slices.Max(effect.Mode)), content.Whole(apart),
		content.Plural(len(effect.Group.Levels), "level"), effect.Group.Name)
}

// ranked lists the clusters from the lowest prediction to the highest.
func ranked(effect model.PredictedEffect) []int {
	order := make([]int, len(effect.Mode))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(effect.Mode[a], effect.Mode[b]), a-b) })
	return order
}

func (o *options) tabulate(finding *check.Finding, effect model.PredictedEffect) {
	rows := finding.Table("effects:"+key(effect), "Predicted "+inFull(effect), effect.Group.Name,
		content.Real("estimate", "Prediction"), content.Real("se", "Std. error"), content.Real("lower", "Lower 95%"),
		content.Real("upper", "Upper 95%"), content.Real("standardized", "Standardized"))
	order := ranked(effect)
	if len(order) > o.Top {
		rows.Note(fmt.Sprintf("The %s farthest from 0, of %s; top: all lists every one.", content.Plural(o.Top, "level"),
			content.Whole(len(order))))
	}
	for range min(o.Top, len(order)) {
		i, last := order[0], len(order)-1
		if effect.Mode[order[last]] > -effect.Mode[i] {
			i, order = order[last], order[:last]
		} else {
			order = order[1:]
		}
		mode, se := effect.Mode[i], effect.SE[i]
		rows.Add(effect.Group.Levels[i], mode, se, mode-z95*se, mode+z95*se, effect.Standardized[i])
	}
}
