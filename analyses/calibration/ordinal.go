package calibration

import (
	"context"
	"math"
	"slices"

	"github.com/gofreport/gofreport/analyses/internal/exposure"
	"github.com/gofreport/gofreport/internal/model"
)

// ordinal checks a model of ordered categories. A row's outcome is its number of steps above the lowest category,
// which is compared as a binomial count with the model's own variance. Each category's count is tested too.
func (r *run) ordinal(ctx context.Context, fit model.Ordinal) error {
	names, _ := fit.Categories()
	n, last := fit.Frame().Len, len(names)-1
	steps, means, squares := make([]float64, last+1), make([]float64, n), make([]float64, n)
	categories := split{key: "categories", title: "category", names: names}
	below, everyRow := make([]float64, n), make([]int32, n)
	var counted *comparison
	for k, name := range names {
		upTo, shares, indicator := fit.CumulativeProbabilities(k), below, make([]float64, last+1)
		steps[k], indicator[k] = float64(k), 1
		for row := range shares {
			shares[row] = upTo[row] - below[row]
			means[row], squares[row] = means[row]+steps[k]*shares[row], squares[row]+steps[k]*steps[k]*shares[row]
		}
		counted, below = r.compareScores(fit, indicator, shares, shares), upTo
		counted.exact = fit.Frame().Weights == nil
		categories.totals = append(categories.totals, counted.totals([]string{name}, everyRow, nil)...)
	}
	c := r.compareScores(fit, steps, means, squares)
	all, splits, err := r.compare(c)
	if err != nil {
		return err
	}
	r.voteOnSplits(c, splits)
	rewordForCategories(r.finding)
	if worst, p, tested := counted.worst(categories.totals); tested && last > 1 {
		r.vote(r.categoryVote(counted, worst, p), worst.z, worst.name)
	}
	if !r.pass.VotesOnly {
		c.tabulate(r.finding, all, slices.Insert(slices.Clone(splits), 0, categories))
		for _, by := range splits {
			r.finding.Chart(c.factorChart(by, "steps above the lowest category"))
		}
	}
	return r.slopeAndScale(ctx, fit)
}

// compareScores sets the score of each row's category against its expected value, given the expected square.
func (r *run) compareScores(fit model.Ordinal, scores, means, squares []float64) *comparison {
	rows := fit.Frame()
	column := func() []float64 { return make([]float64, rows.Len) }
	c := &comparison{
		Totals: exposure.Totals{Actual: column(), Expected: column(), Exposure: column(), Rate: means},
		rows:   rows, family: binomial(), weight: column(), variance: column(), cluster: clustersOf(rows),
		binary: true, dispersionDF: math.Inf(1),
	}
	_, observed := fit.Categories()
	most := slices.Max(scores)
	for row, mean := range means {
		w := model.Weight(rows.Weights, row)
		c.Actual[row], c.Expected[row], c.Exposure[row] = w*scores[observed[row]], w*mean, w
		c.weight[row], c.variance[row] = w*most, w*w*max(squares[row]-mean*mean, 0)
	}
	c.setEstimation(r.pass.Fit.(model.Ordinal).ScoreVariances(fit, scores), c.Exposure)
	return c
}
