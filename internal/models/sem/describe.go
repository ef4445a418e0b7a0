package sem

import (
	"math"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/models/sem/syntax"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/result"
)

// Describe gives the fit indices, the parameters and the path diagram.
func (f *fit) Describe() result.Content {
	var b content.Builder
	b.Value(content.Count("n", "Rows"), f.n())
	if cluster := f.rows.Cluster; cluster != nil {
		b.Value(content.Count("clusters", "Clusters"), float64(len(cluster.Levels)))
	}
	b.Value(content.Real("loglik", "Log-likelihood"), f.logLik())
	if f.inverse != nil {
		b.Value(content.Count("parameters", "Free parameters"), float64(f.Model.Parameters))
		b.Value(content.Real("aic", "AIC"), 2*float64(f.Model.Parameters)-2*f.logLik())
		b.Value(content.Real("bic", "BIC"), math.Log(f.n())*float64(f.Model.Parameters)-2*f.logLik())
	}
	f.addIndices(&b)
	f.addCoefficients(&b)
	f.addDefinitions(&b)
	f.warnImproper(&b)
	f.warnGrowth(&b)
	f.addDiagram(&b)
	return b.Content()
}

// chiSquare tests the fit against the saturated model. A frozen model estimates nothing, so its df is the number
// of moments.
func (f *fit) chiSquare() (chisq, df float64) {
	if df = float64(f.moments()); f.inverse != nil {
		df -= float64(f.Model.Parameters)
	}
	return max(f.n()*(-2*f.objective-f.saturatedLogDet()-float64(f.Outcomes)), 0), df
}

// saturatedLogDet is log|S| for the outcomes given the covariates.
func (p *problem) saturatedLogDet() float64 {
	return logDet(p.covariance) - logDet(p.covariateCovariance())
}

// addIndices adds χ², RMSEA = √((χ² − df)/(df·n)), and CFI and TLI against a baseline whose outcomes are
// independent of each other and of the covariates.
func (f *fit) addIndices(b *content.Builder) {
	y, n, residual := float64(f.Outcomes), f.n(), f.saturatedLogDet()
	chisq, df := f.chiSquare()
	baseline, baselineDF := -n*residual, float64(f.moments())-2*y
	for i := range f.Outcomes {
		baseline += n * math.Log(f.covariance[i][i])
	}
	p, rmsea, cfi, tli := math.NaN(), 0.0, 1.0, 1.0
	excess := max(chisq-df, 0)
	if df > 0 {
		p, rmsea, tli = dist.ChiSquareTail(chisq, df), math.Sqrt(excess/df/n),
			1-(chisq-df)/df/((baseline-baselineDF)/baselineDF)
	}
	if worst := max(excess, baseline-baselineDF); !(worst < 1e-8) {
		cfi = 1 - excess/worst
	}
	b.Value(content.Real("chisq", "χ²"), chisq)
	b.Value(content.Count("df", "Degrees of freedom"), df)
	b.Value(content.P("chisq_p", "p of χ²"), p)
	b.Value(content.Real("rmsea", "RMSEA"), rmsea)
	b.Value(content.Real("cfi", "CFI"), cfi)
	b.Value(content.Real("tli", "TLI"), tli)
	b.Value(content.Real("srmr", "SRMR"), srmr(f.momentResiduals()))
}

// logDet is NaN for a singular matrix. Only the data of a frozen model can give one.
func logDet(a matrix) float64 {
	if len(a) == 0 {
		return 0
	}
	if factor := a.factor(); factor != nil {
		return factor.logDet
	}
	return math.NaN()
}

func (f *fit) addCoefficients(b *content.Builder) {
	implied := f.implied()
	robust, standardized := make([]float64, len(f.free)), make([]float64, len(f.free))
	for k, cell := range f.free {
		standardized[k] = f.standardize(cell, f.value(cell), implied)
	}
	extras := []model.Extra{{Field: content.Real("standardized", "Standardized"), Values: standardized}}
	if sandwich := f.Sandwich(); sandwich != nil {
		for k := range robust {
			robust[k] = math.Sqrt(sandwich.At(k, k))
		}
		extras = append([]model.Extra{{Field: content.Real("robust_se", "Robust s.e."), Values: robust}}, extras...)
	}
	model.CoefficientTable(b, f.estimates, nil, extras...).Note(f.coefficientsNote())
}

// standardize rescales a value of a cell to variables of variance 1, as lavaan's std.all does.
func (s *state) standardize(cell syntax.Cell, value float64, implied matrix) float64 {
	to := implied[cell.To][cell.To]
	switch {
	case cell.IsPath():
		return value * math.Sqrt(implied[cell.From][cell.From]) / math.Sqrt(to)
	case cell.IsVariance():
		return value / to
	case cell.Kind == syntax.Covariance:
		return value / math.Sqrt(s.P[cell.To][cell.To]) / math.Sqrt(s.P[cell.From][cell.From])
	default:
		return value / math.Sqrt(to)
	}
}
