package compare

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

func discrete(c *candidate) bool {
	if parts, ok := c.Fit.(model.Distributional); ok {
		return parts.Marginal().Family().Support == family.Counts
	}
	f, ok := c.Fit.(model.Distributed)
	return ok && f.Family().Discrete()
}

type test struct {
	df, lr, p float64
	reference string
}

// likelihoodRatio tests one model within another, where it is a special case of it.
func likelihoodRatio(small, large *candidate) (t test, nested bool) {
	variances, nested := extraVariances(small, large)
	if !nested || small.Estimates().Frozen || large.Estimates().Frozen || !spans(large.Frame(), small.Frame()) {
		return t, false
	}
	t = test{df: large.parameters - small.parameters, lr: max(2*(large.logLik-small.logLik), 0), reference: "χ²"}
	dfLarge := math.Inf(1)
	if d, ok := large.Fit.(model.HasDeviance); ok && !math.IsInf(large.Estimates().DF, 1) {
		dfLarge = large.dfResidual
		t = test{df: small.dfResidual - dfLarge, lr: max(small.deviance-large.deviance, 0) / d.Dispersion(), reference: "F"}
	} else if ok && math.IsNaN(t.lr) && variances == 0 &&
		!large.Fit.(model.Distributed).Family().IsNegativeBinomial() {
		t.lr = max(small.deviance-large.deviance, 0) // counts that are not whole have a deviance but no likelihood
	}
	t.p = dist.FTail(t.lr/t.df, t.df, dfLarge)
	switch {
	case variances == 1 && t.df == 1 && t.lr > 0:
		t.p, t.reference = t.p/2, "mixture of χ²"
	case variances == 1 && t.df > 1:
		t.p, t.reference = (t.p+dist.ChiSquareTail(t.lr, t.df-1))/2, "mixture of χ²"
	case variances > 1:
		t.reference = "χ², conservative"
	}
	return t, t.df > 0 && !math.IsNaN(t.p)
}

// extraVariances counts the variances that are 0 in the smaller model, where its distribution and link
// are otherwise the larger one's.
func extraVariances(small, large *candidate) (count int, nested bool) {
	if inner, ok := small.Fit.(model.Nestable); ok {
		return 0, inner.SpecialCaseOf(large.Fit) && spansScale(large.Frame(), small.Frame())
	}
	if parts, ok := large.Fit.(model.Distributional); ok {
		return nestedInParts(small.Fit, parts)
	} else if model.Is[model.Distributional](small.Fit) {
		return 0, false
	}
	s, ok := small.Fit.(model.Distributed)
	if !ok {
		return 0, true
	}
	l := large.Fit.(model.Distributed)
	const probe = 0.3 // two links that agree here are the same one
	inner, outer := s.Family(), l.Family()
	switch {
	case len(small.Frame().Parts)+len(large.Frame().Parts) > 0, outer.IsNegativeBinomial() && inner.IsNegativeBinomial():
		if count, nested = partsNested(small.Fit, large.Fit, s, l); !nested {
			return 0, false
		}
	case inner.Form == family.Poisson && !inner.Quasi && outer.IsNegativeBinomial():
		count = 1
	case !inner.SameAs(outer):
		return 0, false
	}
	within, beyond := randomEffects(small.Frame()), randomEffects(large.Frame())
	lacks := func(effect string) bool { return !slices.Contains(beyond, effect) }
	return count + len(beyond) - len(within), s.MeanAt(probe) == l.MeanAt(probe) && !slices.ContainsFunc(within, lacks)
}

// spansScale reports whether the larger frame's dispersion formula has all that the smaller one's has.
func spansScale(large, small *frame.Frame) bool {
	inner, outer := small.Part(string(model.DispersionPart)), large.Part(string(model.DispersionPart))
	switch {
	case inner == nil:
		return outer == nil || outer.Intercept && outer.Offset == nil
	case outer == nil:
		return false
	}
	return spans(&frame.Frame{Len: large.Len, Design: outer.Design}, &frame.Frame{Len: small.Len, Design: inner.Design})
}

func randomEffects(rows *frame.Frame) (effects []string) {
	for _, term := range rows.Random {
		for _, name := range term.Names {
			effects = append(effects, name+"|"+term.Group.Name)
		}
	}
	return effects
}

// spans reports whether every linear predictor of the smaller frame is one of the larger.
func spans(large, small *frame.Frame) bool {
	own := large.X
	if large.Recipe.ImpliedIntercept {
		own = design.Dense(large.Len, nil).Append(own)
	}
	gap := make([]float64, large.Len)
	for row := range gap {
		if a, b := at(small.Offset, row, 0), at(large.Offset, row, 0); !equal(a, b) {
			gap[row] = a - b
		}
	}
	joint := own.Append(small.X).Append(design.Dense(large.Len, gap))
	return len(design.Condition(joint, nil).Kept) == len(design.Condition(own, nil).Kept)
}
