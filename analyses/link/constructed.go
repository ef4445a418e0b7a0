package link

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
	"github.com/gofreport/gofreport/internal/task/parallel"
)

// linkFamily is a family of links g(μ; λ) that holds the model's.
type linkFamily struct {
	own   float64 // the model's λ
	link  func(lambda float64) family.Link
	named []float64 // the λ of the links that a spec can name
	power bool
}

// familyOf is nil for a link that is in no family.
func familyOf(link family.Link) *linkFamily {
	if lambda, ok := link.Power(); ok {
		return &linkFamily{lambda, family.PowerLink, []float64{-2, -1, 0, 0.5, 1}, true}
	}
	if lambda, ok := link.Odds(); ok {
		return &linkFamily{lambda, family.OddsLink, []float64{0, 1}, false}
	}
	return nil
}

func (e *linkFamily) nearest(lambda float64) family.Link {
	best := e.own
	for _, candidate := range e.named {
		if math.Abs(candidate-lambda) < math.Abs(best-lambda) {
			best = candidate
		}
	}
	return e.link(best)
}

// construct gives the variable z = −∂g/∂λ with its family of links, or else η² and nil.
func construct(fit model.ExponentialFamily, eta []float64) (z []float64, within *linkFamily) {
	mu, link := fit.Fitted(), fit.Link()
	within = familyOf(link)
	if link == family.Identity && fit.Family().Name == "gaussian" || fit.Family().Support == family.Reals &&
		slices.Min(mu) <= 0 {
		within = nil
	}
	// Where the design spans η and 1, a square may be centred at no change but in its rounding.
	centre := 0.0
	if rows := fit.Frame(); fit.Estimates().Frozen ||
		rows.Intercept && rows.Offset == nil && fit.SeparatedRows() == nil && slices.Equal(eta, fit.LinearPredictor()) {
		centre = kernel.Sum(eta) / float64(len(eta))
	}
	z = make([]float64, len(eta))
	parallel.Spans(len(z), func(lo, hi int) {
		switch part := z[lo:hi]; {
		case within == nil:
			squares(part, eta[lo:hi], centre, 1)
		case link == family.Log:
			squares(part, eta[lo:hi], centre, -0.5)
		case within.power:
			kernel.Log(part, mu[lo:hi])
			for i := range part {
				part[i] *= -eta[lo+i]
			}
		default:
			oddsVariable(part, fit, lo)
		}
		for row := lo; row < hi; row++ {
			if fit.Weight(row) == 0 {
				z[row] = 0
			}
		}
	})
	if fit.Estimates().Frozen {
		removeLinearPart(fit, eta, z)
	}
	return z, within
}

func squares(dst, eta []float64, centre, factor float64) {
	for i, value := range eta {
		dst[i] = factor * (value - centre) * (value - centre)
	}
}

// oddsVariable is 1 + log(1−μ)/μ for the logit and log(1−μ)/2 for the cloglog, for the rows from lo on.
func oddsVariable(dst []float64, fit model.ExponentialFamily, lo int) {
	const small = 1e-3 // below it log(1−μ)/μ comes from its series
	for i := range dst {
		_, dst[i] = fit.MeanOf(lo + i)
	}
	kernel.Log(dst, dst)
	logit := fit.Link() == family.Logit
	for i, mu := range fit.Fitted()[lo : lo+len(dst)] {
		z := 1 + dst[i]/mu
		if mu < small {
			z = -mu * (1.0/2 + mu*(1.0/3+mu*(1.0/4+mu/5)))
		}
		if dst[i] = z; !logit {
			dst[i] = mu * (z - 1) / 2
		}
	}
}

// removeLinearPart takes from z its weighted regression on 1 and η. A frozen model has no estimates to absorb
// a shift in level or slope, which is a fault of calibration and not of the link.
func removeLinearPart(fit model.ExponentialFamily, eta, z []float64) {
	const spanned = 1e-20
	weights, weighted := fit.WorkingWeights(), make([]float64, len(z))
	inner := func(a, b []float64) float64 {
		kernel.Mul(weighted, weights, a)
		return kernel.Dot(weighted, b)
	}
	remove := func(from, direction []float64) {
		before := inner(from, from)
		if size := inner(direction, direction); size > 0 {
			kernel.Axpy(-inner(from, direction)/size, direction, from)
		}
		if inner(from, from) < spanned*before {
			clear(from)
		}
	}
	level, slope := slices.Repeat([]float64{1}, len(z)), slices.Clone(eta)
	remove(slope, level)
	if inner(slope, slope) == 0 {
		clear(z)
	}
	remove(z, level)
	remove(z, slope)
}
