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
	if of, count := f.Units(); of != nil {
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
		f.tabulate(&b)
	}
	model.WarnAliased(&b, f.rows.Names, f.aliased)
	f.warnSeparation(&b)
	if f.family.FreeDispersion() && !f.frozen && model.FitsExactly(f) {
		b.Warn("exact_fit", "The model fits every row exactly, so its dispersion, standard errors and p-values mean nothing.")
	}
	if len(f.edge) > 0 {
		b.Warn("boundary", "The estimate lies on the boundary: under the %s link the fitted mean of %s (such as row %s) is "+
			"at the end of its range. Standard errors and tests do not hold there; consider the %s link.",
			f.link, content.Plural(len(f.edge), "row"), f.rows.ID(f.edge[0]), f.family.UsualLink())
	}
	if f.family.IsNegativeBinomial() && f.family.Phi() == 0 && !f.frozen {
		b.Warn("boundary", "The estimate of φ is 0: the counts vary no more than a Poisson model allows, and this is its "+
			"fit.")
	}
	return b.Content()
}

// tabulate adds the coefficients: with clusters, beside their robust standard errors.
func (f *Fit) tabulate(b *content.Builder) {
	var extras []model.Extra
	if f.rows.Cluster != nil && !f.frozen {
		robust := model.Estimates{Covariance: f.Sandwich()}
		errors := make([]float64, len(f.beta))
		for j := range errors {
			errors[j] = robust.SE(j)
		}
		extras = append(extras, model.Extra{Field: content.Real("robust_se", "Cluster-robust std. error"), Values: errors})
	}
	model.CoefficientTable(b, f.Estimates(), f.rows.Names, extras...)
}

// OnBoundary reports whether some fitted mean is at the end of its range, where no large-sample
// reference holds.
func (f *Fit) OnBoundary() bool { return len(f.edge) > 0 }
