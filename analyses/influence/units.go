package influence

import (
	"cmp"
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/task/parallel"
	"github.com/gofreport/gofreport/result"
)

// units are what is deleted in turn: a fit's rows, or its clusters.
type units struct {
	*model.Influence
	fit       model.Influential
	rows      *frame.Frame
	estimates *model.Estimates
}

func (u *units) noun() string {
	switch {
	case u.Factor != "":
		return u.Factor + " level"
	case u.Of != nil:
		return "cluster"
	}
	return "row"
}

func (u *units) name(unit int) string {
	if u.Of != nil {
		return u.Names[unit]
	}
	return u.rows.ID(unit)
}

// repeats reports whether a unit is a further copy of a row with a frequency.
func (u *units) repeats(unit int) bool { return u.Of == nil && u.rows.Repeats(unit) }

func (u *units) byRow(byUnit []float64) []float64 {
	if u.Of == nil {
		return byUnit
	}
	return table.Take(byUnit, u.Of)
}

func (u *units) all() []int {
	all := make([]int, len(u.Cook))
	for unit := range all {
		all[unit] = unit
	}
	return all
}

// largest lists up to count units by falling value, without copies and without those that have none.
func (u *units) largest(values []float64, count int) []int {
	count = min(count, len(values))
	var kept []int
	floor := math.Inf(-1)
	prune := func() {
		slices.SortFunc(kept, func(a, b int) int { return cmp.Or(cmp.Compare(values[b], values[a]), a-b) })
		if len(kept) >= count && count > 0 {
			kept = kept[:count]
			floor = values[kept[count-1]]
		}
	}
	for unit, value := range values {
		if value > floor && !math.IsInf(value, 1) && !u.repeats(unit) {
			if kept = append(kept, unit); len(kept) > 2*count {
				prune()
			}
		}
	}
	prune()
	return kept
}

// changes gives the one-step β̂ − β̂₍unit₎, by coefficient and then by the unit's place in the list.
func (u *units) changes(list []int) [][]float64 {
	changes := make([][]float64, len(u.estimates.Names))
	for j := range changes {
		changes[j] = make([]float64, len(list))
	}
	parallel.Spans(len(list), func(lo, hi int) {
		change := make([]float64, len(changes))
		for i := lo; i < hi; i++ {
			u.Change(list[i], change)
			for j, value := range change {
				changes[j][i] = value
			}
		}
	})
	return changes
}

// nameUnit says, in each series whose points are clusters, of which grouping factor.
func (u *units) nameUnit(charts []result.Chart) []result.Chart {
	if u.Of == nil {
		return charts
	}
	unit := u.rows.Grouping().Name
	for _, factor := range u.rows.Groupings() {
		if slices.Equal(factor.Codes, u.Of) {
			unit = factor.Name
		}
	}
	for _, chart := range charts {
		for k := range chart.Series {
			if chart.Series[k].Rows != nil {
				chart.Series[k].Unit = unit
			}
		}
	}
	return charts
}
