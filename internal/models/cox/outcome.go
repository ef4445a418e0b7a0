package cox

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/content"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// tieTolerance is survival's: times this close, absolutely or as a share of the mean time, are tied.
const tieTolerance = 0x1p-26

// fromOrigin is the entry of a row that is at risk from the very start.
const fromOrigin = -1

// outcome is the response, with each time replaced by its index in times.
type outcome struct {
	times       []float64 // distinct and ascending
	entry, exit []int32   // by row
	event       []bool
	events      int
}

func readOutcome(rows *frame.Frame) (*outcome, error) {
	at, columns := rows.ResponseName.Pos, rows.Response
	if rows.ResponseCall != "Surv" || len(columns) == 0 || len(columns) > 3 {
		return nil, source.Errorf(at, "a Cox model's response is Surv(time, event) or Surv(start, stop, event)")
	}
	o := &outcome{}
	var problems source.Problems
	if last := len(columns) - 1; last == 0 {
		o.event = slices.Repeat([]bool{true}, rows.Len)
	} else {
		var err error
		o.event, err = rows.Events(columns[last])
		problems.Add(at, err)
		columns = columns[:last]
	}
	for _, column := range columns {
		problems.Add(at, rows.CheckTimes(column))
	}
	if len(problems) > 0 {
		return nil, problems.Err()
	}
	for _, event := range o.event {
		if event {
			o.events++
		}
	}
	if o.events == 0 {
		return nil, source.Errorf(at, "%s has no events in %s, so there is nothing to fit; check which value marks an event",
			rows.ResponseName.Value, content.Plural(rows.Len, "row"))
	}
	if len(columns) == 1 {
		o.exit, o.times = rankTimes(columns[0].Values)
		o.entry = slices.Repeat([]int32{fromOrigin}, rows.Len)
		return o, nil
	}
	var both []int32
	both, o.times = rankTimes(slices.Concat(columns[0].Values, columns[1].Values))
	o.entry, o.exit = both[:rows.Len], both[rows.Len:]
	for row, entry := range o.entry {
		if entry >= o.exit[row] {
			return nil, source.Errorf(at, "%s: row %d stops at %s, which is not after its start at %s",
				rows.ResponseName.Value, rows.Number(row), columns[1].Format(row), columns[0].Format(row))
		}
	}
	return o, nil
}

// rankTimes is rank with each run of times that differ only by rounding merged into its first.
func rankTimes(values []float64) (ranks []int32, times []float64) {
	ranks, distinct := rank(values)
	mean := 0.0
	for _, time := range distinct {
		mean += time / float64(len(distinct))
	}
	tolerance := tieTolerance * max(1, mean)
	merged := make([]int32, len(distinct))
	times = make([]float64, 0, len(distinct))
	previous := math.Inf(-1)
	for k, time := range distinct {
		if time-previous > tolerance {
			times = append(times, time)
		}
		merged[k], previous = int32(len(times)-1), time
	}
	for i, k := range ranks {
		ranks[i] = merged[k]
	}
	return ranks, times
}
