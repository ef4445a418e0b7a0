package likelihood

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

var errNotConverged = &model.Failure{Code: "not_converged", Message: "The fit did not converge. Look for extreme " +
	"values of the response or the covariates, or fit fewer terms."}

// Summarize adds the values n, clusters, df_residual, loglik and aic.
func (f *Fit) Summarize(b *content.Builder) {
	logLik, parameters := f.LogLik()
	b.Value(content.Count("n", "Rows used"), float64(f.l.Rows.Len))
	if cluster := f.l.Rows.Cluster; cluster != nil {
		b.Value(content.Count("clusters", "Clusters"), float64(len(cluster.Levels)))
	}
	b.Value(content.Count("df_residual", "Residual df"), float64(f.l.Rows.Len-parameters))
	b.Value(content.Real("loglik", "Log-likelihood"), logLik)
	b.Value(content.Real("aic", "AIC"), 2*(float64(parameters)-logLik))
}

// Tabulate adds a block's table of coefficients, with robust standard errors where there are clusters, and warns
// of its aliased columns.
func (f *Fit) Tabulate(b *content.Builder, block int, extras ...model.Extra) content.Table {
	names := f.l.Blocks[block].Names
	if cluster := f.l.Rows.Cluster; cluster != nil && !f.Frozen() {
		extras = append([]model.Extra{model.ClusterErrors(f.SandwichOf(block))}, extras...)
	}
	if !f.Frozen() {
		qualified := slices.Clone(names)
		for j := range qualified {
			if part := f.l.Blocks[block].Part; part != model.MeanPart {
				qualified[j] += " in the " + string(part) + " part"
			}
		}
		model.WarnAliased(b, qualified, f.l.aliased[block])
	}
	return model.CoefficientTable(b, f.EstimatesOf(block), names, extras...)
}

// WarnInfinite adds the warning "separation" if some coefficients of a block have no finite estimate. where follows
// their names, as in " in the zero part", and advice is a sentence or two on the cause and the cure.
func (f *Fit) WarnInfinite(b *content.Builder, block int, where, advice string) {
	switch names := f.EstimatesOf(block).InfiniteNames(); {
	case len(names) == 1:
		b.Warn("separation", "The estimate of %s%s runs to infinity. %s", names[0], where, advice)
	case len(names) > 1:
		b.Warn("separation", "The estimates of %s%s run to infinity. %s", content.List(names), where, advice)
	}
}

// WarnCountWeights adds the warning "count_weights" where the weights look like the counts of a table. The estimates
// are then right, but robust tests take each row for one observation, and can find nothing.
func (f *Fit) WarnCountWeights(b *content.Builder) {
	weights := f.l.Weights
	if weights == nil || slices.Max(weights) < 2 ||
		slices.ContainsFunc(weights, func(w float64) bool { return w != math.Floor(w) }) {
		return
	}
	b.Warn("count_weights", `The weights are whole numbers. If they count identical observations, give them as `+
		`"frequency": the checks take a weighted row for one observation, and so could miss a fault.`)
}
