package frame

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// Surv names the columns of Surv(stop), Surv(stop, status) or Surv(start, stop, status). Those not given are nil.
func (f *Frame) Surv() (start, stop, status *table.Column) {
	switch r := f.Response; len(r) {
	case 1:
		return nil, r[0], nil
	case 2:
		return nil, r[0], r[1]
	default:
		return r[0], r[1], r[2]
	}
}

// EventCode is the value that marks an event in Surv's status: 1, or 2 where it is coded 1 and 2.
func EventCode(status []float64) float64 {
	if !slices.Contains(status, 0) && slices.Contains(status, 2) {
		return 2
	}
	return 1
}

// CheckTimes refuses a column of Surv() that is not a duration.
func (f *Frame) CheckTimes(column *table.Column) error {
	at, name := f.ResponseName.Pos, f.ResponseName.Value
	switch column.Kind {
	case table.Number:
	case table.Date:
		return source.Errorf(at, "%s: the time %s is a date; subtract the date of entry to get a duration", name, column.Name)
	default:
		return source.Errorf(at, "%s: the time %s must be a number, but is %s", name, column.Name, column.Kind)
	}
	for row, time := range column.Values {
		if time < 0 {
			return source.Errorf(at, "%s: the time %s is negative (%s) in row %d", name, column.Name, column.Format(row),
				f.Number(row))
		}
	}
	return nil
}

// Events reads a logical status, or one coded 0/1, or 1/2 where 2 is the event.
func (f *Frame) Events(column *table.Column) ([]bool, error) {
	at, name := f.ResponseName.Pos, f.ResponseName.Value
	if column.Kind != table.Number && column.Kind != table.Logical {
		return nil, source.Errorf(at,
			"%s: the status must be 0/1, 1/2 or logical, but %s is %s; write %s == \"…\" with the value that marks an event",
			name, column.Name, column.Kind, column.Name)
	}
	code := EventCode(column.Values)
	event := make([]bool, len(column.Values))
	for row, status := range column.Values {
		if event[row] = status == code; !event[row] && status != code-1 {
			return nil, source.Errorf(at,
				"%s: the status must be 0/1, 1/2 or logical, but %s is %s in row %d; write %s == %s if that marks an event",
				name, column.Name, column.Format(row), f.Number(row), column.Name, column.Format(row))
		}
	}
	return event, nil
}

// addResponse evaluates the response. An interval's times may be missing or infinite where it is open, so a row
// is complete where it has the times that it needs.
func (b *builder) addResponse() []*input {
	p := b.plan
	if p.Censoring != formula.IntervalEnds && p.Censoring != formula.IntervalCodes {
		return b.addAll(p.Response, asResponse)
	}
	if p.Censoring == formula.IntervalCodes {
		const interval = 3
		time, end, code := b.add(p.Response[0], asResponse), b.add(p.Response[1], asLimit), b.add(p.Response[2], asResponse)
		if end != nil && code != nil && !code.isFactor() {
			b.requireWhere(end, func(row int) bool { return code.values()[row] == interval })
		}
		return []*input{time, end, code}
	}
	lower, upper := b.add(p.Response[0], asLimit), b.add(p.Response[1], asLimit)
	if lower != nil && upper != nil {
		b.requireWhere(upper, func(row int) bool { return math.IsNaN(lower.values()[row]) })
	}
	return []*input{lower, upper}
}

// requireWhere leaves out the rows that need a limit and lack it.
func (b *builder) requireWhere(limit *input, needed func(row int) bool) {
	marks := make([]float64, b.Data.Len)
	for row, value := range limit.values() {
		if math.IsNaN(value) && needed(row) {
			marks[row] = math.NaN()
		}
	}
	b.inputs = append(b.inputs, &input{expr: limit.expr, role: asRemoved, columns: []*table.Column{{Values: marks}}})
}
