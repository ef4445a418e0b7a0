package distributional

import (
	"math"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/likelihood"
)

// zeroModel says how a count's zeros differ from its family's, whose probabilities are f(y).
type zeroModel int

const (
	unchanged zeroModel = iota
	inflated            // P(0) = π + (1 − π)·f(0), and P(y) = (1 − π)·f(y) (Lambert 1992)
	hurdle              // P(0) = π, and P(y) = (1 − π)·f(y)/(1 − f(0)) (Mullahy 1986)
)

// density gives the rows' log-likelihoods. Its predictors are η, then log φ and logit π where the model has them.
type density struct {
	family *responseFamily
	link   family.Link
	zeros  zeroModel
	y      []float64
}

// dispersionIndex is the place of log φ among the predictors and the blocks.
const dispersionIndex = 1

// zeroIndex is the place of logit π.
func (d *density) zeroIndex() int {
	if d.family.hasDispersion {
		return 2
	}
	return 1
}

// state is a row's parameters, with the derivatives of the family's m by η.
type state struct {
	parameters
	slope, curvature float64
}

// at converts a row's predictors. Where the family allows no such mean, μ is NaN.
func (d *density) at(eta []float64) (s state) {
	const leastMean = 1e-150
	if d.family.hasDispersion {
		s.logPhi, s.phi = eta[dispersionIndex], math.Exp(eta[dispersionIndex])
	}
	if d.family.byLogMean && d.link == family.Log {
		s.logMu, s.mu, s.slope = eta[0], max(math.Exp(eta[0]), leastMean), 1
		return s
	}
	s.mu, s.rest = d.link.Mean(eta[0])
	s.slope, s.curvature = d.link.Derivatives(eta[0], s.mu, s.rest)
	if d.family.working != family.Gaussian && !(s.mu > 0) || d.family.isBeta() && !(s.rest > 0) {
		s.mu = math.NaN()
	}
	if d.family.byLogMean {
		s.logMu, s.slope = math.Log(s.mu), s.slope/s.mu
		s.curvature = s.curvature/s.mu - s.slope*s.slope
	}
	return s
}

// terms gives the family's log-density at y, with its derivatives by η in place of m.
func (d *density) terms(y float64, s *state) terms {
	t := d.family.terms(y, s.parameters)
	t.m, t.mm, t.md = t.m*s.slope, t.mm*s.slope*s.slope+t.m*s.curvature, t.md*s.slope
	return t
}

// log1p is math.Log1p for x ≥ 0, in half the time. The quotient undoes the rounding of 1 + x (Goldberg 1991).
func log1p(x float64) float64 {
	if sum := 1 + x; sum != 1 && x < math.MaxFloat64 {
		return math.Log(sum) * (x / (sum - 1))
	}
	return x
}

// logistic gives p = 1/(1 + e⁻ˣ), 1 − p and log(1 − p), each at full precision.
func logistic(x float64) (p, rest, logRest float64) {
	small := math.Exp(-math.Abs(x))
	large, logLarge := 1/(1+small), -log1p(small)
	if x < 0 {
		return small * large, large, logLarge
	}
	return large, small * large, logLarge - x
}

// LogLik implements likelihood.Density.
func (d *density) LogLik(row int, eta []float64, out *likelihood.Derivatives) float64 {
	s, y := d.at(eta), d.y[row]
	if math.IsNaN(s.mu) {
		return math.NaN()
	}
	var t terms
	if y > 0 || d.zeros != hurdle {
		t = d.terms(y, &s)
	}
	if d.zeros != unchanged {
		d.changeZeros(&t, y, &s, eta[d.zeroIndex()], out)
	}
	if out.First[0], out.Second[0][0] = t.m, t.mm; d.family.hasDispersion {
		out.First[dispersionIndex], out.Second[0][dispersionIndex] = t.d, t.md
		out.Second[dispersionIndex][dispersionIndex] = t.dd
	}
	return t.l
}

