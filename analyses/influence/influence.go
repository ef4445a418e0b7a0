// Package influence asks whether a single row or cluster decides a conclusion.
package influence

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
)

// Check is the check "influence".
var Check = &check.Check{
	Name:  "influence",
	Title: "Influence",
	Help: check.Help{
		Question: "Does one row or cluster decide a conclusion?",
		Method: "Each row, or each cluster of a mixed model, is deleted in turn. One scoring step gives the change in " +
			"the coefficients, and the most influential are refitted exactly, as are rows with an extreme covariate. " +
			"The check warns where a deletion changes a " +
			"coefficient's significance at `alpha` while moving it by half a standard error or more, changes its sign while " +
			"moving it by a whole one, leaves it without an estimate, or has a Cook's distance above `cook_limit`. The " +
			"intercept's sign and significance do not count. It also warns of two that are influential only together: " +
			"their joint Cook's distance is above the limit, or they change a conclusion by two standard errors. It casts " +
			"no vote.",
		Results: "Values `max_cook` and `max_leverage`. Table `top`, by id, with `cook`, `leverage` and `shift`; table " +
			"`decisive`, a row a coefficient, with `p` and `p_without`; table `pairs`, with `cook`, `coefficient`, " +
			"`estimate`, `estimate_without` and " +
			"`shift`. Rows `leverage`, `cook`, `dfbeta:TERM` (the estimate with the row minus that " +
			"without) and `exact_dfbeta:TERM`. With several grouping factors these are of the one with the fewest " +
			"levels, and each other has its own, with keys that end in its name: `max_cook|FACTOR`, " +
			"`max_leverage|FACTOR`, `top|FACTOR`, `decisive|FACTOR` and `pairs|FACTOR`.",
		Reading: "Look for points that stand apart from the rest. High leverage means unusual covariates; a high Cook's " +
			"distance means that the row also pulls the fit.",
		Remedy: "Check the row for a recording error. If it is right, report the fit with and without it (`filter`), " +
			"or ask whether the model lacks a term or allows too little variation.",
		Source: "Cook (1977); Pregibon (1981); Breslow (1996), section 3; Faraway (2006).",
	},
	Requires:    model.Is[model.Influential],
	Descriptive: true,
	Warns:       true,
	Default:     func(fit model.Fit) bool { return !fit.Estimates().Frozen },
	New:         func() check.Analysis { return keys.Defaults(&options{Exact: automatic}) },
}

const automatic = -1

type options struct {
	Exact     int     `key:"exact" min:"0" or:"all" otherwise:"10 on up to 5,000 rows; otherwise up to 3, where one step finds a changed conclusion" doc:"How many of the most influential to refit exactly."`
	Top       int     `key:"top" min:"1" max:"1000" default:"10" doc:"How many of the most influential to list."`
	CookLimit float64 `key:"cook_limit" above:"0" default:"1" doc:"The Cook's distance above which one row dominates the fit."`
	Fails     bool    `key:"fails" default:"false" doc:"Fail, rather than warn."`
}

func (o *options) refits(rows int) int {
	const quickRows, quickRefits = 5000, 10
	switch {
	case o.Exact != automatic:
		return o.Exact
	case rows <= quickRows:
		return quickRefits
	}
	return 0
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := pass.Fit.(model.Influential)
	if pass.Fit.Estimates().Frozen {
		return check.Skip("The coefficients were not estimated from these rows, so no row influences them."), nil
	}
	if several, ok := fit.(model.InfluentialByFactor); ok && len(several.ByFactor()) > 1 {
		return o.examineFactors(ctx, pass, several.ByFactor())
	}
	return o.examine(ctx, pass, fit)
}

// examine deletes each of a fit's units in turn.
func (o *options) examine(ctx context.Context, pass *check.Pass, fit model.Influential) (*check.Finding, error) {
	influence, err := fit.Influence()
	if err != nil {
		return nil, err
	}
	u := &units{Influence: influence, fit: fit, rows: pass.Fit.Frame(), estimates: pass.Fit.Estimates()}
	if len(u.estimates.Names) == 0 {
		return check.Skip("The model has no coefficient for a row to influence."), nil
	}
	exact := o.refits(u.rows.Len)
	deletions := u.deleteEach(u.largest(u.Cook, max(exact, examined)))
	if len(deletions) == 0 || model.FitsExactly(pass.Fit) {
		return check.Skip("The model fits every %s exactly, so leaving one out shows nothing.", u.noun()), nil
	}
	refitted := deletions[:min(exact, len(deletions))]
	if err := refitEach(ctx, u, refitted); err != nil {
		return nil, err
	}
	if o.Exact != 0 {
		if deletions, err = refitExtremes(ctx, u, deletions); err != nil {
			return nil, err
		}
	}
	if o.Exact == automatic {
		if err := confirm(ctx, u, deletions, pass.Alpha); err != nil {
			return nil, err
		}
	}

	finding := new(check.Finding)
	o.tabulate(finding, u, deletions)
	o.conclude(finding, u, deletions, pass.Alpha)
	together, err := o.influentialPair(ctx, pass, u, deletions)
	if err != nil {
		return nil, err
	}
	o.reportPair(finding, u, together)
	finding.Chart(u.charts(deletions, refitted)...)
	if pass.WantRows {
		finding.Rows = u.figures(refitted)
	}
	return finding, nil
}

// confirm refits the deletion that the finding would quote. One step can be far off: without a level's only
// event it moves the coefficient by about 1, where in truth no estimate is left.
func confirm(ctx context.Context, u *units, deletions []deletion, alpha float64) error {
	const mostRefits = 3
	for range mostRefits {
		reversed := reversals(u.estimates, deletions, alpha)
		if len(reversed) == 0 || reversed[0].tried() {
			break
		}
		at := slices.IndexFunc(deletions, func(d deletion) bool { return d.unit == reversed[0].unit })
		if err := refitEach(ctx, u, deletions[at:at+1]); err != nil {
			return err
		}
	}
	return nil
}

// figures gives every row those of its unit.
func (u *units) figures(refitted []deletion) []model.Figure {
	var figures []model.Figure
	add := func(key, label string, byUnit []float64) {
		figures = append(figures, model.Figure{Key: key, Label: label, Values: u.byRow(byUnit)})
	}
	if u.Leverage != nil {
		add("leverage", "Leverage", u.Leverage)
	}
	add("cook", "Cook's distance", u.Cook)
	for j, changes := range u.changes(u.all()) {
		add("dfbeta:"+u.estimates.Names[j], "Change in "+u.estimates.Names[j], changes)
	}
	if len(refitted) == 0 {
		return figures
	}
	for j, name := range u.estimates.Names {
		changes := make([]float64, len(u.Cook))
		for unit := range changes {
			changes[unit] = math.NaN()
		}
		for _, d := range refitted {
			if d.refit != nil {
				changes[d.unit] = u.estimates.Values[j] - d.refit.Values[j]
			}
		}
		add("exact_dfbeta:"+name, "Exact change in "+name, changes)
	}
	return figures
}
