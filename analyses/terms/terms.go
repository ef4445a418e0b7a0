// Package terms tests whether a model needs its terms, or would gain from others.
package terms

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Check is the check "terms".
var Check = &check.Check{
	Name:  "terms",
	Title: "Tests of terms",
	Help: check.Help{
		Question: "Which terms does the model need, and would it gain from others?",
		Method: "Each set of terms is tested against 0 by likelihood ratio, Wald and score, and by the robust Wald and " +
			"score tests, which take their variance from the rows or clusters. An estimated dispersion is the larger model's; " +
			"it divides the three classical statistics and gives an F test. `bootstrap` simulates the likelihood ratio from " +
			"the smaller model. `permutation` permutes the tested columns, freed of the others, and compares robust scores " +
			"(Potter 2005). Both need independent rows or a mixed model's own simulation. It casts no vote.",
		Results: "Table `tests`, a row a set, with `df`, `lr`, `wald`, `score`, `robust_wald`, `robust_score` and `f`, " +
			"their p-values `lr_p`, `wald_p`, `score_p`, `robust_wald_p`, `robust_score_p` and `f_p`, " +
			"and `bootstrap_p` and `permutation_p` on request. Table `added` has the same columns. Table " +
			"`sequential` has `df`, `deviance`, `df_residual`, `residual_deviance`, `lr` and `p`.",
		Reading: "Where the robust tests are much weaker than the classical ones, the model's variance is too small, and " +
			"the robust ones are to be believed.",
		Remedy: "Keep a term that an interaction contains. Choosing terms by these p-values makes the final model's own " +
			"too small.",
		Source: "Breslow (1996), section 5.3; Faraway (2006); Potter (2005).",
	},
	Requires:    model.Is[model.Restrictable],
	Descriptive: true,
	New:         func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Drop        keys.Map[[]source.Text] `key:"drop" otherwise:"each term that can go alone" doc:"Sets of the model's terms to test, by names of your own."`
	Add         keys.Map[[]source.Text] `key:"add" doc:"Sets of further terms to test, by names of your own."`
	Sequential  *bool                   `key:"sequential" otherwise:"true without drop and add" doc:"Also add the terms in turn: the analysis of deviance."`
	Robust      string                  `key:"robust" enum:"sandwich,jackknife" default:"sandwich" doc:"The covariance of the robust Wald test. The jackknife is the one-step one, for GLMs."`
	Resample    []string                `key:"resample" enum:"bootstrap,permutation" doc:"Further p-values, by simulation."`
	Simulations int                     `key:"simulations" min:"19" max:"1000000" default:"1000" doc:"Draws for each simulated p-value."`
}

func (o *options) Needs() (needs check.Needs) {
	for _, set := range o.Add {
		needs.Terms = append(needs.Terms, set.Value...)
	}
	return needs
}

func (o *options) Validate(rows *frame.Frame, _ model.Prepared) error {
	var problems source.Problems
	for _, set := range slices.Concat(o.Drop, o.Add) {
		if len(set.Value) == 0 {
			problems.Addf(set.Name.Pos, "the set %q has no term", set.Name.Value)
		}
	}
	_, err := o.dropped(rows)
	problems.Add(source.Pos{}, err)
	return problems.Err()
}

// set is some of a frame's terms.
type set struct {
	name  string
	terms []int
}

func (o *options) dropped(rows *frame.Frame) (sets []set, err error) {
	if len(o.Drop) == 0 && len(o.Add) == 0 {
		for _, term := range rows.Droppable() {
			sets = append(sets, set{rows.Terms[term].Label, []int{term}})
		}
	}
	var problems source.Problems
	for _, given := range o.Drop {
		s := set{name: given.Name.Value}
		for _, label := range given.Value {
			term, err := rows.FindTerm(label)
			problems.Add(label.Pos, err)
			s.terms = append(s.terms, term)
		}
		sets = append(sets, s)
	}
	return sets, problems.Err()
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := pass.Fit.(model.Restrictable)
	if fit.Estimates().Frozen {
		return check.Skip("A frozen model is not refitted, so its terms cannot be tested."), nil
	}
	if len(fit.Frame().Terms) == 0 && len(o.Add) == 0 {
		return check.Skip("The model has no term to test."), nil
	}
	if !math.IsInf(fit.Estimates().DF, 1) && (fit.Estimates().DF <= 0 || model.FitsExactly(fit)) {
		return check.Skip("The model fits every row exactly, which leaves no dispersion to test its terms against."), nil
	}
	sets, err := o.dropped(fit.Frame())
	if err != nil {
		return nil, err
	}
	finding := new(check.Finding)
	var dropped, added []*test
	for _, s := range sets {
		dropped = append(dropped, &test{name: s.name, full: fit, tested: model.CoefficientsOf(fit, s.terms...)})
	}
	for _, given := range o.Add {
		t, err := extend(ctx, pass, given, finding)
		if err != nil {
			return nil, err
		}
		added = append(added, t)
	}
	for _, t := range slices.Concat(dropped, added) {
		if err := o.run(ctx, t, pass.Key.Named(t.name), finding); err != nil {
			return nil, fmt.Errorf("testing %s: %w", t.name, err)
		}
	}
	o.tabulate(finding, "tests", "Leaving terms out", dropped)
	o.tabulate(finding, "added", "Adding terms", added)
	if plain := len(o.Drop)+len(o.Add) == 0; o.Sequential == nil && plain || o.Sequential != nil && *o.Sequential {
		if err := sequential(ctx, fit, finding); err != nil {
			return nil, err
		}
	}
	finding.Summary = summary(slices.Concat(dropped, added), pass.Alpha)
	if restricted, ok := fit.(model.Restricted); ok {
		if _, used := restricted.RestrictedLogLik(); used {
			finding.Summary += " The models were refitted by maximum likelihood, since REML cannot compare fixed effects."
		}
	}
	return finding, nil
}

// extend fits the model with a set of terms, and tests those within the larger model.
func extend(
	ctx context.Context, pass *check.Pass, given keys.Entry[[]source.Text], finding *check.Finding,
) (*test, error) {
	name := given.Name.Value
	larger, err := pass.Extend(ctx, given.Value)
	if failure, ok := errors.AsType[*model.Failure](err); ok {
		finding.Warn(failure.Code, "The model with %s could not be fitted: %s", name, failure.Message)
		return &test{name: name, full: pass.Fit.(model.Restrictable)}, nil
	} else if err != nil {
		return nil, fmt.Errorf("adding %s: %w", name, err)
	}
	var added []int
	for k, term := range larger.Frame().Terms {
		if _, err := pass.Fit.Frame().FindTerm(source.Plain(term.Label)); err != nil {
			added = append(added, k)
		}
	}
	t := &test{name: name, full: larger.(model.Restrictable), tested: model.CoefficientsOf(larger, added...)}
	gained := len(larger.Estimates().Names) - len(pass.Fit.Estimates().Names)
	if lost := pass.Fit.Frame().Len - larger.Frame().Len; lost > 0 {
		finding.Warn("missing_rows", "The test of %s leaves out %s that lack its values.", name,
			content.Plural(lost, "more row"))
	} else if gained != len(t.tested) {
		finding.Warn("aliased",
			"The model already spans a part of %s, so it is not tested. Fit the larger model, and use compare.", name)
		t.tested = nil
	}
	return t, nil
}
