package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/result"
)

// Extra is a further column of the table of coefficients.
type Extra struct {
	Field  result.Field
	Values []float64 // in the order of Estimates
}

// CoefficientTable adds the table of the estimates' part, with 95% Wald intervals. all is as for
// Estimates.Parameters: an aliased coefficient gets a row of nulls. A frozen model has only the
// column "estimate", and the extras.
func CoefficientTable(b *content.Builder, e *Estimates, all []string, extras ...Extra) content.Table {
	fields := []result.Field{content.Real("estimate", "Estimate")}
	if e.Covariance != nil {
		statistic := "t"
		if math.IsInf(e.DF, 1) && e.EachDF == nil {
			statistic = "z"
		}
		fields = append(fields, content.Real("se", "Std. error"), content.Real("statistic", statistic),
			content.P("p", "p"), content.Real("lower", "Lower 95%"), content.Real("upper", "Upper 95%"))
	}
	if e.EachDF != nil {
		extras = slices.Insert(extras, 0, Extra{content.Real("df", "df"), e.EachDF})
	}
	for _, extra := range extras {
		fields = append(fields, extra.Field)
	}
	layout := tableOf(e.Part)
	table := b.Table(layout.key, layout.title, layout.rowLabel, fields...)
	e.each(all, func(name string, j int) {
		if j < 0 {
			table.Add(name)
			return
		}
		value := e.Values[j]
		cells := []float64{value}
		if se := e.SE(j); e.Covariance != nil {
			margin := e.Margin(j)
			cells = append(cells, se, value/se, e.P(j), value-margin, value+margin)
		}
		for _, extra := range extras {
			cells = append(cells, extra.Values[j])
		}
		if e.IsInfinite(j) {
			cells = cells[:1]
		}
		table.Add(name, cells...)
	})
	if slices.Contains(e.Infinite, true) {
		table.Note("An estimate without a standard error runs to infinity: only its sign has a meaning.")
	}
	return table
}

// ClusterErrors is the column of cluster-robust standard errors.
func ClusterErrors(sandwich *mat.SymDense) Extra {
	errors := make([]float64, sandwich.SymmetricDim())
	for j := range errors {
		errors[j] = math.Sqrt(sandwich.At(j, j))
	}
	return Extra{content.Real("robust_se", "Cluster-robust std. error"), errors}
}

// WarnAliased adds the warning "aliased" for some columns, by index in names, if there are any.
func WarnAliased(b *content.Builder, names []string, aliased []int) {
	dropped := make([]string, len(aliased))
	for k, j := range aliased {
		dropped[k] = names[j]
	}
	switch {
	case len(dropped) == 1:
		b.Warn("aliased", "%s is a linear combination of earlier columns, so it was dropped and has no estimate.", dropped[0])
	case len(dropped) > 1:
		b.Warn("aliased", "%s are linear combinations of earlier columns, so they were dropped and have no estimates.",
			content.List(dropped))
	}
}
