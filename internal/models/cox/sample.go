package cox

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

// Sample implements model.Sampler. It draws each time by inverting the row's cumulative hazard.
func (f *Fit) Sample(rng *rand.Rand, d model.Departure) (*table.Table, error) {
	rows, population := f.Frame(), f
	if given, ok := d.Population.(*Fit); ok {
		population = given
	}
	centre := stat.Mean(population.LinearPredictor(), nil)
	risk := f.risksAbout(centre)
	observed := readObservedTimes(rows)
	var s timeSampler
	if d.Censored != nil {
		s = exponentialSampler(rng, rows.Len, *d.Censored)
	} else {
		if s = observed.sampler(rng, rows.Strata, risk); population != f {
			s.shareBaseline(rows, population, centre)
		}
	}
	stop, status, shift := make([]float64, rows.Len), make([]float64, rows.Len), d.Shifts(rows.Len)
	for row, start := range observed.start {
		relative, change := risk[row]*math.Exp(shift[row]), 1.0
		if d.HazardChange != nil {
			change = math.Exp(d.HazardChange[row] / 2)
		}
		time := s.eventTime(row, start, rng.ExpFloat64(), relative/change, relative*change)
		if stop[row] = min(time, s.censoring[row]); time <= s.censoring[row] {
			status[row] = 1
		}
		if d.TimeStep > 0 {
			stop[row] = math.Ceil(stop[row]/d.TimeStep) * d.TimeStep
		}
	}
	data := *rows.Data
	data.Simulated = model.SurvivalResponse(rows, stop, status)
	return &data, nil
}

// risksAbout gives each row's hazard relative to that at a linear predictor.
func (f *Fit) risksAbout(centre float64) []float64 {
	risk := slices.Clone(f.LinearPredictor())
	for row, eta := range risk {
		risk[row] = math.Exp(eta - centre)
	}
	return risk
}

// shareBaseline gives the rows the baseline hazards of another data set, in the strata that it has. With a baseline
// of its own, each data set would be from another population.
func (s *timeSampler) shareBaseline(rows *frame.Frame, population *Fit, centre float64) {
	stratum := func(of *frame.Frame, row int) string {
		if of.Strata == nil {
			return ""
		}
		return of.Strata.Format(row)
	}
	theirs, members := population.Frame(), map[string][]int{}
	for row := range theirs.Len {
		members[stratum(theirs, row)] = append(members[stratum(theirs, row)], row)
	}
	observed, risk, baselines := readObservedTimes(theirs), population.risksAbout(centre), map[string]linearHazard{}
	for name, in := range members {
		baselines[name] = observed.breslow(in, risk, true)
	}
	for row := range s.baseline {
		if baseline, shared := baselines[stratum(rows, row)]; shared {
			s.baseline[row] = baseline
		}
	}
}

// linearHazard is a cumulative hazard that is linear between knots, and keeps its last slope beyond them.
type linearHazard struct{ times, values []float64 }

func constantHazard(rate float64) linearHazard {
	return linearHazard{[]float64{0, 1}, []float64{0, rate}}
}

func interpolate(x, y []float64, at float64) float64 {
	k := min(max(sort.SearchFloat64s(x, at), 1), len(x)-1)
	if x[k] == x[k-1] {
		return math.Inf(1)
	}
	return y[k-1] + (y[k]-y[k-1])*(at-x[k-1])/(x[k]-x[k-1])
}

func (h linearHazard) at(time float64) float64 { return interpolate(h.times, h.values, time) }

// after is the time at which the hazard has grown by an amount since start.
func (h linearHazard) after(start, amount float64) float64 {
	return interpolate(h.values, h.times, h.at(start)+amount)
}

// observedTimes are rows at risk from start to stop.
type observedTimes struct {
	start, stop []float64
	event       []bool
}

func readObservedTimes(rows *frame.Frame) observedTimes {
	start, stop, status := rows.Surv()
	o := observedTimes{make([]float64, rows.Len), stop.Values, slices.Repeat([]bool{true}, rows.Len)}
	if start != nil {
		o.start = start.Values
	}
	if status != nil {
		o.event, _ = rows.Events(status) // Prepare has checked it
	}
	return o
}

// breslow estimates the cumulative hazard of the events, or of censoring, among some rows.
func (o observedTimes) breslow(members []int, risk []float64, ofEvents bool) linearHazard {
	type change struct{ time, risk, count float64 }
	var changes []change
	for _, row := range members {
		exit := change{time: o.stop[row], risk: risk[row]}
		if o.event[row] == ofEvents {
			exit.count = 1
		}
		changes = append(changes, exit, change{time: o.start[row], risk: -risk[row]})
	}
	sort.SliceStable(changes, func(a, b int) bool { return changes[a].time > changes[b].time })
	var h linearHazard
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

// timeSampler holds each row's baseline hazard and censoring time.
type timeSampler struct {
	baseline   []linearHazard
	censoring  []float64
	changeTime float64 // the median event time, at which a hazard ratio may change
}

// exponentialSampler has a hazard of 1 at the average linear predictor, and exponential censoring.
func exponentialSampler(rng *rand.Rand, n int, censored float64) timeSampler {
	rate := censored / (1 - censored)
	s := timeSampler{slices.Repeat([]linearHazard{constantHazard(1)}, n), make([]float64, n), math.Ln2 / (1 + rate)}
	for row := range s.censoring {
		s.censoring[row] = rng.ExpFloat64() / rate
	}
	return s
}

// sampler is the conditional bootstrap of Davison and Hinkley (1997). Each stratum has its Breslow hazard.
// A censored row keeps its censoring time, and a row with an event draws one from those that came later.
func (o observedTimes) sampler(rng *rand.Rand, strata *table.Column, risk []float64) timeSampler {
	n, members := len(risk), map[int32][]int{}
	var all []int
	var eventTimes []float64
	for row := range n {
		var stratum int32
		if strata != nil {
			stratum = strata.Codes[row]
		}
		members[stratum], all = append(members[stratum], row), append(all, row)
		if o.event[row] {
			eventTimes = append(eventTimes, o.stop[row])
		}
	}
	slices.Sort(eventTimes)
	s := timeSampler{make([]linearHazard, n), slices.Clone(o.stop), eventTimes[len(eventTimes)/2]}
	for _, rows := range members {
		baseline := o.breslow(rows, risk, true)
		for _, row := range rows {
			s.baseline[row] = baseline
		}
	}
	censoring, last := o.breslow(all, slices.Repeat([]float64{1}, n), false), floats.Max(o.stop)
	for row, event := range o.event {
		if event {
			s.censoring[row] = min(censoring.after(o.stop[row], rng.ExpFloat64()), last)
		}
	}
	return s
}

// eventTime is when a row's cumulative hazard reaches an amount. Its relative risk is early before
// changeTime, and late after it.
func (s *timeSampler) eventTime(row int, start, amount, early, late float64) float64 {
	h := s.baseline[row]
	if start < s.changeTime {
		spent := early * (h.at(s.changeTime) - h.at(start))
		if amount <= spent {
			return h.after(start, amount/early)
		}
		start, amount = s.changeTime, amount-spent
	}
	return h.after(start, amount/late)
}
