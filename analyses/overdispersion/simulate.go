package overdispersion

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/analyses/internal/resample"
	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
)

// mostCells bounds the rows times coefficients of a model that is simulated unasked.
const mostCells = 50_000

// simulateWhereNeeded replaces analytic p-values by those of a parametric bootstrap: all of them on
// request, and otherwise those of sparse tests in a model that is cheap to refit.
func (o *options) simulateWhereNeeded(ctx context.Context, pass *check.Pass, c *counts, tests []test) error {
	asked := o.Simulations > 0
	var simulated []int
	for k, t := range tests {
		if !math.IsNaN(t.p) && (asked || t.sparse && len(c.y)*max(c.fit.Rank(), 1) <= mostCells) {
			simulated = append(simulated, k)
		}
	}
	clusters, _ := model.Units(c.fit)
	simulable := clusters == nil && c.invalid() == "" && c.fit.HasDistribution() == nil
	if len(simulated) == 0 || !simulable {
		return nil
	}
	last := len(simulated) - 1
	joint := !tests[simulated[last]].votes // Smith and Heitjan's test is slow, so it is drawn only while needed
	tails, _, err := resample.Test{
		Observed: departures(tests, simulated), Draws: pass.Simulations(o.Simulations, 2), Early: !asked,
		Settled: func(i int) { joint = joint && i != last },
		Draw: func(ctx context.Context, rng *rand.Rand) ([]float64, error) {
			drawn, err := c.replicate(ctx, rng, joint)
			return departures(drawn, simulated), err
		},
	}.Run(ctx, pass.Key)
	for i, tail := range tails {
		if t := &tests[simulated[i]]; tail.Draws > 0 {
			t.p, t.draws, t.reference = tail.P(), tail.Draws, content.Plural(tail.Draws, "simulation")
		}
	}
	return err
}

// departures say how extreme some of the tests are. That of a test without a p-value is NaN.
func departures(tests []test, picked []int) []float64 {
	sizes := make([]float64, len(picked))
	for i, k := range picked {
		switch {
		case k >= len(tests) || math.IsNaN(tests[k].p):
			sizes[i] = math.NaN()
		case tests[k].votes:
			sizes[i] = math.Abs(tests[k].z)
		default:
			sizes[i] = tests[k].z
		}
	}
	return sizes
}

// replicate tests one simulated response.
func (c *counts) replicate(ctx context.Context, rng *rand.Rand, joint bool) ([]test, error) {
	refit, err := model.SimulateFit(ctx, c.fit, rng)
	if err != nil {
		return nil, err
	}
	simulated := newCounts(refit)
	tests := simulated.scoreTests()
	if joint {
		tests = append(tests, simulated.smithHeitjan())
	}
	return tests, nil
}
