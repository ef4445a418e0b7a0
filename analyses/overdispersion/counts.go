package overdispersion

import (
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
)

// counts is a Poisson or binomial fit, read on the scale of the counts w·y.
type counts struct {
	fit         model.ExponentialFamily
	binomial    bool
	y, w, mu, h []float64
	separated   []bool // nil where no row is
}

func newCounts(fit model.ExponentialFamily) *counts {
	c := &counts{fit: fit, binomial: fit.Family().Support == family.Proportions, mu: fit.Fitted(), h: fit.Leverage()}
	c.y, c.w = fit.Response()
	if rows := fit.SeparatedRows(); rows != nil {
		c.separated = make([]bool, len(c.y))
		for _, row := range rows {
			c.separated[row] = true
		}
	}
	return c
}

// count is one row, with residual e and variance v. Its excess e² − v is the sum of skew·e and a
// quadratic part d that is uncorrelated with e. Under the model, with q for quadVariance,
//
//	E d² = q,  E d·e² = q,  E d²e = 2·q·skew,  E d³ = q·(2·skew² + 4·thirdFactor).
type count struct {
	e, v        float64
	skew        float64 // the third cumulant over v
	thirdFactor float64
}

func (k count) quadVariance() float64 { return k.v * max(k.v+k.thirdFactor, 0) }

func (c *counts) at(row int) count {
	w := model.Weight(c.w, row)
	if !c.binomial {
		mean := w * c.mu[row]
		return count{e: w*c.y[row] - mean, v: mean, skew: 1, thirdFactor: mean}
	}
	mu, rest := c.fit.MeanOf(row)
	unit := mu * rest
	return count{e: w * c.fit.Residual(row), v: w * unit, skew: rest - mu, thirdFactor: (w - 2) * unit}
}

// uninformative reports whether a row has no variance: it has no trial, or is fitted exactly by separation.
func (c *counts) uninformative(row int) bool {
	return c.w != nil && c.w[row] == 0 || c.separated != nil && c.separated[row]
}
