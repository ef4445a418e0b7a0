package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// deviances gives each row's deviance for a fit's predictions, under the family of the first model, so that all are on
// one scale. It is nil for a model that predicts no mean.
func deviances(first, c *candidate) []float64 {
	scale, ok := first.Fit.(model.Distributed)
	mean, isMean := c.Fit.(model.Mean)
	if !ok || !isMean {
		return nil
	}
	y, weights := mean.Response()
	losses := make([]float64, len(y))
	for row, mu := range mean.Fitted() {
		losses[row] = model.Weight(weights, row) * scale.Family().Deviance(y[row], mu, 1-mu)
	}
	return losses
}

func allDeviances(all []*candidate) (losses [][]float64) {
	for _, c := range all {
		losses = append(losses, deviances(all[0], c))
	}
	return losses
}

// pairedTest tests that the rows' differences have mean 0, with the variance taken by independent unit (Diebold and
// Mariano 1995). It returns the standard error of their sum.
func pairedTest(fit model.Fit, differences []float64) (se, p float64) {
	sums := differences
	if grouping := fit.Frame().Grouping(); grouping != nil {
		sums = make([]float64, len(grouping.Levels))
		for row, unit := range grouping.Codes {
			sums[unit] += differences[row]
		}
	}
	units, total := float64(len(sums)), kernel.Sum(sums)
	var squares float64
	for _, sum := range sums {
		squares += (sum - total/units) * (sum - total/units)
	}
	if se = math.Sqrt(squares * units / (units - 1)); units < 2 || !kernel.Finite(se) {
		return math.NaN(), math.NaN()
	}
	if total == 0 {
		return se, 1
	}
	return se, dist.TTwoSided(total/se, units-1)
}

// onHoldout compares the models' predictions of rows that none was fitted to. No parameter needs a penalty there.
func onHoldout(finding *check.Finding, all []*candidate, data string) {
	own := all[0]
	finding.Value(content.Count("n", "Rows scored"), float64(own.Frame().Len))
	models := finding.Table("models", "The models on "+data, "Model", content.Real("deviance", "Deviance"),
		content.Real("loglik", "Log-likelihood"), content.Real("ratio", "Actual ÷ expected"),
		content.Real("rmse", "Root mean square error"))
	losses := allDeviances(all)
	for k, c := range all {
		if c.deviance = -2 * c.logLik; losses[k] != nil {
			c.deviance = kernel.Sum(losses[k])
		}
		ratio, rmse := errorsOf(c.Fit)
		models.Add(c.name, c.deviance, c.logLik, ratio, rmse)
	}
	ranked := slices.DeleteFunc(slices.Clone(all), func(c *candidate) bool { return math.IsNaN(c.deviance) })
	if len(ranked) < 2 {
		finding.Summary = "The models have no deviances of one kind on " + data + ", so they cannot be ranked."
		return
	}
	slices.SortStableFunc(ranked, func(a, b *candidate) int { return cmp.Compare(a.deviance, b.deviance) })
	finding.Summary = fmt.Sprintf("On %s, model %s has the lowest deviance.", data, ranked[0].name)
	if losses[0] == nil {
		return
	}
	models.Note("Each deviance is under the family of " + own.name + ".")
	finding.Summary += testPredictions(finding, all, losses)
}

// testPredictions tests the first model's deviance against each other's. None may have been fitted to these rows.
func testPredictions(finding *check.Finding, all []*candidate, losses [][]float64) (sentences string) {
	own := all[0]
	tests := finding.Table("tests", "Paired tests of the deviance", "Against",
		content.Real("difference", "Deviance of "+own.name+" less its own"), content.Real("se", "Standard error"),
		content.P("p", "p"))
	for k, other := range all {
		if k == 0 || losses[k] == nil {
			continue
		}
		differences := slices.Clone(losses[0])
		kernel.Axpy(-1, losses[k], differences)
		se, p := pairedTest(own.Fit, differences)
		difference, side := kernel.Sum(differences), "lower"
		if difference > 0 {
			side = "higher"
		}
		if tests.Add(other.name, difference, se, p); !math.IsNaN(p) {
			sentences += fmt.Sprintf(" The deviance of %s is %s %s than that of %s (paired %s).", own.name,
				content.Figure(math.Abs(difference)), side, other.name, content.PValue(p))
		}
	}
	return sentences
}

// errorsOf gives the ratio of the actual to the expected total, and the weighted root mean square error.
func errorsOf(fit model.Fit) (ratio, rmse float64) {
	mean, ok := fit.(model.Mean)
	if !ok {
		return math.NaN(), math.NaN()
	}
	y, weights := mean.Response()
	var actual, expected, squares, total float64
	for row, mu := range mean.Fitted() {
		w := model.Weight(weights, row)
		actual, expected, squares, total = actual+w*y[row], expected+w*mu, squares+w*(y[row]-mu)*(y[row]-mu), total+w
	}
	return actual / expected, math.Sqrt(squares / total)
}
