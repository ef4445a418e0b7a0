package distributional

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Predictive gives the rows' distributions. Under weights there are none to test: a row may stand for many.
func (f *Fit) Predictive() (model.Distribution, error) {
	if slices.ContainsFunc(f.Frame().Weights, func(w float64) bool { return w != 1 }) {
		return nil, errWeighted
	}
	return f.distribution(), nil
}

// Simulate draws a response for every row. Rows are independent, also within clusters.
func (f *Fit) Simulate(rng *rand.Rand) ([]float64, error) { return model.Simulate(f, rng) }

func (d *density) distributionAt(predictors [][]float64) model.Distribution {
	if d.family.isCount() {
		c := &counts{y: d.y, rows: make([]count, len(d.y))}
		d.eachRow(predictors, func(row int, eta []float64, s *state) { c.rows[row] = d.countAt(eta, s) })
		return c
	}
	rows := make([]family.Row, len(d.y))
	d.eachRow(predictors, func(row int, _ []float64, s *state) {
		rows[row] = family.Row{Mu: s.mu, Rest: s.rest, W: 1, Phi: s.phi}
		if y := d.y[row]; d.family.isBeta() && (y == 0 || y == 1) { // a frozen model has warned of it
			rows[row].W = 0
		}
	})
	return model.FamilyDistribution(d.family.distribution, d.y, func(row int) family.Row { return rows[row] })
}

// count is a negative binomial or Poisson count whose probabilities above 0 are multiplied by a factor.
type count struct {
	base               family.NegativeBinomial
	mu                 float64
	logZero, logFactor float64 // log P(0), and the factor's logarithm
	logBaseZero        float64 // log f(0)
}

func (d *density) countAt(eta []float64, s *state) count {
	c := count{mu: s.mu, logBaseZero: -s.mu}
	if phi := d.family.countPhi(s.parameters); phi*(1+s.mu) > 1e-9 { // below that it is the Poisson
		c.base.Phi, c.logBaseZero = phi, -log1p(phi*s.mu)/phi
	}
	if c.logZero = c.logBaseZero; d.zeros == unchanged {
		return c
	}
	logit := eta[d.zeroIndex()]
	_, _, logRest := logistic(logit)
	if d.zeros == hurdle {
		c.logZero, c.logFactor = logit+logRest, logRest-dist.LogRest(c.logBaseZero)
	} else {
		c.logZero, c.logFactor = min(dist.LogAdd(logit, c.logBaseZero)+logRest, 0), logRest
	}
	return c
}

func (c *count) at() family.Row { return family.Row{Mu: c.mu, W: 1, Phi: 1} }

func (c *count) draw(rng *rand.Rand) float64 {
	if rng.Float64() < math.Exp(c.logZero) {
		return 0
	}
	for c.logBaseZero < -0.1 { // reject zeros while they are not nearly all
		if y := c.base.Draw(rng, c.at()); y > 0 {
			return y
		}
	}
	a, b := c.base.Recurrence(c.at())
	y, u := 1.0, rng.Float64()
	for mass := a / math.Expm1(-c.logBaseZero); u > mass && mass > 1e-18; y++ {
		u -= mass
		mass *= (a + b*y) / (y + 1)
	}
	return y
}

// counts implements model.CountDistribution.
type counts struct {
	y    []float64
	rows []count
}

func (d *counts) Observed() []float64                  { return d.y }
func (d *counts) Has(int) bool                         { return true }
func (d *counts) Count(row int) float64                { return d.y[row] }
func (d *counts) Draw(rng *rand.Rand, row int) float64 { return d.rows[row].draw(rng) }

func (d *counts) LogDensity(row int, y float64) float64 {
	c := &d.rows[row]
	if y == 0 {
		return c.logZero
	}
	return c.logFactor + c.base.LogMass(y, c.at())
}

func (d *counts) NormalScore(row int, y, u float64) float64 {
	c := &d.rows[row]
	if y == 0 {
		below := c.logZero + math.Log(u)
		return dist.NormalScore(below, dist.LogRest(below))
	}
	z := c.base.NormalScore(y, u, c.at())
	if c.logFactor == 0 {
		return z
	}
	above := min(c.logFactor+dist.LogNormalTail(z), 0)
	if above < -1e-6 {
		return dist.NormalScore(dist.LogRest(above), above)
	}
	// Far in the lower tail, add P(0) to the positive counts below y.
	baseBelow := dist.LogNormalTail(-z)
	positive := c.logFactor + baseBelow + dist.LogRest(min(c.logBaseZero-baseBelow, 0))
	return dist.NormalScore(dist.LogAdd(c.logZero, positive), above)
}

func (d *counts) Probabilities(row int, dst []float64) {
	c := &d.rows[row]
	if len(dst) > 1 {
		family.Probabilities(c.base, c.at(), dst)
		factor := math.Exp(c.logFactor)
		for k := range dst {
			dst[k] *= factor
		}
	}
	dst[0] = math.Exp(c.logZero)
}

// Sample implements model.Sampler. A shift, another link and extra dispersion act on μ and φ, and leave π as it is.
func (f *Fit) Sample(rng *rand.Rand, departure model.Departure) (*table.Table, error) {
	m, predictors := f.model, f.Predictors()
	if departure.ExcessZeros > 0 && !m.family.isCount() && m.family.working != family.Gaussian {
		return nil, model.Unavailable(fmt.Sprintf("the %s family does not allow a response of 0", m.family.name))
	}
	y, eta := departure.Means(f), make([]float64, len(predictors))
	for row, mu := range y {
		for k := range eta {
			eta[k] = predictors[k][row]
		}
		s := m.at(eta)
		if s.mu, s.rest = mu, 1-mu; !kernel.Finite(mu) || !m.family.quasi().Allows(mu, 1-mu) {
			return nil, fmt.Errorf("the truth gives a mean of %.3g, which the %s family does not allow", mu, m.family.name)
		}
		extra := departure.ExtraDispersion
		if m.family.isCount() {
			s.mu *= family.DrawUnitGamma(rng, extra/s.mu)
			c := m.countAt(eta, &s)
			y[row] = c.draw(rng)
		} else {
			phi := s.phi * max(family.DrawUnitGamma(rng, extra), 1e-6)
			y[row] = m.family.distribution.Draw(rng, family.Row{Mu: s.mu, Rest: s.rest, W: 1, Phi: phi})
		}
		if rng.Float64() < departure.ExcessZeros {
			y[row] = 0
		}
	}
	data := *m.rows.Data
	data.Simulated = []*table.Column{{Name: m.rows.Response[0].Name, Values: y}}
	return &data, nil
}
