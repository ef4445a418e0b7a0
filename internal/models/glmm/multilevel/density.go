package multilevel

import (
	"math"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/models/glmm/laplace"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// response is the observed side of a model. It implements laplace.Density.
type response struct {
	law
	y []float64
	// size is a binomial row's trials, a Poisson one's exposure or a Gaussian one's precision. power multiplies
	// the log-density, and is 0 for a row that does not count.
	size, power []float64
	constant    []float64 // the part of the log-density that is free of the parameters
}

const logRootTwoPi = 0.9189385332046727

// logOf is the logarithm of a size, which is most often 1.
func logOf(size float64) float64 {
	if size == 1 {
		return 0
	}
	return math.Log(size)
}

func newResponse(l law, y, size, power []float64) *response {
	r := &response{l, y, size, power, make([]float64, len(y))}
	for j, n := range size {
		switch count := n * y[j]; {
		case power[j] == 0:
		case l.kind == gaussian:
			r.constant[j] = logOf(n)/2 - logRootTwoPi
		case l.kind == binomial:
			n, count = math.Round(n), math.Round(math.Round(n)*y[j])
			r.constant[j] = dist.LogFactorial(n) - dist.LogFactorial(count) - dist.LogFactorial(n-count)
		case l.counts():
			r.constant[j] = count*logOf(n) - dist.LogFactorial(count)
		}
	}
	return r
}

// Normal implements laplace.Density, for a Gaussian response.
func (r *response) Normal() laplace.Normal {
	return laplace.Normal{Y: r.y, Size: r.size, Power: r.power, Constant: r.constant}
}

// At implements laplace.Density, for all but a Gaussian response.
func (r *response) At(row int, others laplace.Others, eta []float64, out []laplace.Terms) {
	power, y, zero := r.power[row], r.y[row], others.Zero
	if power == 0 {
		clear(out)
		return
	}
	if r.zeros == noZeros && (r.kind == poisson || r.kind == binomial && r.linked == logitLink) {
		r.canonicalAt(row, eta, out)
		return
	}
	d := density{law: r.law, y: y, size: r.size[row]}
	d.prepare(others, r.constant[row])
	var odds jet // log(1 + e^zero), as a function of zero
	if r.zeros != noZeros {
		odds = jet{v: zero, z: 1}.softplus()
	}
	for k := range out {
		// l has log φ as its ζ, and byZero has the predictor of the zeros.
		var l, byZero jet
		switch x := (jet{v: eta[k], e1: 1}); {
		case r.zeros == noZeros:
			l = d.observed(x)
		case y == 0 && (r.zeros == hurdle || !r.discrete()):
			l.v, byZero.z = zero-odds.v, 1-odds.z
		case y == 0: // log(π + (1 − π)·P(0)) = log π + log(1 + P(0)·e^−zero)
			l = d.observed(x).shifted(-zero, 0)
			byZero = jet{v: l.v, e1: l.e1, e2: l.e2, z: -1}.softplus().shifted(0, 1-odds.z)
			l = l.softplus().shifted(zero-odds.v, 0)
		default:
			l, byZero.z = d.observed(x).shifted(-odds.v, 0), -odds.z
			if r.zeros == hurdle && r.discrete() {
				l = l.plus(-1, d.logZero(x).logRest())
			}
		}
		t := &out[k]
		t.Value, t.Slope, t.Weight, t.WeightSlope = power*l.v, power*l.e1, -power*l.e2, -power*l.e3
		t.By[0].Value, t.By[0].Slope, t.By[0].Weight = power*byZero.z, power*byZero.ze1, -power*byZero.ze2
		t.By[1].Value, t.By[1].Slope, t.By[1].Weight = power*l.z, power*l.ze1, -power*l.ze2
	}
}

// canonicalAt is At in closed form, for the Poisson and the logistic model: l = count·η − size·A(η) + constant.
func (r *response) canonicalAt(row int, eta []float64, out []laplace.Terms) {
	power, size, constant := r.power[row], r.size[row], r.constant[row]
	count := size * r.y[row]
	for k, x := range eta {
		t := &out[k]
		*t = laplace.Terms{}
		if r.kind == poisson {
			mean := size * math.Exp(x)
			t.Value, t.Slope = power*(constant+count*x-mean), power*(count-mean)
			t.Weight, t.WeightSlope = power*mean, power*mean
			continue
		}
		// Working with e^−|η| keeps the digits of both tails.
		odds := math.Exp(-math.Abs(x))
		chance, rest, against := 1/(1+odds), odds/(1+odds), size-count
		if x < 0 {
			chance, rest, against = rest, chance, count
		}
		t.Value = power * (constant - against*math.Abs(x) - size*math.Log1p(odds))
		t.Slope, t.Weight = power*(count*rest-(size-count)*chance), power*size*chance*rest
		t.WeightSlope = t.Weight * (rest - chance)
	}
}

// density is one row's distribution without its zero part. Its jets have log φ as their ζ.
type density struct {
	law
	y, size float64
	logPhi  float64
	shape   float64 // 1/φ
	spread  jet     // log(1 + φ), for the linear negative binomial
	free    jet     // the terms of the log-density that are free of η
}

func (d *density) prepare(others laplace.Others, constant float64) {
	if d.free = (jet{v: constant}); !d.hasPhi() {
		return
	}
	logPhi := others.LogPhi
	d.logPhi, d.shape = logPhi, 1/others.Phi
	shape := jet{v: d.shape, z: -d.shape}
	switch d.kind {
	case negativeBinomial:
		d.free = d.free.plus(1, shape.logRising(d.y)).shifted(d.y*logPhi, d.y)
	case negativeBinomialLinear:
		d.spread = jet{v: logPhi, z: 1}.softplus()
		d.free = d.free.plus(-d.y, d.spread).shifted(d.y*logPhi, d.y)
	case gamma:
		logY := math.Log(d.y)
		d.free = jet{v: logY - logPhi, z: -1}.times(shape.v, shape.z).plus(-1, shape.logGamma()).shifted(-logY, 0)
	case beta:
		logRest := math.Log1p(-d.y)
		d.free = shape.logGamma().plus(logRest, shape).shifted(-math.Log(d.y)-logRest, 0)
	}
}

// observed is the log-density of y.
func (d *density) observed(eta jet) jet {
	l, count := d.free, d.size*d.y
	switch d.kind {
	case binomial:
		if count > 0 {
			l = l.plus(count, d.logMean(eta))
		}
		if count < d.size {
			l = l.plus(d.size-count, d.logRest(eta))
		}
		return l
	case poisson:
		return l.plus(count, eta).plus(1, d.logZero(eta))
	case negativeBinomial:
		return l.plus(d.y, eta).plus(-1, eta.shifted(d.logPhi, 1).softplus().times(d.shape+d.y, -d.shape))
	case negativeBinomialLinear:
		size := eta.shifted(-d.logPhi, -1).exp()
		return l.plus(1, size.logRising(d.y)).plus(-1, size.times(d.spread.v, d.spread.z))
	case gamma:
		logMu := d.logMean(eta)
		return l.plus(-1, logMu.plus(d.y, logMu.scaled(-1).exp()).times(d.shape, -d.shape))
	default:
		a, b := d.logMean(eta).shifted(-d.logPhi, -1).exp(), d.logRest(eta).shifted(-d.logPhi, -1).exp()
		return l.plus(math.Log(d.y/(1-d.y)), a).plus(-1, a.logGamma()).plus(-1, b.logGamma())
	}
}

// logZero is log P(0) for a count.
func (d *density) logZero(eta jet) jet {
	switch d.kind {
	case binomial:
		return d.logRest(eta).scaled(d.size)
	case poisson:
		return eta.exp().scaled(-d.size)
	case negativeBinomial:
		return eta.shifted(d.logPhi, 1).softplus().times(-d.shape, d.shape)
	default:
		return eta.shifted(-d.logPhi, -1).exp().times(-d.spread.v, -d.spread.z)
	}
}

// logMean is log μ.
func (l law) logMean(eta jet) jet {
	switch l.linked {
	case logitLink:
		return eta.scaled(-1).softplus().scaled(-1)
	case probitLink:
		return eta.logNormal()
	case cloglogLink:
		return l.logRest(eta).logRest()
	case inverseLink:
		return eta.log().scaled(-1)
	case identityLink:
		return eta.log()
	default:
		return eta
	}
}

// logRest is log(1 − μ), for a proportion.
func (l law) logRest(eta jet) jet {
	if l.linked == cloglogLink {
		return eta.exp().scaled(-1)
	}
	return l.logMean(eta.scaled(-1))
}

// linkKind stands for a link in the loops over rows, where comparing interfaces would be slow.
type linkKind uint8

const (
	logLink linkKind = iota
	identityLink
	inverseLink
	logitLink
	probitLink
	cloglogLink
)

var linkKinds = map[family.Link]linkKind{
	family.Log: logLink, family.Identity: identityLink, family.Inverse: inverseLink,
	family.Logit: logitLink, family.Probit: probitLink, family.Cloglog: cloglogLink,
}
