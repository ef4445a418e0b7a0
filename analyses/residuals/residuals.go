// Package residuals computes and plots a model's residuals.
package residuals

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/plot"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Check is the check "residuals".
var Check = &check.Check{
	Name:  "residuals",
	Title: "Residuals",
	Help: check.Help{
		Question: "What do the residuals look like?",
		Method: "Residuals are plotted with a loess smooth against the fitted mean, the linear predictor and each " +
			"covariate, and their size against the fit. The normal and half-normal plots have pointwise 95% envelopes from " +
			"data simulated under the model and refitted; on large data the quantile residuals get that of a normal sample. A " +
			"GLM also gets its linearized response. A SEM gets its observed against its implied covariances. It casts no vote.",
		Results: "Table `largest`, with `residual`. A SEM has the values `srmr` and `largest`, and the table " +
			"`covariances`, with `observed`, `implied`, `residual` and `normalized`. " +
			"Rows of a GLM: `fitted`, `linear_predictor`, `response`, `working`, `pearson`, " +
			"`deviance`, `std_pearson`, `std_deviance`, `jackknife` and `quantile`. A Cox model has `martingale` and " +
			"`deviance`; a mixed model has marginal and conditional ones.",
		Reading: "Under a correct model the smooths are level, the spread is even, and the ordered residuals stay in their " +
			"envelope. Quantile residuals are standard normal even for counts and binary data; the other kinds show stripes " +
			"there, which are no fault.",
		Remedy: "A bend calls for another form of that covariate or another link, and a changing spread for another " +
			"family. `cumulative_residuals` tests what the eye suspects.",
		Source: "Faraway (2006); Dunn and Smyth (1996); Atkinson (1981).",
	},
	Requires:    check.Either(model.Is[model.Residual], model.Is[model.Moments]),
	Descriptive: true,
	Default:     func(model.Fit) bool { return true },
	New:         func() check.Analysis { return &options{Simulations: automatic} },
}

const automatic = -1

type options struct {
	Kinds       []source.Text `key:"kinds" otherwise:"one that suits the model" doc:"The kinds to plot against the fit and in a normal plot, by their names among the per-row figures. The first serves the other plots too."`
	Against     []source.Text `key:"against" otherwise:"the first 8 covariates" doc:"Columns or expressions to plot against, in the model or not."`
	Simulations int           `key:"simulations" min:"0" max:"10000" otherwise:"39 on up to 20,000 rows times coefficients, otherwise 0" doc:"Simulated data sets behind the envelopes."`
}

func (o *options) Needs() check.Needs { return check.Needs{Expressions: o.Against} }

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	finding := new(check.Finding)
	if moments, ok := pass.Fit.(model.Moments); ok {
		figures, summary := moments.MomentResiduals()
		finding.Builder, finding.Summary = content.From(figures), summary
		return finding, nil
	}
	all, sample := o.residuals(pass)
	kinds, err := o.kinds(all)
	if err != nil {
		return nil, err
	}
	if pass.WantRows {
		if finding.Rows = all.All; sample != nil {
			finding.Rows = pass.Fit.(model.Residual).Residuals(pass.Key).All
		}
	}
	rows := pass.Fit.Frame()
	outlying := kinds[0]
	if jackknife, ok := find(all.All, "jackknife"); ok && o.Kinds == nil {
		outlying = jackknife
	}
	if !model.FitsExactly(pass.Fit) {
		finding.Summary = tabulate(finding, rows, outlying)
	}
	if finding.Summary == "" {
		finding.Summary = "The model fits every row exactly, so there is no residual to look at."
		return finding, nil
	}
	scatters, err := o.scatters(pass.Fit, all, kinds)
	if err != nil {
		return nil, err
	}
	normal := kinds
	if o.Kinds == nil && all.Normal.Values != nil {
		normal = []model.Figure{all.Normal}
	} else if _, hasMean := pass.Fit.(model.Mean); o.Kinds == nil && !hasMean {
		normal = nil // martingale residuals are far from normal under any model
	}
	quantiles, err := o.quantilePlots(ctx, pass, all, normal, outlying, sample)
	finding.Chart(slices.Concat(scatters.residuals, quantiles, scatters.linearized)...)
	return finding, err
}

// residuals gives every kind or, on long data, only those to be plotted. The Normal ones are then those of an even
// sample of the rows.
func (o *options) residuals(pass *check.Pass) (all model.Residuals, sample []int32) {
	const sampled = 100_000
	quick, ok := pass.Fit.(model.QuickResidual)
	if ok && o.Kinds == nil && o.Simulations <= 0 {
		sample = plot.EvenSample(pass.Fit.Frame().Len, sampled)
	}
	if sample == nil {
		return pass.Fit.(model.Residual).Residuals(pass.Key), nil
	}
	all = quick.PlottedResiduals()
	if fit, ok := pass.Fit.(model.Predictive); ok {
		if d, err := fit.Predictive(); err == nil {
			values := model.QuantileResidualsOf(d, pass.Key, sample)
			all.Normal = model.Figure{Key: "quantile", Label: "Quantile residual", Values: values}
		}
	}
	return all, sample
}

func find(figures []model.Figure, key string) (model.Figure, bool) {
	for _, figure := range figures {
		if figure.Key == key {
			return figure, true
		}
	}
	return model.Figure{}, false
}

func (o *options) kinds(all model.Residuals) (kinds []model.Figure, err error) {
	if len(o.Kinds) == 0 {
		return []model.Figure{all.Spread}, nil
	}
	var names []string
	for _, figure := range all.All {
		if figure.Key != "fitted" && figure.Key != "linear_predictor" {
			names = append(names, figure.Key)
		}
	}
	for _, name := range o.Kinds {
		if !slices.Contains(names, name.Value) {
			return nil, source.Unknown(name, "kind of residual", names)
		}
		kind, _ := find(all.All, name.Value)
		kinds = append(kinds, kind)
	}
	return kinds, nil
}

// tabulate lists the largest residuals, and describes the first; "" where none has a size.
func tabulate(finding *check.Finding, rows *frame.Frame, kind model.Figure) string {
	const listed = 5
	size := func(row int) float64 { return math.Abs(kind.Values[row]) }
	var largest []int
	for row := range kind.Values {
		if !(size(row) > 1e-9) || rows.Repeats(row) || len(largest) == listed && size(row) <= size(largest[listed-1]) {
			continue
		}
		at := 0
		for at < len(largest) && size(largest[at]) >= size(row) {
			at++
		}
		largest = slices.Insert(largest, at, row)[:min(len(largest)+1, listed)]
	}
	if len(largest) == 0 {
		return ""
	}
	table := finding.Table("largest", "The largest residuals", "Row", content.Real("residual", kind.Label))
	for _, row := range largest {
		table.Add(rows.ID(row), kind.Values[row])
	}
	return fmt.Sprintf("%ss: the largest of %s is %s, in row %s.", kind.Label, content.Whole(rows.Len),
		content.Figure(kind.Values[largest[0]]), rows.ID(largest[0]))
}
