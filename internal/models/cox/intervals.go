package cox

import (
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula/design"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/keys"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// mostChanges bounds the times of change in one model, since each may copy every row.
const mostChanges = 50

// intervals are the rows, cut at each time at which an effect changes. A row's intervals are consecutive.
type intervals struct {
	row, block, entry, exit []int32
	event                   []bool
	periods, blocks         int // block = stratum·periods + period

	X      *design.Matrix
	names  []string // of X's columns
	origin []int    // their columns in the frame
	// changes maps a column of the frame to the times at which its effect changes.
	changes map[int][]float64
}

// checkChanges finds what is wrong with "time_varying" whatever the data.
func checkChanges(stated keys.Map[[]keys.Placed[float64]]) error {
	var problems source.Problems
	distinct := map[float64]bool{}
	for _, term := range stated {
		if len(term.Value) == 0 {
			problems.Addf(term.Name.Pos, "give at least one time at which the effect of %s changes", term.Name.Value)
		}
		previous := 0.0
		for _, time := range term.Value {
			if !(time.Value > previous) {
				problems.Addf(time.Pos, "the times at which an effect changes must be above 0 and rising, but %v is not above %v",
					time.Value, previous)
			}
			previous, distinct[time.Value] = time.Value, true
		}
	}
	if len(distinct) > mostChanges {
		problems.Addf(stated[0].Name.Pos, `"time_varying" has %d different times; the most is %d`, len(distinct), mostChanges)
	}
	return problems.Err()
}

// findChanges maps each column of the frame whose effect changes to the times at which it does.
func findChanges(stated keys.Map[[]keys.Placed[float64]], rows *frame.Frame) (map[int][]float64, error) {
	var problems source.Problems
	changes, seen := map[int][]float64{}, map[int]bool{}
	for _, term := range stated {
		index, err := rows.FindTerm(term.Name)
		if problems.Add(term.Name.Pos, err) {
			continue
		}
		if seen[index] {
			problems.Addf(term.Name.Pos, "the term %s is given twice", rows.Terms[index].Label)
		}
		seen[index] = true
		for _, column := range rows.Terms[index].Columns {
			for _, time := range term.Value {
				changes[column] = append(changes[column], time.Value)
			}
		}
	}
	return changes, problems.Err()
}

// split cuts the rows into intervals, and gives each changing column a copy for each of its periods.
func split(rows *frame.Frame, o *outcome, changes map[int][]float64) *intervals {
	strata, count := make([]int32, rows.Len), 1
	if rows.Strata != nil {
		strata, count = rows.Strata.Codes, len(rows.Strata.Levels)
	}
	if len(changes) == 0 {
		return &intervals{
			row: table.Sequence[int32](rows.Len), block: strata, entry: o.entry, exit: o.exit, event: o.event,
			periods: 1, blocks: count, X: rows.X, names: rows.Names, origin: table.Sequence[int](rows.X.Cols),
		}
	}
	ends := []float64{math.Inf(1)}
	for _, times := range changes {
		ends = append(ends, times...)
	}
	slices.Sort(ends)
	ends = slices.Compact(ends)
	bounds := []int32{fromOrigin} // period m is (bounds[m], bounds[m+1]]
	for _, end := range ends {
		beyond := sort.Search(len(o.times), func(k int) bool { return o.times[k] > end*(1+tieTolerance) })
		bounds = append(bounds, int32(beyond-1))
	}
	s := &intervals{periods: len(ends), blocks: count * len(ends), changes: changes}
	for row := range rows.Len {
		for period := range ends {
			if entry, exit := max(o.entry[row], bounds[period]), min(o.exit[row], bounds[period+1]); entry < exit {
				s.row, s.block = append(s.row, int32(row)), append(s.block, strata[row]*int32(s.periods)+int32(period))
				s.entry, s.exit = append(s.entry, entry), append(s.exit, exit)
				s.event = append(s.event, o.event[row] && exit == o.exit[row])
			}
		}
	}
	s.expand(rows, ends)
	return s
}

// expand sets the intervals' columns, with a changing column's periods in its place.
func (s *intervals) expand(rows *frame.Frame, ends []float64) {
	X := rows.X.Take(s.row)
	var order []int
	for j, name := range rows.Names {
		if s.changes[j] == nil {
			order, s.names, s.origin = append(order, j), append(s.names, name), append(s.origin, j)
			continue
		}
		whole, from := table.Take(rows.X.Column(j), s.row), 0.0
		for _, to := range slices.Concat(s.changes[j], []float64{math.Inf(1)}) {
			part := make([]float64, len(whole))
			for i, block := range s.block {
				if end := ends[int(block)%s.periods]; from < end && end <= to {
					part[i] = whole[i]
				}
			}
			order, s.names, s.origin = append(order, X.Cols), append(s.names, name+":"+periodName(from, to)), append(s.origin, j)
			X, from = X.Append(design.Dense(X.Rows, part)), to
		}
	}
	s.X = X.Select(order)
}

func periodName(from, to float64) string {
	text := func(time float64) string { return strconv.FormatFloat(time, 'f', -1, 64) }
	switch {
	case from == 0:
		return "t<=" + text(to)
	case math.IsInf(to, 1):
		return "t>" + text(from)
	}
	return text(from) + "<t<=" + text(to)
}

// byInterval spreads values by row over the intervals. Nil stays nil.
func (s *intervals) byInterval(values []float64) []float64 {
	if s.periods == 1 {
		return values
	}
	return table.Take(values, s.row)
}
