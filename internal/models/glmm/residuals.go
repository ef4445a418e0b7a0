package glmm

import (
	"math"
	"math/rand/v2"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/random"
)

// Residuals gives marginal residuals, conditional ones at the predicted effects as lme4 defines
// them, and quantile residuals that are independent and standard normal under the model.
func (f *Fit) Residuals(key random.Key) model.Residuals {
	m, s, at := f.model, f.state, f.margins()
	column := func(key, label string) model.Figure {
		return model.Figure{Key: key, Label: label, Values: make([]float64, len(m.y))}
	}
	response, marginal := column("response", "Marginal residual"), column("marginal_pearson", "Marginal Pearson residual")
	fitted, residual := column("conditional_fitted", "Conditional mean"),
		column("conditional_response", "Conditional residual")
	pearson, deviance := column("pearson", "Conditional Pearson residual"),
		column("deviance", "Conditional deviance residual")
	quantile := column("quantile", "Decorrelated quantile residual")
	s.eachPosterior(f.modes(), func(first int) func(int, *cluster, *posterior) {
		quantileScorer := quantileScorer{fit: f, rng: key.At(first).Rand()}
		return func(i int, c *cluster, p *posterior) {
			lo, _ := s.span(i)
			for j, score := range quantileScorer.normalScores(c, p, lo) {
				row := s.frameRow(lo + j)
				y, w := m.y[row], m.weight(row)
				mean, rest := m.link.Mean(p.linear[j])
				response.Values[row], fitted.Values[row], residual.Values[row] = y-at.mean[row], mean, y-mean
				marginal.Values[row] = standardize(y-at.mean[row], at.variance[row])
				pearson.Values[row] = standardize(y-mean, m.family.Variance(mean, rest)/w)
				deviance.Values[row] = math.Copysign(math.Sqrt(w*m.family.Deviance(y, mean, rest)), y-mean)
				if quantile.Values[row] = score; w == 0 {
					quantile.Values[row], marginal.Values[row] = math.NaN(), math.NaN()
				}
			}
		}
	})
	return model.Residuals{Spread: marginal, Normal: quantile, All: []model.Figure{
		{Key: "fitted", Label: "Marginal mean", Values: at.mean},
		{Key: "linear_predictor", Label: "Linear predictor", Values: at.eta},
		response, marginal, fitted, residual, pearson, deviance, quantile,
	}}
}

// standardize gives 0 for a separated row, whose residual and variance are both 0.
func standardize(residual, variance float64) float64 {
	if variance == 0 && math.Abs(residual) < 1e-9 {
		return 0
	}
	return residual / math.Sqrt(variance)
}

// quantileScorer computes quantile residuals cluster by cluster, reusing its buffers.
type quantileScorer struct {
	fit    *Fit
	rng    *rand.Rand
	scores []float64
	rows   []vec
}

// normalScores draws b from its posterior. Under the model, b and the rows' quantile residuals r
// given b are then independent standard normals (Waagepetersen 2006). So t = r + Ab is exactly
// N(0, I + AA′) for any A that does not depend on the responses, and with A the loadings times the
// root of the working weights, most of the draw's noise cancels in t. Whitening t gives the result.
func (s *quantileScorer) normalScores(c *cluster, p *posterior, first int) []float64 {
	m := s.fit.model
	s.scores, s.rows = resize(s.scores, len(c.eta)), resize(s.rows, len(c.eta))
	b := p.mode // in a Gaussian model b cancels exactly
	if c.density != gaussian {
		b = p.sample(c, s.rng)
	}
	precision, total := identity, vec{}
	for j, size := range c.size {
		s.scores[j], s.rows[j] = 0, vec{}
		if size == 0 {
			continue
		}
		mean, rest := m.link.Mean(c.eta[j])
		if slope, _ := m.link.Derivatives(c.eta[j], mean, rest); slope > 0 && m.family.Variance(mean, rest) > 0 {
			s.rows[j].add(slope*math.Sqrt(size)/math.Sqrt(m.family.Variance(mean, rest)), &p.loading[j])
		}
		mean, rest = m.link.Mean(c.eta[j] + p.loading[j].dot(&b))
		uniform := (float64(s.rng.Uint64()>>12) + 0.5) / (1 << 52) // never 0 or 1
		s.scores[j] = m.family.NormalScore(m.y[m.frameRow(first+j)], mean, rest, size, 1, uniform) + s.rows[j].dot(&b)
		precision.addOuter(1, &s.rows[j], &s.rows[j])
		total.add(s.scores[j], &s.rows[j])
	}
	// With CC′ = I + A′A, the matrix I − A(C + I)′⁻¹C⁻¹A′ whitens t (Andrews 1968).
	lower := precision.cholesky(c.q)
	shifted := lower.plus(1, identity)
	inner, outer := lower.lowerInverse(c.q), shifted.lowerInverse(c.q)
	total = inner.apply(&total)
	total = outer.applyT(&total)
	for j := range s.scores {
		s.scores[j] -= s.rows[j].dot(&total)
	}
	return s.scores
}

// sample draws b by Metropolis steps with independent proposals from a t distribution at the mode.
// Its tails are heavier than any log-concave posterior's, so the start is forgotten geometrically.
func (p *posterior) sample(c *cluster, rng *rand.Rand) vec {
	const steps, df = 10, 4
	var b vec
	current := math.Inf(-1) // log of the posterior over the proposal's density
	for range steps {
		scale := math.Sqrt(df / (2 * (rng.ExpFloat64() + rng.ExpFloat64())))
		var t vec
		for d := range c.q {
			t[d] = scale * rng.NormFloat64()
		}
		proposal := p.whitener.applyT(&t)
		proposal.add(1, &p.mode)
		ratio := p.logJoint(c, &proposal) + float64(df+c.q)/2*math.Log1p(t.dot(&t)/df)
		if ratio > current-rng.ExpFloat64() {
			b, current = proposal, ratio
		}
	}
	return b
}
