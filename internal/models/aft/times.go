package aft

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/internal/formula"
	"github.com/gofreport/gofreport/internal/formula/frame"
	"github.com/gofreport/gofreport/internal/specfile/source"
)

// times are the intervals (lower, upper] in which the rows' times lie. An open end is 0 or +∞.
type times struct {
	lower, upper       []float64
	logLower, logUpper []float64
	events             int // rows that are not right-censored
}

func (t *times) exact(row int) bool    { return t.lower[row] == t.upper[row] }
func (t *times) hasEvent(row int) bool { return !math.IsInf(t.upper[row], 1) }

// logTime is one value that stands for a row: its time, its one limit, or the middle of its interval. It is −∞
// where the row has no limit.
func (t *times) logTime(row int) float64 {
	switch {
	case !t.hasEvent(row):
		return t.logLower[row]
	case t.lower[row] == 0:
		return t.logUpper[row]
	}
	return (t.logLower[row] + t.logUpper[row]) / 2
}

// The status codes of Surv(type = "interval").
const (
	rightCensored = iota
	exactTime
	leftCensored
	intervalCensored
)

func readTimes(rows *frame.Frame) (*times, error) {
	name := rows.ResponseName
	switch {
	case rows.ResponseCall != "Surv":
		return nil, source.Errorf(name.Pos, needsSurv)
	case rows.Censoring == formula.RightCensored && len(rows.Response) == 3:
		return nil, source.Errorf(name.Pos, noLateEntry)
	}
	first := rows.Response[0]
	if err := rows.CheckTimes(first); err != nil {
		return nil, err
	}
	t := &times{lower: slices.Clone(first.Values), upper: slices.Clone(first.Values)}
	var err error
	switch {
	case rows.Censoring == formula.IntervalEnds:
		err = t.readEnds(rows)
	case rows.Censoring == formula.IntervalCodes:
		err = t.readCodes(rows)
	case len(rows.Response) == 2:
		err = t.readStatus(rows)
	}
	if err != nil {
		return nil, err
	}
	return t, t.finish(rows)
}

func (t *times) readStatus(rows *frame.Frame) error {
	events, err := rows.Events(rows.Response[1])
	for row, event := range events {
		switch {
		case event:
		case rows.Censoring == formula.LeftCensored:
			t.lower[row] = 0
		default:
			t.upper[row] = math.Inf(1)
		}
	}
	return err
}

func (t *times) readEnds(rows *frame.Frame) error {
	for row, upper := range rows.Response[1].Values {
		if t.upper[row] = upper; math.IsNaN(upper) {
			t.upper[row] = math.Inf(1)
		}
		if math.IsNaN(t.lower[row]) || math.IsInf(t.lower[row], -1) {
			t.lower[row] = 0
		}
	}
	return rows.CheckTimes(rows.Response[1])
}

func (t *times) readCodes(rows *frame.Frame) error {
	codes := rows.Response[2]
	for row := range rows.Len {
		code := math.NaN()
		if codes.Values != nil {
			code = codes.Values[row]
		}
		switch code {
		case rightCensored:
			t.upper[row] = math.Inf(1)
		case exactTime:
		case leftCensored:
			t.lower[row] = 0
		case intervalCensored:
			t.upper[row] = rows.Response[1].Values[row]
		default:
			return source.Errorf(rows.ResponseName.Pos, wrongCode, codes.Name, codes.Format(row), rows.Number(row))
		}
	}
	return nil
}

// finish checks the intervals, and takes their logarithms.
func (t *times) finish(rows *frame.Frame) error {
	name := rows.ResponseName
	t.logLower, t.logUpper = make([]float64, rows.Len), make([]float64, rows.Len)
	for row, lower := range t.lower {
		switch upper := t.upper[row]; {
		case lower > upper || math.IsInf(lower, 1):
			return source.Errorf(name.Pos, reversedInterval, name.Value, rows.Number(row), lower, upper)
		case upper == 0:
			return source.Errorf(name.Pos, eventAtZero, name.Value, rows.Number(row))
		case t.exact(row):
			t.logLower[row] = math.Log(lower)
			t.logUpper[row] = t.logLower[row]
		default:
			t.logLower[row], t.logUpper[row] = math.Log(lower), math.Log(upper)
		}
		if t.hasEvent(row) {
			t.events++
		}
	}
	return nil
}
