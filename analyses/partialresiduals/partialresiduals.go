// Package partialresiduals shows the form that the data suggest for each term.
package partialresiduals

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "partial_residuals".
var Check = &check.Check{
	Name:  "partial_residuals",
	Title: "Partial residuals",
	Help: check.Help{
		Question: "Does each term enter in the right form?",
		Method: "A term's partial residual is the working residual plus the term's centred part of the linear predictor, " +
			"as in R. It is plotted with the term's fit and a loess smooth under the working weights. `surface` replaces the " +
			"terms in two covariates by a loess surface, fitted by local scoring with the other terms held. It casts no vote.",
		Results: "Rows `partial:TERM`.",
		Reading: "Where the smooth follows the dashed fit, the form is right. Otherwise its shape suggests a better one. A " +
			"twisted surface is an interaction.",
		Remedy: "Try the transformation that the smooth suggests, or ns(x, 3), and test it with `terms`.",
		Source: "Breslow (1996), section 4; Faraway (2006); Hastie and Tibshirani (1990).",
	},
	Requires:    model.Is[model.HasScores],
	Descriptive: true,
	New:         func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Terms   []source.Text `key:"terms" otherwise:"the first 24" doc:"The terms to plot."`
	Surface []source.Text `key:"surface" doc:"Two number columns or expressions over which to smooth the linear predictor."`
	Span    float64       `key:"span" min:"0.01" max:"1" default:"0.75" doc:"The share of the rows that each point of a smooth draws on."`
}

func (o *options) Needs() check.Needs { return check.Needs{Expressions: o.Surface} }

func (o *options) Validate(rows *frame.Frame, _ model.Prepared) error {
	if _, err := o.terms(rows); err != nil || len(o.Surface) == 0 {
		return err
	}
	_, err := o.surfaceAxes(rows)
	return err
}

func (o *options) terms(rows *frame.Frame) (terms []int, err error) {
	const most = 24
	for _, label := range o.Terms {
		term, err := rows.FindTerm(label)
		if err != nil {
			return nil, err
		}
		terms = append(terms, term)
	}
	for term := 0; o.Terms == nil && term < min(len(rows.Terms), most); term++ {
		terms = append(terms, term)
	}
	return terms, nil
}

// contribution is some terms' part of the linear predictor.
func contribution(fit model.Fit, terms ...int) []float64 {
	X, e := fit.Frame().X, fit.Estimates()
	beta := make([]float64, X.Cols)
	for _, j := range model.CoefficientsOf(fit, terms...) {
		beta[e.Columns[j]] = e.Values[j]
	}
	return X.Mul(beta)
}

func (o *options) Run(_ context.Context, pass *check.Pass) (*check.Finding, error) {
	fit := pass.Fit.(model.HasScores)
	rows := fit.Frame()
	if rows.Predicted != nil || len(rows.Terms)+len(o.Surface) == 0 {
		return check.Skip("The model has no term with a coefficient to plot."), nil
	}
	terms, err := o.terms(rows)
	if err != nil {
		return nil, err
	}
	finding := &check.Finding{Summary: fmt.Sprintf("Partial residuals of %s.", content.Plural(len(terms), "term"))}
	working := fit.WorkingResiduals()
	for _, k := range terms {
		term, part := rows.Terms[k], contribution(fit, k)
		if rows.Intercept {
			floats.AddConst(-stat.Mean(part, nil), part)
		}
		partial := floats.AddTo(make([]float64, rows.Len), working, part)
		if pass.WantRows {
			finding.Rows = append(finding.Rows, model.Figure{
				Key: "partial:" + term.Label, Label: "Partial residual of " + term.Label, Values: partial,
			})
		}
		finding.Chart(o.chart(fit, term, part, partial))
	}
	if len(o.Surface) > 0 {
		distributed, ok := fit.(model.Distributed)
		if !ok {
			return nil, model.Unavailable("A surface needs a model with a link and a variance function.")
		}
		chart, err := o.surface(distributed)
		if err != nil {
			return nil, err
		}
		finding.Chart(chart)
	}
	return finding, nil
}

// horizontal is what a term is plotted against: its one column, its one covariate, or else its own fit.
func horizontal(rows *frame.Frame, term frame.Term, part []float64) *table.Column {
	var inputs []*table.Column
	for _, covariate := range rows.Covariates() {
		if slices.Contains(term.Inputs, covariate.Name) {
			inputs = append(inputs, covariate)
		}
	}
	single := len(inputs) == 1 && len(inputs[0].Levels) <= plot.MostLevels
	switch {
	case len(term.Columns) == 1 && (!single || inputs[0].Kind == table.Number):
		return &table.Column{Name: rows.Names[term.Columns[0]], Values: rows.X.Column(term.Columns[0])}
	case single:
		return inputs[0]
	}
	return &table.Column{Name: "Fit of " + term.Label, Values: part}
}

func (o *options) chart(fit model.HasScores, term frame.Term, part, partial []float64) result.Chart {
	rows := fit.Frame()
	axis, x := plot.Axis(horizontal(rows, term, part))
	points, note := plot.ScatterWithin(plot.Budget/2, "Rows", x, partial, rows.ID)
	var order []int32
	for row := 0; row < rows.Len; row += rows.Len/20_000 + 1 {
		order = append(order, int32(row))
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(x[a], x[b]) })
	order = slices.CompactFunc(order, func(a, b int32) bool { return x[a] == x[b] })
	fitted := plot.ReferenceLine("The model's term", table.Take(x, order), table.Take(part, order))
	return result.Chart{
		Name: "partial:" + term.Label, Title: "Partial residuals of " + term.Label, X: axis,
		Y: result.Axis{Title: "Partial residual"}, Note: note,
		Series: append([]result.Series{points, fitted}, plot.Smooth("Smooth", axis, x, partial, fit.WorkingWeights(),
			o.Span)...),
		Reading: "Where the smooth follows the dashed line, the term has the right form. Otherwise the smooth shows the " +
			"form that the data prefer.",
	}
}
