package cox

import (
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// Describe implements model.Fit.
func (f *Fit) Describe() result.Content {
	var b content.Builder
	m := f.model
	b.Value(content.Count("n", "Rows"), float64(m.rows.Len))
	b.Value(content.Count("events", "Events"), float64(m.outcome.events))
	if m.rows.Strata != nil {
		b.Value(content.Count("strata", "Strata"), float64(len(m.rows.Strata.Levels)))
	}
	if m.rows.Cluster != nil {
		b.Value(content.Count("clusters", "Clusters"), float64(m.unitCount()))
	}
	loglik, parameters := f.LogLik()
	b.Value(content.Real("loglik", "Partial log-likelihood"), loglik)
	b.Value(content.Real("null_loglik", "Null partial log-likelihood"), f.nullLoglik)
	if !f.estimates.Frozen {
		b.Value(content.Real("aic", "AIC"), 2*float64(parameters)-2*loglik)
	}
	c, se := f.Concordance()
	b.Value(content.Real("concordance", "Concordance"), c)
	b.Value(content.Real("concordance_se", "Std. error of concordance"), se)
	if m.rows.Predicted == nil && len(m.intervals.names) > 0 {
		f.describeCoefficients(&b)
	}
	f.warn(&b)
	return b.Content()
}

func (f *Fit) describeCoefficients(b *content.Builder) {
	e := *f.estimates
	e.Columns = f.columns
	extras := model.HazardRatio.Columns(&e)
	robust := !e.Frozen && f.model.robust()
	if robust {
		naive := model.Extra{Field: content.Real("model_se", "Model-based std. error")}
		covariance := f.modelCovariance()
		for j := range e.Values {
			naive.Values = append(naive.Values, math.Sqrt(covariance.At(j, j)))
		}
		extras = append(extras, naive)
	}
	table := model.CoefficientTable(b, &e, f.model.intervals.names, extras...)
	switch {
	case !robust || e.Infinite != nil:
	case f.model.rows.Cluster != nil:
		table.Note("Standard errors, tests and intervals are robust, by cluster.")
	default:
		table.Note("Standard errors, tests and intervals are robust, because the weights are not whole numbers.")
	}
}
