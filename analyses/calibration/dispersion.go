package calibration

import (
	"math"

	"github.com/gofreport/gofreport/internal/model/family"
	"github.com/gofreport/gofreport/internal/numeric/dist"
)

// evidence is the p-value below which counts are taken as overdispersed.
const evidence = 0.1

// leastDF is what the other groups' dispersion is worth to a group of very few rows.
const leastDF = 3

// dispersion is an estimate of the ratio of a total's variance to the model's.
type dispersion struct{ ratio, df float64 }

// atLeast raises d to a floor. Its degrees of freedom are Satterthwaite's for the floor plus the excess.
func (d dispersion) atLeast(floor dispersion) dispersion {
	if !(d.df >= 1 && d.ratio > floor.ratio) {
		return floor
	}
	share := floor.ratio / d.ratio
	return dispersion{d.ratio, 1 / (share*share/floor.df + (1-share)*(1-share)/d.df)}
}

// setDispersions lets each group's variance exceed the model's where its rows scatter more than the model allows.
// Independent counts keep the model's variance unless they are overdispersed throughout, so that one wrong cell
// cannot hide behind the scatter that it causes.
func (c *comparison) setDispersions(totals []total, groups []int32, parts []total) {
	if c.dependent != nil {
		variances, df := c.dependent(groups, len(totals), nil)
		for g := range totals {
			totals[g].dispersion, totals[g].df = variances[g]/totals[g].modelled, df[g]
		}
		return
	}
	if c.binary && c.cluster == nil {
		return
	}
	own, floor := c.dispersions(totals, groups), dispersion{1, c.dispersionDF}
	switch all := pool(own, false); {
	case c.cluster != nil:
		floor.ratio = max(all.ratio, 1)
	case c.ownDispersion && all.df >= 1 && all.ratio < 1:
		floor = all
	case c.family.FreeDispersion():
	case len(parts) > 1:
		if parts[0].dispersion == 1 {
			return
		}
	default:
		if floor = pool(own, len(own) > 1); !floor.exceedsModel() {
			return
		}
	}
	for g := range totals {
		d := own[g].atLeast(floor)
		if c.cluster != nil {
			d.df = min(d.df, own[g].df)
		} else if !c.family.FreeDispersion() { // the dispersion of counts grows with their mean, so pooling says little
			d.df = min(d.df, max(own[g].df, leastDF))
		}
		totals[g].dispersion, totals[g].df = d.ratio, d.df
	}
}

func (d dispersion) exceedsModel() bool {
	return d.df >= 1 && dist.ChiSquareTail(d.ratio*d.df, d.df) < evidence
}

// pool averages the groups' dispersions by their degrees of freedom, without the most excessive if trimmed.
func pool(groups []dispersion, trimmed bool) dispersion {
	var sum, df float64
	var worst dispersion
	for _, d := range groups {
		if d.df >= 1 {
			sum, df = sum+d.ratio*d.df, df+d.df
			if trimmed && (d.ratio-1)*math.Sqrt(d.df) > (worst.ratio-1)*math.Sqrt(worst.df) {
				worst = d
			}
		}
	}
	if df -= worst.df; df < 1 {
		return dispersion{}
	}
	return dispersion{(sum - worst.ratio*worst.df) / df, df}
}

// unit sums the rows of one cluster that lie in one group.
type unit struct{ residual, share, variance float64 }

// scatter sums the units of a group.
type scatter struct{ squares, variance, varianceSquares, shareSquares, shareVariance float64 }

func (s *scatter) add(u unit) {
	s.squares, s.variance = s.squares+u.residual*u.residual, s.variance+u.variance
	s.varianceSquares, s.shareSquares = s.varianceSquares+u.variance*u.variance, s.shareSquares+u.share*u.share
	s.shareVariance += u.share * u.variance
}

// dispersion is Σr² over its mean under the model, Σv(1 − 2h) + Σv·Σh², where a unit has the share h of the
// group's fitted total. Its degrees of freedom are one less than Kish's effective number of units.
func (s *scatter) dispersion() dispersion {
	mean := s.variance*(1+s.shareSquares) - 2*s.shareVariance
	if !(mean > 1e-9*s.variance) {
		return dispersion{}
	}
	return dispersion{s.squares / mean, s.variance*s.variance/s.varianceSquares - 1 + 1e-9}
}

// scatters adds up the rows of each group below count, first by cluster where there are clusters.
func (c *comparison) scatters(groups []int32, count int, of func(row, group int) unit) []scatter {
	scatters := make([]scatter, count)
	type key struct{ group, cluster int32 }
	place, keys, units := map[key]int{}, []key(nil), []unit(nil)
	for row, g := range groups {
		if int(g) >= count {
			continue
		}
		u := of(row, int(g))
		if c.cluster == nil {
			scatters[g].add(u)
			continue
		}
		k := key{g, c.cluster[row]}
		at, seen := place[k]
		if !seen {
			at, place[k], keys, units = len(keys), len(keys), append(keys, k), append(units, unit{})
		}
		units[at] = unit{units[at].residual + u.residual, units[at].share + u.share, units[at].variance + u.variance}
	}
	for at, k := range keys {
		scatters[k.group].add(units[at])
	}
	return scatters
}

// dispersions estimates each group's dispersion around its own ratio of actual to expected, so that an error
// common to the group does not count as scatter.
func (c *comparison) dispersions(totals []total, groups []int32) []dispersion {
	scatters := c.scatters(groups, len(totals), func(row, g int) unit { return c.recentred(row, &totals[g]) })
	own := make([]dispersion, len(totals))
	for g := range own {
		own[g] = scatters[g].dispersion()
	}
	return own
}

// recentred gives a row's residual and variance once its group's error has been shared out among the rows.
func (c *comparison) recentred(row int, t *total) unit {
	w, expected := c.weight[row], c.Expected[row]
	share := expected / t.expected
	switch {
	case c.family.Support == family.Reals:
		share = w / t.weight
	case c.family.Support == family.Proportions && t.expected > t.weight/2:
		share = (w - expected) / (t.weight - t.expected)
	}
	fitted := expected + share*(t.actual-t.expected)
	before, after := expected/w, fitted/w
	growth := c.family.Variance(after, 1-after) / c.family.Variance(before, 1-before)
	if t.actual == 0 || t.actual == t.weight && c.family.Support == family.Proportions || !(growth > 0) {
		growth = 1
	}
	return unit{c.Actual[row] - fitted, share, finiteOrZero(c.variance[row] * growth)}
}
