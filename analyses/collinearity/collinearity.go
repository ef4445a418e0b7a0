// Package collinearity measures how far a model's terms repeat one another.
package collinearity

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cholesky"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "collinearity".
var Check = &check.Check{
	Name:  "collinearity",
	Title: "Collinearity",
	Help: check.Help{
		Question: "Do the terms overlap so much that their separate effects are imprecise?",
		Method: "The generalized variance inflation factor of each term, from the correlations of the estimates without " +
			"the intercept. Its 2·df-th root is the factor by which the overlap widens the term's intervals. It casts no " +
			"vote, and warns only above a stated `limit`.",
		Results: "Table `vif`, a row a term, with `gvif`, `df` and `widening`; without an intercept, also " +
			"`centred_widening`, by which the model is then judged. Value `max_widening`.",
		Reading: "A widening of 1 means no overlap, and one of 3 intervals three times as wide. Powers and interactions " +
			"of an uncentred variable overlap by construction, which does no harm. Collinearity does not bias estimates or " +
			"spoil predictions.",
		Remedy: "Test the overlapping terms together with `terms`, keep one of them, or centre a variable before forming " +
			"its powers and interactions.",
		Source: "Fox and Monette (1992).",
	},
	Requires:    model.Is[model.Linear],
	Descriptive: true,
	Warns:       true,
	Default:     func(fit model.Fit) bool { return len(fit.Frame().Terms) > 1 && !fit.Estimates().Frozen },
	New:         func() check.Analysis { return new(options) },
}

type options struct {
	Limit float64 `key:"limit" min:"1" otherwise:"none" doc:"Warn where a term's widening is above this."`
}

type term struct {
	label        string
	coefficients []int
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	e := pass.Fit.Estimates()
	if e.Frozen {
		return check.Skip("A frozen model has no standard errors to inflate."), nil
	}
	terms := termsOf(pass.Fit.Frame(), e)
	if len(terms) < 2 {
		return check.Skip("The model has fewer than two terms, so none can overlap."), nil
	}
	inflations, ok := inflations(e, terms)
	if !ok {
		return check.Skip("The estimates have no covariance of full rank to measure the overlap by."), nil
	}
	finding := new(check.Finding)
	fields := []result.Field{
		content.Real("gvif", "GVIF"), content.Count("df", "df"), content.Real("widening", "Widens intervals by"),
	}
	centred := centredWidenings(pass.Fit)
	if centred != nil {
		fields = append(fields, content.Real("centred_widening", "With an intercept"))
	}
	table := finding.Table("vif", "Variance inflation", "Term", fields...)
	if centred != nil {
		table.Note("Without an intercept, terms also overlap through their means. That is no collinearity, so the " +
			"last column is the one to judge by.")
	}
	worst, widest := terms[0].label, 0.0
	for k, t := range terms {
		cells := []float64{math.Exp(inflations[k]), float64(len(t.coefficients)), t.widening(inflations[k])}
		if centred != nil {
			cells = append(cells, cmp.Or(centred[t.label], math.NaN()))
		}
		if table.Add(t.label, cells...); cells[len(cells)-1] > widest {
			worst, widest = t.label, cells[len(cells)-1]
		}
	}
	finding.Value(content.Real("max_widening", "Largest widening"), widest)
	finding.Summary = fmt.Sprintf("Overlap with other terms is greatest for %s, whose intervals it makes %s times as "+
		"wide.", worst, content.Figure(widest))
	if o.Limit > 0 {
		if finding.Verdict = result.Pass; widest > o.Limit {
			finding.Verdict, finding.Advice = result.Warn, "Test "+worst+
				" together with the terms that it overlaps, or keep only one of them."
		}
	}
	return finding, nil
}

func (t term) widening(logInflation float64) float64 {
	return math.Exp(logInflation / float64(2*len(t.coefficients)))
}

// termsOf lists the terms that have a finite estimate.
func termsOf(rows *frame.Frame, e *model.Estimates) (terms []term) {
	for _, t := range rows.Terms {
		var own []int
		for j, column := range e.Columns {
			if slices.Contains(t.Columns, column) && !e.IsInfinite(j) {
				own = append(own, j)
			}
		}
		if len(own) > 0 {
			terms = append(terms, term{t.Label, own})
		}
	}
	return terms
}

// centredWidenings gives each term's widening in the same design with an intercept added, at the fit's working
// weights if it has them. It is nil where the model has an intercept.
func centredWidenings(fit model.Fit) map[string]float64 {
	rows, weights := fit.Frame(), fit.Frame().Weights
	if rows.Intercept || rows.Recipe.ImpliedIntercept {
		return nil
	}
	if scored, ok := fit.(model.HasScores); ok {
		weights = scored.WorkingWeights()
	}
	basis := design.Condition(design.Dense(rows.Len, nil).Append(rows.X), weights)
	var factor cholesky.Raised
	factor.Factorize(basis.X.Gram(weights))
	e := &model.Estimates{Covariance: basis.Covariance(factor.Inverse())}
	for _, column := range basis.Kept {
		e.Columns = append(e.Columns, column-1)
	}
	widenings := map[string]float64{}
	if terms := termsOf(rows, e); len(terms) > 0 {
		logs, _ := inflations(e, terms)
		for k, log := range logs {
			widenings[terms[k].label] = terms[k].widening(log)
		}
	}
	return widenings
}

// inflations gives each term's log GVIF = log(det R₁₁·det R₂₂/det R), which is log(det R₁₁·det (R⁻¹)₁₁). That is
// the same for a term as for all the others together, so R⁻¹ is needed only beyond the widest term. With that term
// first in R = LL′, that part of R⁻¹ is the inverse of the last block's L₂₂L₂₂′.
func inflations(e *model.Estimates, terms []term) (logs []float64, ok bool) {
	widest := slices.MaxFunc(terms, func(a, b term) int { return len(a.coefficients) - len(b.coefficients) })
	all, skipped := slices.Clone(widest.coefficients), len(widest.coefficients)
	for _, t := range terms {
		if t.label != widest.label {
			all = append(all, t.coefficients...)
		}
	}
	correlation, se := mat.NewSymDense(len(all), nil), make([]float64, len(all))
	for a, i := range all {
		se[a] = e.SE(i)
	}
	for a, i := range all {
		for b := a; b < len(all); b++ {
			correlation.SetSym(a, b, e.Covariance.At(i, all[b])/se[a]/se[b])
		}
	}
	factor := cholesky.Factorize(correlation, nil, cholesky.LeastPivot)
	if factor.Rank() < len(all) {
		return nil, false
	}
	for k, row := range factor[skipped:] {
		factor[skipped+k] = row[skipped:]
	}
	inverse, first := factor[skipped:].Inverse(), 0
	for _, t := range terms {
		from, to := 0, len(all)-skipped
		if t.label != widest.label {
			from, to = first, first+len(t.coefficients)
			first = to
		}
		if from == to { // the only term overlaps with nothing
			return []float64{0}, true
		}
		own, _ := mat.LogDet(correlation.SliceSym(skipped+from, skipped+to))
		given, _ := mat.LogDet(inverse.SliceSym(from, to))
		logs = append(logs, own+given)
	}
	return logs, !slices.ContainsFunc(logs, math.IsNaN)
}
