// Package discrimination measures how well predictions or scores separate events from non-events.
package discrimination

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
	"github.com/gofreport/gofreport/result"
)

// Check is the check "discrimination".
var Check = &check.Check{
	Name:  "discrimination",
	Title: "Discrimination",
	Help: check.Help{
		Question: "Do higher predictions go with the events?",
		Method: "The AUC is the chance that an event has a higher prediction or `score` than a non-event, with a tie " +
			"counted as a half. Its interval and the paired test against each challenger are DeLong's, by cluster where " +
			"there are clusters. Whole weights and trials count as so many observations, and other weights as sampling " +
			"weights. On the rows that a model was fitted to, the bootstrap refits it and estimates how much those rows " +
			"flatter the AUC and the calibration slope. A survival model gets Harrell's concordance, and counts and " +
			"amounts get the Gini index. It casts no vote: set a limit under `rules`. It warns where the ranking is " +
			"significantly the wrong way round.",
		Results: "Values `n`, `events`, `auc`, `auc_lower`, `auc_upper`, `accuracy_ratio` and `ks`; from the bootstrap " +
			"`auc_optimism`, `auc_corrected`, `slope_corrected` and `bootstrap`; for other responses `concordance`, " +
			"`concordance_lower` and `concordance_upper`, or `gini`. Tables `by:NAME`, with the first seven values for each " +
			"subgroup. Table `tests`, a row for each challenger, with `n`, `auc`, `difference`, `lower`, `upper`, `z` and " +
			"`p`. Table `cutoffs`, with `flagged`, `sensitivity`, `specificity`, `ppv`, `npv` and `net_benefit`.",
		Reading: "An AUC of 0.5 is chance and 1 is perfect. The accuracy ratio is 2·AUC − 1. KS is the largest gap between " +
			"the shares of events and of non-events above a cut-off. A model can rank well and still be wrong in level: " +
			"see `calibration` and `backtest`.",
		Remedy: "Recalibration does not change the ranking. It takes new covariates or a refit.",
		Source: "DeLong, DeLong and Clarke-Pearson (1988); Obuchowski (1997); Harrell (2015); Vickers and Elkin (2006).",
	},
	Requires: check.Either(check.Either(model.HasFamily, model.Is[model.Survival]),
		model.Is[*model.Scored]),
	Descriptive: true,
	Warns:       true,
	Default:     model.Is[*model.Scored],
	New:         func() check.Analysis { return keys.Defaults(&options{}) },
}

type options struct {
	Data      source.Text      `key:"data" otherwise:"the model's own" doc:"The data set to score."`
	By        []source.Text    `key:"by" doc:"Columns or expressions whose values name subgroups."`
	With      []source.Text    `key:"with" doc:"The challengers: other models, which score the same rows."`
	Cutoffs   []float64        `key:"cutoffs" otherwise:"the deciles, rounded" doc:"Predictions or scores from which a row is flagged."`
	Bootstrap keys.Placed[int] `key:"bootstrap" min:"0" max:"100000" otherwise:"200, or 0 above 50,000 rows" doc:"Refits that estimate the optimism, where there is no other data."`
}

func (o *options) Needs() check.Needs {
	return check.Needs{Data: o.Data, Expressions: o.By, Models: o.With}
}

func (o *options) Validate(rows *frame.Frame, _ model.Prepared) error {
	var problems source.Problems
	for _, by := range o.By {
		_, err := subgroups(rows, by)
		problems.Add(by.Pos, err)
	}
	return problems.Err()
}

func (o *options) Run(ctx context.Context, pass *check.Pass) (*check.Finding, error) {
	finding := new(check.Finding)
	fit, err := pass.On(o.Data, finding)
	if err != nil {
		return nil, err
	}
	s, binary := binarySample(fit)
	if !binary {
		if len(o.By)+len(o.With)+len(o.Cutoffs) > 0 {
			finding.Warn("left_out", `"by", "with" and "cutoffs" are left out, as they need a binomial response.`)
		}
		return finding, rankOthers(finding, fit)
	}
	curve := newROC(s)
	values := figuresOf(curve)
	for k, field := range fields {
		finding.Value(field, values[k])
	}
	if math.IsNaN(curve.auc) {
		finding.Verdict, finding.Summary = result.Warn, noContrast
		return finding, nil
	}
	low, high := curve.interval()
	if finding.Summary = aucSentence(curve, low, high); high < 0.5 {
		finding.Verdict, finding.Advice = result.Warn, wrongWayAdvice
	}
	if fit.Frame().Data == pass.Fit.Frame().Data && !pass.Fit.Estimates().Frozen {
		if err := o.optimism(ctx, pass, finding, curve); err != nil {
			return nil, err
		}
	}
	if err := o.tabulateSubgroups(finding, fit.Frame(), s); err != nil {
		return nil, err
	}
	challengers, err := o.challenge(pass, finding, fit, s)
	if err != nil {
		return nil, err
	}
	all := append([]contender{{pass.Model, curve, !model.Is[*model.Scored](fit)}}, challengers...)
	o.tabulateCutoffs(finding, all[0])
	finding.Chart(charts(all)...)
	return finding, nil
}

// outcomes is the fit that knows the response, and the scores that rank its rows.
func outcomes(fit model.Fit) (of model.Fit, scores []float64) {
	if scored, ok := fit.(*model.Scored); ok {
		return scored.Ranked, scored.LinearPredictor()
	}
	if mean, ok := fit.(model.Mean); ok {
		scores = mean.Fitted()
	}
	return fit, scores
}

// binarySample gives the events and non-events of a fit with a binomial response.
func binarySample(fit model.Fit) (s sample, binary bool) {
	of, scores := outcomes(fit)
	binomial, ok := of.(model.Distributed)
	if !ok || binomial.Family().Support != family.Proportions {
		return sample{}, false
	}
	y, weights := binomial.Response()
	s = sample{score: scores, events: make([]float64, len(y)), others: make([]float64, len(y))}
	for row := range y {
		w := model.Weight(weights, row)
		s.events[row], s.others[row] = w*y[row], w*(1-y[row])
		s.weighted = s.weighted || w != math.Round(w)
	}
	if grouping := fit.Frame().Grouping(); grouping != nil {
		s.cluster = grouping.Codes
	}
	return s, true
}

var fields = []result.Field{
	content.Count("n", "Observations"), content.Count("events", "Events"), content.Real("auc", "AUC"),
	content.Real("auc_lower", "AUC, 95% from"), content.Real("auc_upper", "AUC, 95% to"),
	content.Real("accuracy_ratio", "Accuracy ratio"), content.Real("ks", "KS"),
}

// figuresOf gives the values of fields.
func figuresOf(r *roc) []float64 {
	low, high := r.interval()
	return []float64{r.totalEvents + r.totalOthers, r.totalEvents, r.auc, low, high, 2*r.auc - 1, r.ks()}
}
