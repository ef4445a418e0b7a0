package glm

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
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
	if f.freePower {
		f.describePower(&b)
	}
	if f.family.Form == family.Gaussian && f.link == family.Identity && !f.frozen {
		f.describeLeastSquares(&b)
	}
	b.Value(content.Real("loglik", "Log-likelihood"), logLik)
	b.Value(content.Real("aic", "AIC"), 2*(float64(parameters)-logLik))
	if f.rows.Predicted == nil {
		var extras []model.Extra
		if f.rows.Cluster != nil && !f.frozen {
			extras = append(extras, model.ClusterErrors(f.Sandwich()))
		}
		extras = append(extras, model.RatioOf(f.family.Support, f.link).Columns(f.Estimates())...)
		model.CoefficientTable(&b, f.Estimates(), f.rows.Names, extras...)
	}
	f.warn(&b)
	return b.Content()
}

// describeLeastSquares adds what R's summary.lm prints. The comparison is with the intercept, if any, and the offset.
func (f *Fit) describeLeastSquares(b *content.Builder) {
	dfModel, dfResidual := float64(f.Rank()), float64(f.DF())
	if f.rows.Intercept {
		dfModel--
	}
	if dfModel < 1 || slices.Min(f.y) == slices.Max(f.y) && f.rows.Intercept && f.offset == nil {
		return
	}
	unexplained := min(f.Deviance()/f.NullDeviance(), 1)
	statistic := (1 - unexplained) / dfModel / (unexplained / dfResidual)
	b.Value(content.Real("sigma", "Residual std. error"), math.Sqrt(f.Dispersion()))
	b.Value(content.Real("r_squared", "R²"), 1-unexplained)
	if dfResidual > 0 && !model.FitsExactly(f) {
		b.Value(content.Real("adj_r_squared", "Adjusted R²"), 1-unexplained*(dfModel+dfResidual)/dfResidual)
		b.Value(content.Real("f_statistic", "F"), statistic)
		b.Value(content.Count("f_df", "Numerator df of F"), dfModel)
		b.Value(content.P("f_p", "p of F"), dist.FTail(statistic, dfModel, dfResidual))
	}
}

// describePower adds an estimated Tweedie power, with its profile likelihood interval.
func (f *Fit) describePower(b *content.Builder) {
	power, _ := f.compoundPower()
	if b.Value(content.Real("power", "Power"), power); f.frozen {
		return
	}
	lower, upper, err := f.atPower().limits(context.Background())
	if err != nil {
		lower, upper = math.NaN(), math.NaN()
	}
	b.Value(content.Real("power_lower", "Power, lower 95%"), lower)
	b.Value(content.Real("power_upper", "Power, upper 95%"), upper)
	b.Value(content.Real("dispersion_ml", "Dispersion by maximum likelihood"), math.Exp(f.atPower().logPhi))
}

// OnBoundary reports whether some fitted mean is at the end of its range, where no large-sample
// reference holds.
func (f *Fit) OnBoundary() bool { return len(f.onBoundary) > 0 }
