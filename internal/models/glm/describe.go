package glm

import (
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/result"
)

// Describe gives the model's values, its coefficients and its warnings.
func (f *Fit) Describe() result.Content {
	var b content.Builder
	logLik, parameters := f.LogLik()
	b.Value(content.Count("n", "Rows used"), float64(f.n))
	if of, count := model.Units(f); of != nil {
		b.Value(content.Count("clusters", "Clusters"), float64(count))
	}
	b.Value(content.Count("df_residual", "Residual df"), float64(f.DF()))
	b.Value(content.Real("deviance", "Deviance"), f.Deviance())
	b.Value(content.Real("null_deviance", "Null deviance"), f.NullDeviance())
	b.Value(content.Real("pearson", "Pearson χ²"), f.Pearson())
	b.Value(content.Real("dispersion", "Dispersion"), f.Dispersion())
	if f.family.IsNegativeBinomial() {
		b.Value(content.Real("phi", "φ in μ + φμ²"), f.family.Phi())
	}
	b.Value(content.Real("loglik", "Log-likelihood"), logLik)
	b.Value(content.Real("aic", "AIC"), 2*(float64(parameters)-logLik))
	if f.rows.Predicted == nil {
		var extras []model.Extra
		if f.rows.Cluster != nil && !f.frozen {
			extras = append(extras, model.ClusterErrors(f.Sandwich()))
		}
		model.CoefficientTable(&b, f.Estimates(), f.rows.Names, extras...)
	}
	f.warn(&b)
	return b.Content()
}

// OnBoundary reports whether some fitted mean is at the end of its range, where no large-sample
// reference holds.
func (f *Fit) OnBoundary() bool { return len(f.onBoundary) > 0 }
