package glm

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// block is the number of rows that a pass keeps in cache at a time.
const block = 1024

var ones = slices.Repeat([]float64{1}, block)

// leastMean stands in for a mean, or its complement, that underflows. Its cube is still above 0.
const leastMean = 1e-100

// problem holds the response, family and link: all of a model except its design matrix.
type problem struct {
	y, w, offset []float64 // nil weights are 1, and a nil offset is 0
	family       family.Family
	link         family.Link
}

// Weight is one row's prior weight.
func (p *problem) Weight(row int) float64 { return model.Weight(p.w, row) }

// weights gives the prior weights of rows lo to hi, which span at most one block.
func (p *problem) weights(lo, hi int) []float64 {
	if p.w == nil {
		return ones[:hi-lo]
	}
	return p.w[lo:hi]
}

// count is the number of rows with a weight above 0.
func (p *problem) count() int {
	n := len(p.y)
	for _, w := range p.w {
		if w == 0 {
			n--
		}
	}
	return n
}

func (p *problem) binomial() bool { return p.family.Support == family.Proportions }

// countsOnLog reports whether the model has the Poisson's variance and the log link.
func (p *problem) countsOnLog() bool {
	return p.link == family.Log && p.family.Support == family.Counts && p.family.Phi() == 0
}

// canonical reports whether the observed information is Fisher's.
func (p *problem) canonical() bool {
	switch p.family.Form.(type) {
	case family.NegativeBinomial:
		return p.countsOnLog()
	case family.Tweedie:
		return false
	}
	return p.link == p.family.UsualLink()
}

// unreachable reports whether the link maps a mean to ±∞.
func (p *problem) unreachable(mu float64) bool { return math.IsInf(p.link.Eta(mu), 0) }

// average gives the weighted mean of y, and the sum of the weights.
func (p *problem) average() (mean, total float64) {
	if p.w == nil {
		return kernel.Sum(p.y) / float64(len(p.y)), float64(len(p.y))
	}
	total = kernel.Sum(p.w)
	return kernel.Dot(p.y, p.w) / total, total
}

// devianceScale is a small but meaningful change in deviance, whatever the units of y and w. The convergence
// thresholds are multiples of it.
func (p *problem) devianceScale() float64 {
	mean, total := p.average()
	squares := sum(len(p.y), func(lo, hi int) (part float64) {
		for i := lo; i < hi; i++ {
			part += p.Weight(i) * (p.y[i] - mean) * (p.y[i] - mean)
		}
		return part
	})
	n := float64(len(p.y))
	unit := max(squares, 1e-6*total*mean*mean) / p.family.Variance(mean, 1-mean) / n
	if !(unit > 0) || math.IsInf(unit, 0) {
		unit = total / n
	}
	if p.family.FreeDispersion() {
		unit /= 1000
	}
	if p.family.Discrete() || p.family.Support == family.Counts {
		unit = min(unit, 1)
	}
	return unit
}

// sum adds a figure over spans of the rows, in an order that does not depend on the threads.
func sum(rows int, part func(lo, hi int) float64) float64 {
	return kernel.Sum(parallel.Gather(rows, part))
}

// residual is y − μ, which for a proportion keeps its digits near 1.
func (p *problem) residual(y, mu, rest float64) float64 {
	if y == 1 && p.binomial() {
		return rest
	}
	return y - mu
}

// means hold each row's η and μ. rest is 1 − μ, and is nil unless the variance is binomial.
type means struct{ eta, mu, rest []float64 }

func (p *problem) newMeans(n int) means {
	m := means{eta: make([]float64, n), mu: make([]float64, n)}
	if p.binomial() {
		m.rest = make([]float64, n)
	}
	return m
}

// at gives μ and 1 − μ.
func (m *means) at(row int) (mu, rest float64) {
	if m.rest == nil {
		return m.mu[row], 1 - m.mu[row]
	}
	return m.mu[row], m.rest[row]
}

func (m *means) slice(lo, hi int) means {
	part := means{eta: m.eta[lo:hi], mu: m.mu[lo:hi]}
	if m.rest != nil {
		part.rest = m.rest[lo:hi]
	}
	return part
}

// applyInverseLink sets the means from the linear predictor.
func (p *problem) applyInverseLink(m means) {
	switch {
	case p.link == family.Log && m.rest == nil:
		kernel.Exp(m.mu, m.eta)
		for i, mu := range m.mu {
			if mu < leastMean {
				m.mu[i] = leastMean
			}
		}
	case p.link == family.Logit && m.rest != nil:
		const farthest = 230 // −log leastMean
		for i, eta := range m.eta {
			if m.mu[i] = eta; math.Abs(eta) > farthest {
				m.mu[i] = math.Copysign(farthest, eta)
			}
		}
		kernel.Exp(m.mu, m.mu)
		for i, odds := range m.mu {
			m.rest[i] = 1 / (1 + odds)
			m.mu[i] = odds / (1 + odds)
		}
	case p.link == family.Identity && m.rest == nil:
		copy(m.mu, m.eta)
	default:
		openBelow, openAbove := p.unreachable(0), p.unreachable(1)
		// Logarithms in bulk are ten times faster than math.Pow, which the powers of a link's profile would need.
		power, inBulk := p.link.Power()
		if inBulk = inBulk && 2*power != math.Round(2*power); inBulk {
			kernel.Log(m.mu, m.eta)
			kernel.Affine(m.mu, m.mu, 0, 1/power)
			kernel.Exp(m.mu, m.mu)
		}
		for i, eta := range m.eta {
			mu, rest := m.mu[i], 1-m.mu[i]
			if !inBulk {
				mu, rest = p.link.Mean(eta)
			}
			if openBelow && mu >= 0 && mu < leastMean {
				mu = leastMean
			}
			if openAbove && rest < leastMean {
				rest = leastMean
			}
			if m.mu[i] = mu; m.rest != nil {
				m.rest[i] = rest
			}
		}
	}
}
