package overdispersion

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// alternative is a form of extra variance. Its score is a sum over rows of a·(excess), with a weight a.
type alternative uint8

const (
	quadratic    alternative = iota // a = 1
	linear                          // a = 1/μ
	betaBinomial                    // a = 1/(μ(1−μ)), on the quadratic part alone
)

// mostDiscreteSkew is the skewness owed to the counts' discreteness up to which three cumulants give
// a reliable tail.
const mostDiscreteSkew = 1

func (c *counts) scoreTests() []test {
	if c.binomial {
		return []test{c.scoreTest("beta_binomial", betaBinomial)}
	}
	return []test{c.scoreTest("quadratic", quadratic), c.scoreTest("linear", linear)}
}

// term gives a row's weight a and its term in the score, with the published allowance for leverage.
func (c *counts) term(alt alternative, row int, k count) (a, term float64) {
	switch h := c.h[row]; alt {
	case quadratic:
		return 1, k.e*k.e - (1-h)*k.v
	case linear:
		a = 1 / k.v
		return a, a*k.e*k.e - (1 - h)
	default:
		m := c.w[row]
		a = m / k.v
		return a, a*(k.e*k.e-k.skew*k.e) - m + h*(m-1)
	}
}

// sums describe a score and its null distribution. The score is Σ(a·d + b·e), where b is what is left of
// the weight on e once the coefficients are estimated.
type sums struct {
	score, published float64 // the score, and its variance as published
	bias             float64 // its null mean
	floor            float64 // how far below its mean it can fall
	absorbed         float64 // its allowance for leverage
	// The cumulants of Σ a·d if the counts were normal, to first order in the leverages.
	second, third float64
	levered       float64 // Σ h·Var(a·d)
	// What discreteness adds to them.
	discreteSecond, discreteThird float64
}

func (s *sums) add(o sums) {
	*s = sums{
		s.score + o.score, s.published + o.published, s.bias + o.bias, s.floor + o.floor, s.absorbed + o.absorbed,
		s.second + o.second, s.third + o.third, s.levered + o.levered, s.discreteSecond + o.discreteSecond, s.discreteThird +
			o.discreteThird,
	}
}

func (c *counts) sum(alt alternative) (total sums) {
	slopes := c.slopes(alt)
	for _, part := range parallel.Gather(len(c.y), func(lo, hi int) (s sums) {
		for row := lo; row < hi; row++ {
			k, h := c.at(row), c.h[row]
			if k.v == 0 {
				continue
			}
			a, term := c.term(alt, row, k)
			variance := a * a * k.quadVariance()
			s.score += term
			s.published += variance
			if c.uninformative(row) {
				s.bias += term
				continue
			}
			if alt == betaBinomial && h < c.w[row] { // exact where rows fall in groups with one probability each
				s.bias -= h * h * (c.w[row] - 1) / (c.w[row] - h)
			}
			b := 0.0
			if slopes != nil {
				b = slopes[row]
			}
			s.floor += a * k.v * (1 - h)
			s.absorbed += a * k.v * h
			s.second += variance * (1 - 2*h)
			s.third += 4 * a * variance * k.thirdFactor * (1 - 3*h)
			s.levered += variance * h
			s.discreteSecond += b * b * k.v
			s.discreteThird += 2*variance*k.skew*(a*k.skew+3*b)*(1-h)*(1-h) + b*b*(3*a*k.quadVariance()+b*k.skew*k.v)
		}
		return s
	}) {
		total.add(part)
	}
	if total.levered > 0.02*total.second {
		c.addTraces(alt, &total)
	}
	return total
}

// slopes gives each row's b, or nil where all are 0. The estimating equations Σ k·e·x = 0 remove from
// the weights on e their regression on k·x.
func (c *counts) slopes(alt alternative) []float64 {
	logLink := c.fit.Link() == family.Log
	if alt == betaBinomial || alt == quadratic && logLink && c.fit.Frame().Intercept && !c.fit.Estimates().Frozen {
		return nil
	}
	b := make([]float64, len(c.y))
	timesK := func(power float64) {
		for row := range b {
			b[row] *= math.Pow(c.fit.Slope(row)/c.mu[row], power)
		}
	}
	parallel.Spans(len(b), func(lo, hi int) {
		for row := lo; row < hi; row++ {
			if b[row] = 1; alt == linear {
				b[row] /= c.fit.Weight(row) * c.mu[row]
			}
		}
	})
	if !logLink {
		timesK(-1)
	}
	if c.fit.Residualize(b) == 0 {
		return nil
	}
	if !logLink {
		timesK(1)
	}
	return b
}

