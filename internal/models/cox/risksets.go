package cox

import (
	"math/bits"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/numeric/kernel"
)

// riskSets holds the risk sets by block and time, and their members: the intervals that are in at least
// one. Members are in the order of their last set, and a member's event, if it has one, is in that set.
type riskSets struct {
	efron bool
	tied  bool // some set takes more than one step

	// By member, which is in the sets first … last.
	interval, row, first, last []int32
	event                      []bool
	weight                     []float64

	// By set.
	time        []int32 // index in outcome.times
	eventCount  []int32
	eventWeight []float64
	leaving     []int32 // members leaving[k] … leaving[k+1]−1 have k as their last set

	blocks    []block
	withEvent []int32   // members with an event
	early     []int32   // members that are in their block's first set
	late      [][]int32 // the others, by bits.Len(first ^ last)
}

// block is the sets [lo, hi) of one of the intervals' blocks.
type block struct{ id, lo, hi int }

// noRow asks for no row to be left out.
const noRow = -1

func (m *prepared) riskSets(without int) *riskSets {
	s := m.intervals
	order := table.Sequence[int32](len(s.row))
	if without != noRow {
		order = slices.DeleteFunc(order, func(i int32) bool { return int(s.row[i]) == without })
	}
	byBlock := groupBy(groupBy(order, s.exit, len(m.outcome.times)).items, s.block, s.blocks)
	n, events := len(order), m.outcome.events
	r := &riskSets{
		efron:    m.efron,
		interval: make([]int32, 0, n), row: make([]int32, 0, n), first: make([]int32, 0, n), last: make([]int32, 0, n),
		event: make([]bool, 0, n), weight: make([]float64, 0, n), early: make([]int32, 0, n),
		time: make([]int32, 0, events), eventCount: make([]int32, 0, events), withEvent: make([]int32, 0, events),
	}
	for id := range s.blocks {
		r.addBlock(id, byBlock.of(id), s, m.rows.Weights)
	}
	r.eventWeight, r.leaving = make([]float64, len(r.time)), make([]int32, len(r.time)+1)
	for i, k := range r.last {
		r.leaving[k+1] = int32(i + 1)
		if r.event[i] {
			r.eventWeight[k] += r.weight[i]
			r.withEvent = append(r.withEvent, int32(i))
		}
	}
	r.tied = r.efron && len(r.withEvent) > len(r.time)
	return r
}

// addBlock adds the sets and members of one block, whose intervals are in the order of their exits.
func (r *riskSets) addBlock(id int, ordered []int32, s *intervals, weights []float64) {
	lo := len(r.time)
	for _, i := range ordered {
		if !s.event[i] {
			continue
		}
		if len(r.time) == lo || r.time[len(r.time)-1] != s.exit[i] {
			r.time, r.eventCount = append(r.time, s.exit[i]), append(r.eventCount, 0)
		}
		r.eventCount[len(r.eventCount)-1]++
	}
	hi := len(r.time)
	if hi == lo {
		return
	}
	r.blocks = append(r.blocks, block{id, lo, hi})
	last := lo - 1
	for _, i := range ordered {
		for last+1 < hi && r.time[last+1] <= s.exit[i] {
			last++
		}
		first := lo
		if s.entry[i] >= r.time[lo] {
			before, _ := slices.BinarySearch(r.time[lo:hi], s.entry[i]+1)
			first += before
		}
		if first > last {
			continue
		}
		if member := int32(len(r.interval)); first == lo {
			r.early = append(r.early, member)
		} else {
			level := bits.Len(uint(first ^ last))
			for len(r.late) <= level {
				r.late = append(r.late, nil)
			}
			r.late[level] = append(r.late[level], member)
		}
		weight := 1.0
		if weights != nil {
			weight = weights[s.row[i]]
		}
		r.interval, r.row, r.event, r.weight = append(r.interval, i), append(r.row, s.row[i]), append(r.event, s.event[i]),
			append(r.weight, weight)
		r.first, r.last = append(r.first, int32(first)), append(r.last, int32(last))
	}
}

// members gives the range of the members whose last set is in [lo, hi).
func (r *riskSets) members(lo, hi int) (from, to int) { return int(r.leaving[lo]), int(r.leaving[hi]) }

// steps counts the steps that a set's events take.
func (r *riskSets) steps(k int) int {
	if r.efron {
		return int(r.eventCount[k])
	}
	return 1
}

// lateByFirst groups the members that enter late by their first set.
func (r *riskSets) lateByFirst() groups {
	return groupBy(slices.Concat(r.late...), r.first, len(r.time))
}

// The two sums below never subtract, so that a small risk set keeps its digits after members of a far
// greater risk have come and gone. A late member's sets lie on both sides of a multiple of 2^(level−1):
// they are the end of one run of that length and the start of the next, and running sums serve both.

// sumAtRisk sums v over each set's members.
func (r *riskSets) sumAtRisk(v []float64) []float64 {
	sums := make([]float64, len(r.time))
	for _, i := range r.early {
		sums[r.last[i]] += v[i]
	}
	for _, b := range r.blocks {
		sumBackward(sums[b.lo:b.hi])
	}
	var runs []float64
	for level, members := range r.late {
		if len(members) == 0 {
			continue
		}
		runs = append(runs[:0], make([]float64, len(sums))...)
		for _, i := range members {
			runs[r.first[i]] += v[i]
			if level > 0 {
				runs[r.last[i]] += v[i]
			}
		}
		sumRuns(runs, level, sumForward, sumBackward)
		kernel.Axpy(1, runs, sums)
	}
	return sums
}

// sumOverSets sums h over each member's sets, and takes discount, which may be nil, from the last set of a member
// with an event.
func (r *riskSets) sumOverSets(h, discount []float64) []float64 {
	sums, runs := make([]float64, len(r.interval)), slices.Clone(h)
	for _, b := range r.blocks {
		sumForward(runs[b.lo:b.hi])
	}
	for _, i := range r.early {
		sums[i] = runs[r.last[i]]
	}
	for level, members := range r.late {
		if len(members) == 0 {
			continue
		}
		copy(runs, h)
		sumRuns(runs, level, sumBackward, sumForward)
		for _, i := range members {
			if sums[i] = runs[r.first[i]]; level > 0 {
				sums[i] += runs[r.last[i]]
			}
		}
	}
	if discount != nil {
		for _, i := range r.withEvent {
			sums[i] -= discount[r.last[i]]
		}
	}
	return sums
}

// sumEvents sums v over the members whose event is in each set.
func (r *riskSets) sumEvents(v []float64) []float64 {
	sums := make([]float64, len(r.time))
	for _, i := range r.withEvent {
		sums[r.last[i]] += v[i]
	}
	return sums
}

// sumRuns applies left and right in turn to the runs of length 2^(level−1).
func sumRuns(values []float64, level int, left, right func([]float64)) {
	if level <= 1 {
		return
	}
	for run := range slices.Chunk(values, 1<<(level-1)) {
		left(run)
		left, right = right, left
	}
}

func sumForward(values []float64) {
	sum := 0.0
	for k, value := range values {
		sum += value
		values[k] = sum
	}
}

func sumBackward(values []float64) {
	sum := 0.0
	for k := len(values) - 1; k >= 0; k-- {
		sum += values[k]
		values[k] = sum
	}
}
