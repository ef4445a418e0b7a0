package glm

import (
	"context"
	"math"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// Deviance is the residual deviance, not divided by the dispersion.
func (f *Fit) Deviance() float64 {
	return f.deviance.get(func() float64 {
		return f.devianceAt(func(lo, hi int, _ means) means { return f.slice(lo, hi) })
	})
}

// Pearson is Σ w(y − μ)²/V(μ).
func (f *Fit) Pearson() float64 {
	return f.pearson.get(func() float64 {
		return f.total(func(row int, w, y, _ float64) float64 {
			mu, rest := f.at(row)
			gap := f.residual(y, mu, rest)
			return w * gap * gap / f.family.Variance(mu, rest)
		})
	})
}

// devianceAt sums the deviance over blocks of rows. meansOf gives a block's means, and may write them to space.
func (p *problem) devianceAt(meansOf func(lo, hi int, space means) means) float64 {
	return sum(len(p.y), func(from, to int) (part float64) {
		size := min(block, to-from)
		space, units := p.newMeans(size), make([]float64, size)
		for lo := from; lo < to; lo += block {
			hi := min(lo+block, to)
			p.unitDeviances(units[:hi-lo], p.y[lo:hi], meansOf(lo, hi, space.slice(0, hi-lo)))
			for i, w := range p.weights(lo, hi) {
				if w > 0 {
					part += w * units[i]
				}
			}
		}
		return part
	})
}

// unitDeviances is Family.Deviance for a block, with the logarithms of common cases taken together.
func (p *problem) unitDeviances(dst, y []float64, m means) {
	const largeCount = 1000 // beyond it the two terms of a Poisson deviance cancel
	switch p.family.Form {
	case family.Poisson:
		for i, count := range y {
			dst[i] = (count + leastMean) / m.mu[i]
		}
		kernel.Log(dst, dst)
		for i, count := range y {
			if dst[i] = 2 * (count*dst[i] - (count - m.mu[i])); count > largeCount || !(dst[i] > 1e-6) {
				dst[i] = p.family.Deviance(count, m.mu[i], 0)
			}
		}
	case family.Binomial:
		for i, share := range y {
			dst[i] = share*m.mu[i] + (1-share)*m.rest[i]
		}
		kernel.Log(dst, dst)
		for i, share := range y {
			if dst[i] *= -2; share*(1-share) != 0 || !(dst[i] > 1e-6) {
				dst[i] = p.family.Deviance(share, m.mu[i], m.rest[i])
			}
		}
	default:
		for i, value := range y {
			dst[i] = p.family.Deviance(value, m.mu[i], 1-m.mu[i])
		}
	}
}

// NullDeviance is the deviance with the offset and any intercept alone, as in R. It is NaN where that
// model cannot be fitted.
func (f *Fit) NullDeviance() float64 {
	mean, _ := f.average()
	level := 0.0
	switch {
	case !f.rows.Intercept:
	case f.offset == nil:
		return f.devianceAt(func(_, _ int, m means) means {
			for i := range m.mu {
				m.mu[i] = mean
			}
			for i := range m.rest {
				m.rest[i] = 1 - mean
			}
			return m
		})
	case f.countsOnLog():
		level = math.Log(mean) - f.typicalOffset()
	default:
		s := newSolver(f.problem, basis{design.Condition(design.Dense(len(f.y), nil), nil)})
		if s.run(context.Background(), hint{intercept: true}) != nil {
			return math.NaN()
		}
		level = s.basis.coefficients(s.beta)[0]
	}
	intercept := design.Dense(len(f.y), nil)
	return f.devianceAt(func(lo, _ int, m means) means {
		f.predict(intercept, []float64{level}, lo, m)
		return m
	})
}

// LogLik gives the log-likelihood as R defines it, and the parameters that AIC counts. It is NaN for
// the quasi families, a Tweedie with a stated power, and counts that are not whole.
func (f *Fit) LogLik() (value float64, parameters int) {
	parameters = f.Rank()
	if !f.frozen && !f.family.Quasi && (f.family.FreeDispersion() || f.family.IsNegativeBinomial()) {
		parameters++
	}
	if f.freePower && !f.frozen {
		return f.atPower().logLik, parameters + 1
	}
	return f.logLik.get(f.logLikelihood), parameters
}

func (f *Fit) logLikelihood() float64 {
	if f.family.Quasi {
		return math.NaN()
	}
	_, weight := f.average()
	phi := f.Deviance() / weight
	logResponse := func(_ int, w, y, _ float64) float64 { return w * math.Log(y) }
	switch f.family.Form {
	case family.Gaussian:
		n, logWeights := float64(f.n), 0.0
		if f.w != nil {
			logWeights = f.total(func(_ int, w, _, _ float64) float64 { return math.Log(w) })
		}
		return (logWeights - n*(math.Log(2*math.Pi*f.Deviance()/n)+1)) / 2
	case family.Gamma:
		shape := 1 / phi
		return weight*(shape*math.Log(shape)-shape-dist.LogGamma(shape)-0.5) - f.total(logResponse)
	case family.InverseGaussian:
		return -(weight*(1+math.Log(2*math.Pi*phi)) + 3*f.total(logResponse)) / 2
	case family.Binomial:
		return f.binomialLogLik()
	}
	if f.family.Support == family.Counts {
		return f.countLogLik()
	}
	return math.NaN()
}

func (f *Fit) binomialLogLik() float64 {
	if f.w == nil {
		return -f.Deviance() / 2
	}
	grouped := f.rows.ResponseCall == "cbind" && !f.Binary()
	return f.total(func(row int, w, y, _ float64) float64 {
		trials := w
		if grouped {
			trials = f.trials(row)
		}
		mu, rest := f.at(row)
		return w / trials * f.family.LogMass(math.RoundToEven(trials*y), mu, rest, math.RoundToEven(trials))
	})
}

// countLogLik reads weights as R does, as repeats of a row, unless the responses are rates: then they
// are exposures.
func (f *Fit) countLogLik() float64 {
	var saturated [128]float64 // the log-likelihood of a small count at its own mean
	for count := 1; count < min(len(saturated), len(f.y)); count++ {
		saturated[count] = f.family.LogMass(float64(count), float64(count), 0, 1)
	}
	value := f.total(func(_ int, w, y, _ float64) float64 {
		if count := int(y); float64(count) == y && count < min(len(saturated), len(f.y)) {
			return w * saturated[count]
		}
		if !family.IsWhole(y) {
			return math.NaN()
		}
		return w * f.family.LogMass(math.Round(y), y, 0, 1)
	})
	if !math.IsNaN(value) {
		return value - f.Deviance()/2
	}
	return f.total(func(_ int, w, y, mu float64) float64 {
		if !family.IsWhole(w * y) {
			return math.NaN()
		}
		return f.family.LogMass(math.Round(w*y), mu, 0, w)
	})
}
