// Package survival estimates a survival curve from censored values, without a model.
package survival

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"
)

// Curve is a step function. Survival[k] is the share of values above Times[k].
type Curve struct {
	Times, Survival []float64
	// LogSE is Greenwood's standard error of log Survival. It is nil under weights, and for Turnbull's curve.
	LogSE []float64
	// Turnbull says that some values were left- or interval-censored. Between its Times the curve is then unknown.
	Turnbull bool
}

// At is the share of values above a time.
func (c *Curve) At(time float64) float64 {
	if k := sort.Search(len(c.Times), func(k int) bool { return c.Times[k] > time }); k > 0 {
		return c.Survival[k-1]
	}
	return 1
}

// Estimate gives the nonparametric maximum likelihood curve of values that lie in (lower, upper]. The two are
// equal for an exact value, and an open end is infinite. Nil weights are 1.
func Estimate(lower, upper, weights []float64) *Curve {
	values := make([]value, len(lower))
	censoredRight := true
	for i := range values {
		if values[i] = (value{lower[i], upper[i], 1}); weights != nil {
			values[i].weight = weights[i]
		}
		censoredRight = censoredRight && (lower[i] == upper[i] || math.IsInf(upper[i], 1))
	}
	if !censoredRight {
		return turnbull(values)
	}
	curve := kaplanMeier(values)
	if weights != nil {
		curve.LogSE = nil
	}
	return curve
}

type value struct{ lower, upper, weight float64 }

// kaplanMeier is the product-limit curve (Kaplan and Meier 1958). It has a step at each exact value.
func kaplanMeier(values []value) *Curve {
	slices.SortFunc(values, func(a, b value) int { return cmp.Compare(a.lower, b.lower) })
	atRisk := make([]float64, len(values)+1)
	for i, v := range slices.Backward(values) {
		atRisk[i] = atRisk[i+1] + v.weight
	}
	curve, share, greenwood := &Curve{}, 1.0, 0.0
	for from, to := 0, 0; from < len(values); from = to {
		events, censored := 0.0, 0.0
		for ; to < len(values) && values[to].lower == values[from].lower; to++ {
			if v := values[to]; v.lower == v.upper {
				events += v.weight
			} else {
				censored += v.weight
			}
		}
		if events > 0 {
			left := atRisk[to] + censored
			share, greenwood = share*left/atRisk[from], greenwood+events/(atRisk[from]*left)
			curve.Times, curve.Survival = append(curve.Times, values[from].lower), append(curve.Survival, share)
			curve.LogSE = append(curve.LogSE, math.Sqrt(greenwood))
		}
	}
	return curve
}

// turnbull is Turnbull's (1976) self-consistent curve, by the EM algorithm. Cell j holds the values above limit
// j − 1 and up to limit j. Many distinct limits are first rounded up to quantiles of them.
func turnbull(values []value) *Curve {
	const mostSteps, converged = 2000, 1e-6
	limits := distinctLimits(values)
	type span struct{ first, last int } // of cells
	weightOf, total := map[span]float64{}, 0.0
	for _, v := range values {
		s := span{0, sort.SearchFloat64s(limits, v.upper)}
		if !math.IsInf(v.lower, -1) {
			s.first = min(sort.SearchFloat64s(limits, v.lower)+1, s.last)
		}
		weightOf[s], total = weightOf[s]+v.weight, total+v.weight
	}
	spans := slices.SortedFunc(maps.Keys(weightOf), func(a, b span) int { return cmp.Or(a.first-b.first, a.last-b.last) })
	shares := make([]float64, len(spans))
	for k, s := range spans {
		shares[k] = weightOf[s] / total
	}
	cells := len(limits) + 1
	before := make([]float64, cells+1) // the mass of the cells before each
	for j := range before {
		before[j] = float64(j) / float64(cells)
	}
	rises := make([]float64, cells+1) // in the factor that multiplies a cell's mass
	for step, change := 0, 1.0; step < mostSteps && change > converged; step++ {
		clear(rises)
		for k, s := range spans {
			factor := shares[k] / max(before[s.last+1]-before[s.first], 1e-12*shares[k])
			rises[s.first], rises[s.last+1] = rises[s.first]+factor, rises[s.last+1]-factor
		}
		var factor, previous float64
		change = 0
		for j := range cells {
			factor += rises[j]
			old := before[j+1]
			before[j+1] = before[j] + max(factor, 0)*(old-previous)
			previous, change = old, max(change, math.Abs(before[j+1]-old))
		}
	}
	curve := &Curve{Times: limits, Turnbull: true}
	for j := range limits {
		curve.Survival = append(curve.Survival, max(1-before[j+1], 0))
	}
	return curve
}

func distinctLimits(values []value) []float64 {
	const most = 150
	var all []float64
	for _, v := range values {
		all = append(all, v.lower, v.upper)
	}
	all = slices.DeleteFunc(all, func(x float64) bool { return math.IsInf(x, 0) })
	slices.Sort(all)
	if distinct := slices.Compact(slices.Clone(all)); len(distinct) <= most {
		return distinct
	}
	quantiles := make([]float64, most)
	for k := range quantiles {
		quantiles[k] = all[(k+1)*len(all)/most-1]
	}
	return slices.Compact(quantiles)
}
