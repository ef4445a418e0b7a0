package simulate

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/model"
)

// FollowUp says how survival times are observed.
type FollowUp struct {
	Censored *float64 `key:"censored" min:"0" below:"1" otherwise:"0.3" doc:"With generated covariates in a Cox model, about what share of times is censored."`
	TimeStep float64  `key:"time_step" above:"0" doc:"In a Cox model, rounds times up to a multiple of this, which makes ties."`
}

// hazard is a cumulative hazard: linear between knots, and at the last piece's rate beyond them.
type hazard struct{ times, values []float64 }

func constantHazard(rate float64) hazard { return hazard{[]float64{0, 1}, []float64{0, rate}} }

func interpolate(x, y []float64, at float64) float64 {
	k := min(max(sort.SearchFloat64s(x, at), 1), len(x)-1)
	if x[k] == x[k-1] {
		return math.Inf(1)
	}
	return y[k-1] + (y[k]-y[k-1])*(at-x[k-1])/(x[k]-x[k-1])
}

func (h hazard) at(time float64) float64 { return interpolate(h.times, h.values, time) }

// after is the time at which the hazard has grown by an amount since start.
func (h hazard) after(start, amount float64) float64 {
	return interpolate(h.values, h.times, h.at(start)+amount)
}

// spells are rows at risk from start to stop.
type spells struct {
	start, stop []float64
	event       []bool
}

func readSpells(rows *frame.Frame) spells {
	start, stop, status := rows.Surv()
	s := spells{start: make([]float64, rows.Len), stop: stop.Values, event: slices.Repeat([]bool{true}, rows.Len)}
	if start != nil {
		s.start = start.Values
	}
	if status != nil {
		event := frame.EventCode(status.Values)
		for row, value := range status.Values {
			s.event[row] = value == event
		}
	}
	return s
}

// UnobservedTimes stands in for the columns of Surv() until they are drawn: each row has an event after it enters.
func UnobservedTimes(rows *frame.Frame) []*table.Column {
	stop := make([]float64, rows.Len)
	if len(rows.Response) == 3 {
		copy(stop, rows.Response[0].Values)
	}
	floats.AddConst(1, stop)
	return survivalColumns(rows, stop, slices.Repeat([]float64{1}, rows.Len))
}

// survivalColumns keeps any entry times.
func survivalColumns(rows *frame.Frame, stop, status []float64) []*table.Column {
	columns := []*table.Column{{Name: "stop", Values: stop}, {Name: "status", Values: status}}
	if len(rows.Response) == 3 {
		columns = slices.Insert(columns, 0, rows.Response[0])
	}
	return columns
}

// breslow estimates the cumulative hazard of the events, or of censoring, among some rows.
func (s spells) breslow(members []int, risk []float64, ofEvents bool) hazard {
	type change struct{ time, risk, count float64 }
	var changes []change
	for _, row := range members {
		counted := change{time: s.stop[row], risk: risk[row]}
		if s.event[row] == ofEvents {
			counted.count = 1
		}
		changes = append(changes, counted, change{time: s.start[row], risk: -risk[row]})
	}
	sort.SliceStable(changes, func(a, b int) bool { return changes[a].time > changes[b].time })
	var h hazard
	atRisk := 0.0
	for i := 0; i < len(changes); {
		time, count := changes[i].time, 0.0
		for ; i < len(changes) && changes[i].time == time; i++ {
			atRisk, count = atRisk+changes[i].risk, count+changes[i].count
		}
		if count > 0 && time > 0 {
			h.times, h.values = append(h.times, time), append(h.values, count/atRisk)
		}
	}
	if len(h.times) == 0 {
		return constantHazard(0)
	}
	h.times, h.values = append(h.times, 0), append(h.values, 0)
	slices.Reverse(h.times)
	slices.Reverse(h.values)
	floats.CumSum(h.values, h.values)
	return h
}

// course is what, beside its relative risk, decides a row's time.
type course struct {
	baseline []hazard // by row
	end      []float64
	midway   float64 // the time at which a hazard ratio changes
}

// generatedCourse has a constant baseline, 1 at the average linear predictor, and exponential censoring.
func (t *Truth) generatedCourse(rng *rand.Rand, n int) course {
	censored := or(t.FollowUp.Censored, 0.3)
	rate := censored / (1 - censored)
	c := course{
		baseline: slices.Repeat([]hazard{constantHazard(1)}, n), end: make([]float64, n), midway: math.Ln2 / (1 + rate),
	}
	for row := range c.end {
		c.end[row] = rng.ExpFloat64() / rate
	}
	return c
}

// observedCourse follows the data: each stratum's Breslow hazard, a censored row's own time, and for a
// row with an event a censoring time drawn from those that came later (Davison and Hinkley 1997).
func observedCourse(rng *rand.Rand, rows *frame.Frame, s spells, risk []float64) course {
	strata := map[int32][]int{}
	var everyone []int
	var eventTimes []float64
	for row := range rows.Len {
		var stratum int32
		if rows.Strata != nil {
			stratum = rows.Strata.Codes[row]
		}
		strata[stratum], everyone = append(strata[stratum], row), append(everyone, row)
		if s.event[row] {
			eventTimes = append(eventTimes, s.stop[row])
		}
	}
	slices.Sort(eventTimes)
	c := course{baseline: make([]hazard, rows.Len), end: slices.Clone(s.stop), midway: eventTimes[len(eventTimes)/2]}
	for _, members := range strata {
		baseline := s.breslow(members, risk, true)
		for _, row := range members {
			c.baseline[row] = baseline
		}
	}
	censoring, last := s.breslow(everyone, slices.Repeat([]float64{1}, rows.Len), false), floats.Max(s.stop)
	for row, event := range s.event {
		if event {
			c.end[row] = min(censoring.after(s.stop[row], rng.ExpFloat64()), last)
		}
	}
	return c
}

// survivalTimes draws the columns of Surv(). The shift is added to the log hazard.
func (t *Truth) survivalTimes(rng *rand.Rand, fit model.Survival, shift []float64) ([]*table.Column, error) {
	change, err := t.term(ChangingHazard)
	if err != nil {
		return nil, err
	}
	rows, eta := t.Fit.Frame(), fit.LinearPredictor()
	risk, centre := make([]float64, rows.Len), stat.Mean(eta, nil)
	for row := range risk {
		risk[row] = math.Exp(eta[row] - centre)
	}
	observed := readSpells(rows)
	var c course
	if t.Generated {
		c = t.generatedCourse(rng, rows.Len)
	} else {
		c = observedCourse(rng, rows, observed, risk)
	}
	stop, status := make([]float64, rows.Len), make([]float64, rows.Len)
	for row, start := range observed.start {
		relative := risk[row] * math.Exp(shift[row])
		time := c.eventTime(row, start, rng.ExpFloat64(), relative*math.Exp(-change[row]/2), relative*math.Exp(change[row]/2))
		if stop[row] = min(time, c.end[row]); time <= c.end[row] {
			status[row] = 1
		}
		if step := t.FollowUp.TimeStep; step > 0 {
			stop[row] = math.Ceil(stop[row]/step) * step
		}
	}
	return survivalColumns(rows, stop, status), nil
}

// eventTime is when a row's cumulative hazard reaches an amount, at one relative risk up to midway and another after.
func (c *course) eventTime(row int, start, amount, early, late float64) float64 {
	h := c.baseline[row]
	if start < c.midway {
		spent := early * (h.at(c.midway) - h.at(start))
		if amount <= spent {
			return h.after(start, amount/early)
		}
		start, amount = c.midway, amount-spent
	}
	return h.after(start, amount/late)
}
