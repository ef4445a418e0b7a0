package overdispersion

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/check"
	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/glm"
	"github.com/gofreport/gofreport/internal/parallel"
	"github.com/gofreport/gofreport/internal/progress"
	"github.com/gofreport/gofreport/internal/random"
)

const (
	// mostCells bounds the rows times coefficients of a model that is simulated unasked.
	mostCells = 50_000
	// An unasked simulation stops once this many draws are as extreme as the data (Besag and Clifford 1991).
	enoughExtreme = 20
	batch         = 40
)

// simulateWhereNeeded replaces analytic p-values by those of a parametric bootstrap: all of them on
// request, and otherwise those of sparse tests in a model that is cheap to refit.
func (o *options) simulateWhereNeeded(ctx context.Context, pass *check.Pass, c *counts, tests []test) error {
	asked := o.Simulations > 0
	var open []int
	for k, t := range tests {
		if !math.IsNaN(t.p) && (asked || t.sparse && len(c.y)*max(c.fit.Rank(), 1) <= mostCells) {
			open = append(open, k)
		}
	}
	clusters, _ := c.fit.Units()
	if simulable := clusters == nil && c.void() == "" && c.fit.HasDistribution() == nil; len(open) == 0 || !simulable {
		return nil
	}
	total, advance := pass.Simulations(o.Simulations, 2), func(int) {}
	if asked {
		advance = progress.Start(ctx, total)
	}
	extreme, draws := make([]int, len(tests)), make([]int, len(tests))
	for done := 0; done < total && len(open) > 0; done += batch {
		replicates := make([][]test, min(batch, total-done))
		joint := !tests[open[len(open)-1]].votes
		err := parallel.Each(ctx, len(replicates), func(i int) (err error) {
			replicates[i], err = c.replicate(ctx, pass.Key.At(done+i), joint)
			return err
		})
		if err != nil {
			return err
		}
		advance(len(replicates))
		for _, replicate := range replicates {
			for _, k := range open {
				if replicate == nil || math.IsNaN(replicate[k].p) || !asked && extreme[k] == enoughExtreme {
					continue
				}
				if draws[k]++; replicate[k].departure() >= tests[k].departure()-1e-9 {
					extreme[k]++
				}
			}
		}
		open = slices.DeleteFunc(open, func(k int) bool { return !asked && extreme[k] == enoughExtreme })
	}
	for k, n := range draws {
		if t := &tests[k]; n > 0 {
			t.p, t.draws, t.reference = float64(1+extreme[k])/float64(1+n), n, content.Plural(n, "simulation")
		}
	}
	return nil
}

// departure orders outcomes by how extreme they are.
func (t test) departure() float64 {
	if t.votes {
		return math.Abs(t.z)
	}
	return t.z
}

// replicate tests one simulated response. It gives nil where that cannot be fitted.
func (c *counts) replicate(ctx context.Context, key random.Key, joint bool) ([]test, error) {
	y, err := c.fit.Simulate(key.Rand())
	if err != nil {
		return nil, err
	}
	refit, err := c.fit.Refit(ctx, y)
	if _, failed := errors.AsType[*model.Failure](err); failed {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	simulated := newCounts(refit.(*glm.Fit))
	tests := simulated.scoreTests()
	if joint {
		tests = append(tests, simulated.smithHeitjan())
	}
	return tests, nil
}
