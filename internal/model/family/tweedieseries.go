package family

import (
	"math"

	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// TweedieSeries evaluates a Tweedie's log-density, with derivatives, for a power between 1 and 2. Above 0 the density
// is a sum over the number of amounts j, with the terms exp(j·z)/(j!·Γ(jα)) (Dunn and Smyth 2005).
type TweedieSeries struct {
	power, alpha float64
	// logGammas and digammas hold log(j!·Γ(jα)) and ψ(jα) for small j.
	logGammas, digammas []float64
}

// Series prepares the sums for many responses.
func (d Tweedie) Series() *TweedieSeries {
	const tabulated = 256
	s, logGammas, digammas := d.untabulated(), make([]float64, tabulated), make([]float64, tabulated)
	for j := 1; j < tabulated; j++ {
		logGammas[j], digammas[j] = s.gammas(float64(j))
	}
	s.logGammas, s.digammas = logGammas, digammas
	return s
}

func (d Tweedie) untabulated() *TweedieSeries {
	return &TweedieSeries{power: d.Power, alpha: (2 - d.Power) / (d.Power - 1)}
}

func (s *TweedieSeries) gammas(j float64) (logGamma, digamma float64) {
	if j < float64(len(s.logGammas)) {
		return s.logGammas[int(j)], s.digammas[int(j)]
	}
	digamma, _ = dist.Polygammas(j * s.alpha)
	return dist.LogFactorial(j) + dist.LogGamma(j*s.alpha), digamma
}

// TweedieTerms are a log-density, its first two derivatives by log φ, and its derivative by the power.
type TweedieTerms struct{ LogDensity, ByLogPhi, ByLogPhi2, ByPower float64 }

// At evaluates one response, whose variance is phi·μ^power.
func (s *TweedieSeries) At(y, mu, phi float64) TweedieTerms {
	a, b, logMu := s.power-1, 2-s.power, math.Log(mu)
	scaled := math.Exp(b*logMu) / phi
	rate, amounts := scaled/b, y*scaled/(mu*a) // the Poisson rate, and y over an amount's scale
	t := TweedieTerms{
		LogDensity: -rate - amounts, ByLogPhi: rate + amounts, ByLogPhi2: -rate - amounts,
		ByPower: rate*(logMu-1/b) + amounts*(logMu+1/a),
	}
	if y == 0 {
		return t
	}
	logY, logPhi := math.Log(y), math.Log(phi)
	logRatio := logY - math.Log(a) - logPhi
	z := s.alpha*logRatio - logPhi - math.Log(b)
	mode := max(math.Round(math.Exp(b*logY)/(phi*b)), 1)
	if !(mode < 1e15) {
		return TweedieTerms{LogDensity: math.NaN()}
	}
	// The terms follow a bell curve, so where it is wide, every few of them give the same sum.
	stride := max(math.Floor(math.Sqrt(mode*a)/2), 1)
	atMode, _ := s.gammas(mode)
	// The sums are over terms that are divided by the term at the mode, and by exp(peak).
	var sum, first, second, withDigamma, peak float64
	for _, step := range [...]float64{-stride, stride} {
		for j, share := mode+max(step, 0), 0.0; j >= 1 && share > negligible; j += step {
			logGamma, digamma := s.gammas(j)
			if share = (j-mode)*z - logGamma + atMode - peak; share > 100 { // near a power of 1 the mode can be one off
				shrink := math.Exp(-share)
				sum, first, second, withDigamma = sum*shrink, first*shrink, second*shrink, withDigamma*shrink
				peak, share = peak+share, 0
			}
			term := math.Exp(share)
			sum, first, second = sum+term, first+term*(j-mode), second+term*(j-mode)*(j-mode)
			withDigamma += term * j * digamma
		}
	}
	mean, variance := mode+first/sum, second/sum-first*first/(sum*sum)
	t.LogDensity += mode*z - atMode + peak + math.Log(sum*stride) - logY
	t.ByLogPhi -= mean / a
	t.ByLogPhi2 += variance / (a * a)
	t.ByPower += mean*(1/b-s.alpha/a) + (withDigamma/sum-mean*logRatio)/(a*a) // dα/dp = −1/(p − 1)²
	return t
}
