package glm

import (
	"math"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// loss is half the deviance, less any part that does not depend on the means. It is not finite where
// a mean is out of range.
type loss struct {
	value float64
	size  float64 // of the terms that cancel in value, and so of its rounding error
}

func (l loss) valid() bool { return math.Abs(l.value) <= math.MaxFloat64 }

// rowBlock is a block of rows with the derivatives of each one's loss by its linear predictor.
type rowBlock struct {
	means
	y, w   []float64
	score  []float64 // minus the first
	weight []float64 // the second: observed, or else expected
}

// differentiate sets a block's scores and weights from its means.
func (p *problem) differentiate(t *rowBlock, observed bool) loss {
	tweedie, isTweedie := p.family.Form.(family.Tweedie)
	switch form := p.family.Form; {
	case p.countsOnLog():
		return t.poissonLog()
	case p.link == family.Log && p.family.IsNegativeBinomial():
		return t.negativeBinomialLog(p.family.Phi(), observed)
	case p.link == family.Log && form == family.Gamma:
		return t.gammaLog(observed)
	case p.link == family.Log && isTweedie:
		return t.tweedieLog(tweedie.Power, observed)
	case p.link == family.Logit && form == family.Binomial:
		return t.logistic()
	case p.link == family.Identity && form == family.Gaussian:
		return t.leastSquares()
	}
	return p.differentiateAny(t, observed)
}

func (p *problem) differentiateAny(t *rowBlock, observed bool) (l loss) {
	p.unitDeviances(t.score, t.y, t.means) // each is read before it is overwritten
	for i, y := range t.y {
		w, half := t.w[i], t.score[i]/2
		mu, rest := t.at(i)
		t.score[i], t.weight[i] = 0, 0
		gap := p.residual(y, mu, rest)
		switch underflow := mu == leastMean || rest == leastMean; {
		case w == 0:
			continue
		case !p.family.Allows(mu, rest), underflow && math.Abs(gap) > leastMean && p.family.Support != family.Reals:
			l.value = math.NaN()
			continue
		case underflow:
			t.weight[i] = w * leastMean
			continue
		}
		slope, curvature := p.link.Derivatives(t.eta[i], mu, rest)
		k := w / p.family.Variance(mu, rest)
		t.score[i], t.weight[i] = k*slope*gap, k*slope*slope
		if observed {
			t.weight[i] -= k * gap * (curvature - slope*slope*p.family.VarianceRate(mu, rest))
		}
		if y == 0 && p.family.Form == family.Gamma {
			half = math.Log(mu) // the deviance is infinite, but not its part in μ
		}
		l.value += w * half
		l.size += w*math.Abs(half) + k*math.Abs(gap*mu)
	}
	return l
}

func (t *rowBlock) poissonLog() loss {
	n := len(t.y)
	eta, means, weights, score, weight := t.eta[:n], t.mu[:n], t.w[:n], t.score[:n], t.weight[:n]
	var fitted, product float64
	for i, y := range t.y {
		count, mu := weights[i]*y, weights[i]*means[i]
		score[i], weight[i] = count-mu, mu
		fitted += mu
		product += count * eta[i]
	}
	return loss{fitted - product, fitted + math.Abs(product)}
}

func (t *rowBlock) negativeBinomialLog(phi float64, observed bool) (l loss) {
	logs := t.score // each is read before it is overwritten
	for i, mu := range t.mu {
		logs[i] = 1 + phi*mu
	}
	kernel.Log(logs, logs)
	for i, y := range t.y {
		w, mu, shrink := t.w[i], t.mu[i], 1/(1+phi*t.mu[i])
		l.value += w * ((y+1/phi)*logs[i] - y*t.eta[i])
		l.size += w * (y + 1/phi) * (1 + logs[i])
		t.score[i], t.weight[i] = w*(y-mu)*shrink, w*mu*shrink
		if observed {
			t.weight[i] *= (1 + phi*y) * shrink
		}
	}
	return l
}

func (t *rowBlock) gammaLog(observed bool) (l loss) {
	for i, y := range t.y {
		w, ratio := t.w[i], y/t.mu[i]
		l.value += w * (ratio + t.eta[i])
		l.size += w * (ratio + math.Abs(t.eta[i]))
		if t.score[i], t.weight[i] = w*(ratio-1), w; observed {
			t.weight[i] *= ratio
		}
	}
	return l
}

func (t *rowBlock) tweedieLog(power float64, observed bool) (l loss) {
	a, b := 1-power, 2-power
	for i, eta := range t.eta {
		t.weight[i] = b * eta
	}
	kernel.Exp(t.weight, t.weight)
	for i, y := range t.y {
		weight, ratio := t.w[i]*t.weight[i], y/t.mu[i]
		l.value += weight * (1/b - ratio/a)
		l.size += weight * (math.Abs(1/b) + math.Abs(ratio/a))
		if t.score[i], t.weight[i] = weight*(ratio-1), weight; observed {
			t.weight[i] *= b - a*ratio
		}
	}
	return l
}

func (t *rowBlock) logistic() (l loss) {
	n := len(t.y)
	etas, means, rests, weights, score, weight := t.eta[:n], t.mu[:n], t.rest[:n], t.w[:n], t.score[:n], t.weight[:n]
	logs := score // of the likelier outcome's chance; each is read before it is overwritten
	for i := range logs {
		logs[i] = max(means[i], rests[i])
	}
	kernel.Log(logs, logs)
	for i, y := range t.y {
		w, eta, mu, rest := weights[i], etas[i], means[i], rests[i]
		l.value += w * ((eta+math.Abs(eta))/2 - y*eta - logs[i])
		l.size += w
		score[i], weight[i] = w*(y*rest-(1-y)*mu), w*mu*rest
	}
	l.size += l.value
	return l
}

func (t *rowBlock) leastSquares() (l loss) {
	for i, y := range t.y {
		gap := y - t.mu[i]
		t.score[i], t.weight[i] = t.w[i]*gap, t.w[i]
		l.value += t.score[i] * gap / 2
		l.size += math.Abs(t.score[i] * y)
	}
	l.size += l.value
	return l
}