// changeZeros turns the family's terms into those of the zero model, and sets the derivatives by logit π.
func (d *density) changeZeros(t *terms, y float64, s *state, logit float64, out *likelihood.Derivatives) {
	z := d.zeroIndex()
	pi, rest, logRest := logistic(logit)
	out.First[z], out.Second[z][z] = -pi, -pi*rest
	switch {
	case y > 0 && d.zeros == hurdle:
		zero := d.terms(0, s)
		positive := -math.Expm1(zero.l)
		odds := (1 - positive) / positive
		t.l -= math.Log(positive)
		t.add(odds, odds*(1+odds), zero)
	case y > 0:
	case d.zeros == hurdle:
		t.l, out.First[z] = logit, rest
	default:
		// structural is the chance that this zero is a structural one, and sampled that it is the family's.
		structural, sampled, logSampled := logistic(logit - t.l)
		zero, both := *t, structural*sampled
		*t = terms{l: zero.l - logSampled}
		if structural > sampled {
			t.l = logit - math.Log(structural) // the same value, without subtracting two large numbers
		}
		t.add(sampled, both, zero)
		if out.First[z] = structural - pi; pi > 0.5 {
			out.First[z] = rest - sampled
		}
		out.Second[z][z] += both
		if out.Second[0][z] = -both * zero.m; d.family.hasDispersion {
			out.Second[dispersionIndex][z] = -both * zero.d
		}
	}
	t.l += logRest
}

// add adds the derivatives of h(u.l), given h′ and h″.
func (t *terms) add(first, second float64, u terms) {
	t.m, t.d = t.m+first*u.m, t.d+first*u.d
	t.mm += first*u.mm + second*u.m*u.m
	t.md += first*u.md + second*u.m*u.d
	t.dd += first*u.dd + second*u.d*u.d
}

// moments are a row's mean and variance, with the mean's derivatives by the predictors.
type moments struct {
	mean, variance float64
	slopes         [likelihood.MaxPredictors]float64
}

func (d *density) moments(eta []float64, s *state) moments {
	m := moments{mean: s.mu, variance: d.family.variance(s.parameters)}
	if m.slopes[0] = s.slope; d.family.byLogMean {
		m.slopes[0] *= s.mu
	}
	if d.zeros == unchanged {
		return m
	}
	// Each positive count has the family's probability times a factor.
	pi, factor, _ := logistic(eta[d.zeroIndex()])
	var byEta, byLogPhi float64 // the derivatives of the factor's logarithm
	if d.zeros == hurdle {
		zero := d.terms(0, s)
		positive := -math.Expm1(zero.l)
		factor, byEta, byLogPhi = factor/positive, zero.m*(1-positive)/positive, zero.d*(1-positive)/positive
	}
	m.mean = factor * s.mu
	m.variance = max(factor*m.variance+m.mean*(s.mu-m.mean), 0)
	m.slopes[0], m.slopes[dispersionIndex] = factor*m.slopes[0]+m.mean*byEta, m.mean*byLogPhi
	m.slopes[d.zeroIndex()] = -m.mean * pi
	return m
}

// Fisher implements likelihood.HasFisher. It takes the family's information as (∂μ/∂η)²/variance, which is exact
// except for the beta and the linear negative binomial, where it is a little too small.
func (d *density) Fisher(_ int, eta []float64) float64 {
	s := d.at(eta)
	m := d.moments(eta, &s)
	if !(m.variance > 0) {
		return 0
	}
	least := m.slopes[0] * m.slopes[0] / m.variance // by the Cramér-Rao inequality
	if d.zeros == unchanged {
		return least
	}
	whole := s.slope * s.slope * s.mu * s.mu / d.family.variance(s.parameters)
	pi, rest, _ := logistic(eta[d.zeroIndex()])
	zero := d.terms(0, &s)
	f0 := math.Exp(zero.l)
	if d.zeros == hurdle {
		positive := -math.Expm1(zero.l)
		return max(least, rest*(whole-f0*zero.m*zero.m/positive)/positive)
	}
	if f0 > 0 {
		whole -= pi * f0 * zero.m * zero.m / (pi + rest*f0)
	}
	return max(least, rest*whole)
}