// addTraces completes the cumulants 2·tr(AR)² and 8·tr(AR)³ of a quadratic form in residuals, where
// R = 1 − H and A is diagonal.
func (c *counts) addTraces(alt alternative, s *sums) {
	weights := c.fit.WorkingWeights()
	once, twice := make([]float64, len(weights)), make([]float64, len(weights))
	for row, weight := range weights {
		if !c.uninformative(row) {
			k := c.at(row)
			a, _ := c.term(alt, row, k)
			size := a * math.Sqrt(k.quadVariance()/2)
			once[row], twice[row] = weight*size, weight*size*max(a*k.thirdFactor, 0)
		}
	}
	// With the Gram matrix on the left, the product passes over the zeros of a factor's levels.
	var first, second, square mat.Dense
	inverse := mat.DenseCopyOf(c.fit.Inverse())
	first.Mul(mat.DenseCopyOf(c.fit.Design().Gram(once)), inverse)
	second.Mul(mat.DenseCopyOf(c.fit.Design().Gram(twice)), inverse)
	mixed := traceOfProduct(&first, &second)
	cubed := mixed // nearly, which is enough in a model so wide that the score is close to normal
	if c.fit.Rank() <= mostCoefficients {
		square.Mul(&first, &first)
		cubed = traceOfProduct(&first, &square)
	}
	s.second += 2 * traceOfProduct(&first, &first)
	s.third += 8 * (3*mixed - cubed)
}

func traceOfProduct(A, B *mat.Dense) (trace float64) {
	b := B.RawMatrix()
	for i := range b.Rows {
		for j, value := range A.RawRowView(i) {
			if value != 0 {
				trace += value * b.Data[j*b.Stride+i]
			}
		}
	}
	return trace
}

func (c *counts) scoreTest(name string, alt alternative) test {
	s := c.sum(alt)
	t := test{name: name, statistic: s.score * s.score / s.published, df: 1, reference: "three cumulants", votes: true}
	variance, widening := s.second+s.discreteSecond, c.designEffect(alt, s)
	if !(variance > 1e-9*s.published) {
		t.p, t.reference = math.NaN(), "none holds"
		return t
	}
	if widening > 1 {
		t.reference += ", by cluster"
	}
	sd := math.Sqrt(variance * widening)
	perThird := math.Sqrt(widening) / math.Pow(variance, 1.5)
	skew := (max(s.third, 0) + max(s.discreteThird, 0)) * perThird
	t.z, t.sparse = (s.score-s.bias)/sd, !(s.discreteThird*perThird <= mostDiscreteSkew) || c.fewTrials()
	if t.z < 0 { // estimates absorb more of correlated residuals than the leverages say
		t.z = min(t.z+(widening-1)*s.absorbed/sd, 0)
	}
	if of, clusters := model.Units(c.fit); of != nil { // the widening is estimated from the clusters
		t.z = math.Copysign(dist.NormalQuantile(max(dist.TTwoSided(t.z, float64(max(clusters-1, 1)))/2, 1e-300)), t.z)
	}
	// A gamma with all the skewness would end above the score's least value, and make too much of a low one.
	below, _ := dist.SkewedTails(t.z, min(max(s.third, 0)*perThird, 2*sd/s.floor))
	_, above := dist.SkewedTails(t.z, skew)
	if skew > 2 { // one of extreme skewness has almost no mass above its mean
		above = max(above, dist.NormalTail(t.z))
	}
	t.p = min(2*below, 2*above, 1)
	return t
}

// fewTrials reports whether a binomial model has so few trials for each coefficient that the bias of its
// estimates tells on the score.
func (c *counts) fewTrials() bool {
	const leastTrials = 15
	return c.binomial && kernel.Sum(c.w) < leastTrials*float64(c.fit.Rank())
}

// designEffect is the factor, at least 1, by which correlation within clusters widens the score's variance.
func (c *counts) designEffect(alt alternative, s sums) float64 {
	of, clusters := model.Units(c.fit)
	excess := (s.score - s.bias) / s.floor
	return model.DesignEffect(of, clusters, func(row int) float64 {
		if c.uninformative(row) {
			return 0
		}
		k := c.at(row)
		a, term := c.term(alt, row, k)
		return term - excess*a*k.v*(1-c.h[row])
	})
}
