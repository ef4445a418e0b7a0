package distributional

import (
	"math"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// parameters are one row's μ, 1 − μ and φ. logMu is set only for a family that differentiates by it.
type parameters struct{ mu, rest, logMu, phi, logPhi float64 }

// terms are a log-density l with its derivatives by the mean's parameter m and by d = log φ.
type terms struct{ l, m, d, mm, md, dd float64 }

// responseFamily is a distribution with a mean μ and perhaps a dispersion φ.
type responseFamily struct {
	name string
	// working is the variance function of the GLM that is most like it.
	working       family.Form
	links         []family.Link
	hasDispersion bool
	// byLogMean says that m is log μ. Otherwise it is μ.
	byLogMean bool
	terms     func(y float64, p parameters) terms
	variance  func(p parameters) float64
	// countPhi is the φ₂ that gives a count the variance μ + φ₂μ². It is nil for a continuous family, which has
	// a distribution instead.
	countPhi     func(p parameters) float64
	distribution family.Distribution
}

var (
	countLinks    = []family.Link{family.Log, family.Identity, family.Sqrt}
	positiveLinks = []family.Link{family.Identity, family.Log, family.Inverse, family.InverseSquare, family.Sqrt}
)

var families = []responseFamily{
	{
		name: "gaussian", working: family.Gaussian, links: positiveLinks, hasDispersion: true, terms: gaussianTerms,
		variance: func(p parameters) float64 { return p.phi }, distribution: family.Gaussian.(family.Distribution),
	},
	{
		name: "gamma", working: family.Gamma, links: positiveLinks, hasDispersion: true, byLogMean: true,
		terms: gammaTerms, variance: func(p parameters) float64 { return p.phi * p.mu * p.mu },
		distribution: family.Gamma.(family.Distribution),
	},
	{
		name: "poisson", working: family.Poisson, links: countLinks, byLogMean: true, terms: poissonTerms,
		variance: func(p parameters) float64 { return p.mu }, countPhi: func(parameters) float64 { return 0 },
	},
	negativeBinomial,
	{
		name: "negative_binomial_linear", working: family.Poisson, links: countLinks, hasDispersion: true,
		byLogMean: true, terms: linearNegativeBinomialTerms,
		variance: func(p parameters) float64 { return p.mu * (1 + p.phi) },
		countPhi: func(p parameters) float64 { return p.phi / p.mu },
	},
	{
		name: "beta", working: family.Binomial, hasDispersion: true, terms: betaTerms, distribution: family.Beta,
		links:    []family.Link{family.Logit, family.Probit, family.Cloglog, family.Cauchit, family.Log, family.Identity},
		variance: func(p parameters) float64 { return p.mu * p.rest * p.phi / (1 + p.phi) },
	},
}

var negativeBinomial = responseFamily{
	name: "negative_binomial", working: family.Poisson, links: countLinks, hasDispersion: true, byLogMean: true,
	terms: negativeBinomialTerms, variance: func(p parameters) float64 { return p.mu * (1 + p.phi*p.mu) },
	countPhi: func(p parameters) float64 { return p.phi },
}

func familyNames() (names []string) {
	for _, f := range families {
		names = append(names, f.name)
	}
	return names
}

func (f *responseFamily) linkNames() (names []string) {
	for _, link := range f.links {
		names = append(names, link.String())
	}
	return names
}

func (f *responseFamily) isCount() bool { return f.countPhi != nil }
func (f *responseFamily) isBeta() bool  { return f.working == family.Binomial }

// quasi is the quasi-likelihood with the working variance function.
func (f *responseFamily) quasi() family.Family {
	return family.Family{Name: f.name, Quasi: true}.With(f.working)
}

// response reads the frame's response. A beta response of exactly 0 or 1 passes, since a frozen model can score it.
func (f *responseFamily) response(rows *frame.Frame) ([]float64, error) {
	name := rows.ResponseName
	switch {
	case len(rows.Response) == 0:
		return nil, source.Errorf(rows.Recipe.Formula.Pos, "the formula needs a response to the left of ~")
	case rows.ResponseCall != "":
		return nil, source.Errorf(name.Pos, "%s() is not a response for the %s family", rows.ResponseCall, f.name)
	case rows.Response[0].Kind == table.Text:
		return nil, source.Errorf(name.Pos, "the response %s is text, but the %s family needs numbers", name.Value, f.name)
	}
	y := rows.Response[0].Values
	switch {
	case f.isCount():
		isNoCount := func(y float64) bool { return y < 0 || y != math.Floor(y) && !family.IsWhole(y) }
		counts := make([]float64, len(y))
		for row, value := range y {
			counts[row] = math.Round(value)
		}
		return counts, family.Forbid(rows, name.Value, y, isNoCount, "the "+f.name+
			" family needs whole counts of at least 0; for a rate, model the count with offset(log(exposure))")
	case f.isBeta():
		return y, family.Forbid(rows, name.Value, y, func(y float64) bool { return y < 0 || y > 1 },
			"a beta response lies between 0 and 1; divide a percentage by 100")
	case f.working == family.Gamma:
		return y, family.Forbid(rows, name.Value, y, func(y float64) bool { return y <= 0 },
			"the gamma family needs a response above 0")
	}
	return y, nil
}

func gaussianTerms(y float64, p parameters) terms {
	score := (y - p.mu) / p.phi
	half := score * (y - p.mu) / 2
	const logRootTwoPi = 0.9189385332046728
	return terms{l: -logRootTwoPi - p.logPhi/2 - half, m: score, d: half - 0.5, mm: -1 / p.phi, md: -score, dd: -half}
}

// gammaTerms has the shape a = 1/φ.
func gammaTerms(y float64, p parameters) terms {
	a, ratio, logY := 1/p.phi, y/p.mu, math.Log(y)
	halfDeviance := ratio - 1 - (logY - p.logMu)
	digamma, trigamma := dist.Polygammas(a)
	byShape := -p.logPhi - digamma - halfDeviance
	return terms{
		l: -a*(p.logPhi+1+halfDeviance) - dist.LogGamma(a) - logY, m: a * (ratio - 1), d: -a * byShape,
		mm: -a * ratio, md: -a * (ratio - 1), dd: a * (byShape + 1 - a*trigamma),
	}
}

// betaTerms has the precision s = 1/φ, and the shapes a = μs and b = (1 − μ)s (Ferrari and Cribari-Neto 2004).
func betaTerms(y float64, p parameters) terms {
	s, logY, logRest := 1/p.phi, math.Log(y), math.Log1p(-y)
	a, b := p.mu*s, p.rest*s
	digammaS, trigammaS := dist.Polygammas(s)
	digammaA, trigammaA := dist.Polygammas(a)
	digammaB, trigammaB := dist.Polygammas(b)
	byA, byB := logY-digammaA+digammaS, logRest-digammaB+digammaS
	byLogS := a*byA + b*byB
	return terms{
		l: dist.LogGamma(s) - dist.LogGamma(a) - dist.LogGamma(b) + (a-1)*logY + (b-1)*logRest,
		m: s * (byA - byB), d: -byLogS,
		mm: -s * s * (trigammaA + trigammaB), md: s * (a*trigammaA - b*trigammaB - byA + byB),
		dd: byLogS + s*s*trigammaS - a*a*trigammaA - b*b*trigammaB,
	}
}

func poissonTerms(y float64, p parameters) terms {
	return terms{l: y*p.logMu - p.mu - dist.LogFactorial(y), m: y - p.mu, mm: -p.mu}
}

// negativeBinomialTerms writes the log-density as Σⱼ log(1 + jφ) + y·log μ − (y + 1/φ)·log(1 + φμ) − log y!, over
// j < y. Every term then keeps its digits as φ goes to 0 (Lawless 1987).
func negativeBinomialTerms(y float64, p parameters) terms {
	size, shrink := 1/p.phi, 1/(1+p.phi*p.mu)
	q, logarithm := p.phi*p.mu*shrink, log1p(p.phi*p.mu)
	excess := logarithm - q
	if q < 1e-3 {
		excess = q * q * (1.0/2 + q*(1.0/3+q*(1.0/4+q/5)))
	}
	sum, first, second := risingTerms(y, p)
	return terms{
		l: sum + y*p.logMu - (y+size)*logarithm - dist.LogFactorial(y),
		m: (y - p.mu) * shrink, d: first + size*excess - y*q,
		mm: -p.mu * (1 + p.phi*y) * shrink * shrink, md: (p.mu - y) * q * shrink,
		dd: second + size*(q*q-excess) - y*q*shrink,
	}
}

// risingTerms gives Σⱼ log(1 + jφ) over j < y, and its two derivatives by log φ.
func risingTerms(y float64, p parameters) (sum, first, second float64) {
	const mostFactors, largestPhi = 40, 1e5 // keep the product finite
	switch {
	case y <= 1:
		return 0, 0, 0
	case y > mostFactors || p.phi > largestPhi:
		size := 1 / p.phi
		rise := size * dist.DigammaRise(size, y)
		return dist.LogRising(size, y) + y*p.logPhi, y - rise, rise - size*size*dist.TrigammaFall(size, y)
	}
	product := 1.0
	for j := 1.0; j < y; j++ {
		factor := 1 + j*p.phi
		inverse := 1 / factor
		share := j * p.phi * inverse
		product, first, second = product*factor, first+share, second+share*inverse
	}
	return math.Log(product), first, second
}

// linearNegativeBinomialTerms is the negative binomial whose φ is φ/μ, by the chain rule.
func linearNegativeBinomialTerms(y float64, p parameters) terms {
	p.phi, p.logPhi = p.phi/p.mu, p.logPhi-p.logMu
	t := negativeBinomialTerms(y, p)
	return terms{l: t.l, m: t.m - t.d, d: t.d, mm: t.mm - 2*t.md + t.dd, md: t.md - t.dd, dd: t.dd}
}
