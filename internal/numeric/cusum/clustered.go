package cusum

import (
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// clustered draws paths with one normal for each cluster.
type clustered struct {
	estimation
	source    *Linearized
	groupings []design.Grouping
	scores    []float64 // parameters × units
	// totals holds Σe as bins × units, for the orderings where that is smaller than the rows.
	totals [][]float64
}

func (l *Linearized) clustered(groupings []design.Grouping) *clustered {
	c := &clustered{source: l, groupings: groupings, totals: make([][]float64, len(groupings))}
	for k, g := range groupings {
		if g.Count*l.UnitCount > len(l.E) {
			continue
		}
		totals := make([]float64, (g.Count+1)*l.UnitCount)
		for row, bin := range g.Of {
			totals[int(bin)*l.UnitCount+int(l.Unit[row])] += l.E[row]
		}
		c.totals[k] = totals[:g.Count*l.UnitCount]
	}
	if l.parameters() == 0 {
		return c
	}
	var slopes [][]float64
	if l.Slopes != nil {
		slopes = l.Slopes(groupings)
	} else {
		slopes, _ = l.Derivative.SumsBy(groupings, l.DerivativeScale, nil)
	}
	c.estimation = l.estimation(slopes)
	units := l.Unit
	if l.ScoreByUnit {
		units = nil
	}
	c.scores = kernel.Transpose(l.Score.SumBy(units, l.UnitCount, l.ScoreScale).RawMatrix().Data, c.parameters)
	return c
}

func (c *clustered) Sampler() Sampler {
	l := c.source
	z := kernel.NewPanel(l.UnitCount)
	score, change := kernel.NewPanel(c.parameters), kernel.NewPanel(c.parameters)
	return func(key random.Key, steps [][]float64) {
		if l.Sign != 0 {
			kernel.Signs(key.Rand(), l.Sign, z)
		} else {
			kernel.Normals(key.Rand(), z)
		}
		clear(score)
		kernel.AddProduct(score, c.scores, z)
		c.solve(change, score)
		for k, panel := range steps {
			if panel == nil {
				continue
			}
			clear(panel)
			if c.totals[k] != nil {
				kernel.AddProduct(panel, c.totals[k], z)
			} else {
				kernel.AddRows(panel, c.groupings[k].Of, z, l.Unit, l.E)
			}
			if c.parameters > 0 {
				kernel.AddProduct(panel, c.slopes[k], change)
			}
		}
	}
}

func (*clustered) SkipsNilSteps() {}
