package aft

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/survival"
)

// Sample implements model.Sampler.
func (f *Fit) Sample(rng *rand.Rand, d model.Departure) (*table.Table, error) {
	rows := f.Frame()
	drawn := make([]float64, rows.Len)
	for row, shift := range d.Shifts(rows.Len) {
		z := f.model.z.Quantile((float64(rng.Uint64()>>12) + 0.5) / (1 << 52)) // never at 0 or 1
		drawn[row] = math.Exp(f.LinearPredictor()[row] + shift + d.Stretch(row)*f.scale(row)*z)
	}
	t := &times{lower: slices.Clone(drawn), upper: slices.Clone(drawn)}
	switch {
	case d.Censored != nil:
		t.censorShare(rng, *d.Censored, rows.Censoring == formula.LeftCensored)
	case rows.Censoring == formula.RightCensored:
		t.censorLike(rng, f.model.times)
	case rows.Censoring == formula.LeftCensored:
		t.censorLeftLike(f.model.times)
	default:
		t.inspectLike(f.model.times)
	}
	if d.TimeStep > 0 {
		t.round(d.TimeStep, rows.Censoring == formula.IntervalEnds || rows.Censoring == formula.IntervalCodes)
	}
	data := *rows.Data
	data.Simulated = t.columns(rows.Censoring)
	return &data, nil
}

// censorAt hides an exact time that lies after a limit or, with left, before it.
func (t *times) censorAt(row int, limit float64, left bool) {
	switch time := t.upper[row]; {
	case left && time <= limit:
		t.lower[row], t.upper[row] = 0, limit
	case !left && time > limit:
		t.lower[row], t.upper[row] = limit, math.Inf(1)
	}
}

// censorShare censors a share of the times, at exponential times that do not depend on the covariates.
func (t *times) censorShare(rng *rand.Rand, share float64, left bool) {
	limits, ratios := make([]float64, len(t.upper)), make([]float64, len(t.upper))
	for row, time := range t.upper {
		limits[row] = rng.ExpFloat64()
		ratios[row] = time / limits[row]
	}
	if share == 0 {
		return
	}
	if slices.Sort(ratios); !left {
		share = 1 - share
	}
	mean := ratios[min(int(share*float64(len(ratios))), len(ratios)-1)] * (1 - 1e-9)
	for row, limit := range limits {
		t.censorAt(row, mean*limit, left)
	}
}

// censorLike is the conditional bootstrap of Davison and Hinkley (1997). A censored row keeps its censoring time,
// and a row with an event draws one from those that came later.
func (t *times) censorLike(rng *rand.Rand, observed *times) {
	reversed := slices.Clone(observed.lower) // censoring counts as the event
	for row := range reversed {
		if observed.hasEvent(row) {
			reversed[row] = math.Inf(1)
		}
	}
	followed := survival.Estimate(observed.lower, reversed, nil)
	for row, limit := range observed.lower {
		if observed.hasEvent(row) {
			share := followed.At(limit) * rng.Float64()
			k := sort.Search(len(followed.Times), func(k int) bool { return followed.Survival[k] <= share })
			if k == len(followed.Times) {
				continue
			}
			limit = followed.Times[k]
		}
		t.censorAt(row, limit, false)
	}
}

// censorLeftLike keeps each censored row's detection limit. Any other row gets the highest limit below its time.
func (t *times) censorLeftLike(observed *times) {
	limits := []float64{0}
	for row, upper := range observed.upper {
		if !observed.exact(row) {
			limits = append(limits, upper)
		}
	}
	slices.Sort(limits)
	for row, limit := range observed.upper {
		if observed.exact(row) {
			limit = limits[sort.SearchFloat64s(limits, limit)-1]
		}
		t.censorAt(row, limit, true)
	}
}

// inspectLike looks at each censored row at its own observed limits, and leaves the other rows exact.
func (t *times) inspectLike(observed *times) {
	for row, time := range t.upper {
		lower, upper := observed.lower[row], observed.upper[row]
		switch {
		case lower == upper:
		case time <= lower:
			t.lower[row], t.upper[row] = 0, lower
		case time <= upper:
			t.lower[row], t.upper[row] = lower, upper
		default:
			t.lower[row], t.upper[row] = upper, math.Inf(1)
		}
	}
}

// round moves times up to a multiple of a step or, with intervals, widens each to the multiples around it.
func (t *times) round(step float64, intervals bool) {
	for row, lower := range t.lower {
		t.lower[row], t.upper[row] = math.Ceil(lower/step)*step, math.Ceil(t.upper[row]/step)*step
		if intervals {
			t.lower[row] = math.Floor(lower/step) * step
		}
	}
}

// columns writes the times as the arguments of Surv().
func (t *times) columns(censoring formula.Censoring) []*table.Column {
	number := func(name string, values []float64) *table.Column { return &table.Column{Name: name, Values: values} }
	if censoring == formula.IntervalEnds {
		return []*table.Column{number("lower", t.lower), number("upper", t.upper)}
	}
	first, status := slices.Clone(t.lower), make([]float64, len(t.lower))
	for row := range status {
		switch {
		case t.exact(row):
			status[row] = exactTime
		case !t.hasEvent(row):
		case t.lower[row] > 0:
			status[row] = intervalCensored
		case censoring == formula.LeftCensored:
			first[row] = t.upper[row]
		default:
			first[row], status[row] = t.upper[row], leftCensored
		}
	}
	if censoring == formula.IntervalCodes {
		return []*table.Column{number("time", first), number("time2", t.upper), number("status", status)}
	}
	return []*table.Column{number("time", first), number("status", status)}
}
