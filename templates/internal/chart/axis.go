package chart

import (
	"math"
	"slices"

	"github.com/gofreport/gofreport/result"
)

// extent is the range of the values that an axis can show.
type extent struct {
	axis      result.Axis
	low, high float64
	tight     bool // no margin
	fromZero  bool // bars stand on 0
}

func newExtent(axis result.Axis) *extent {
	return &extent{axis: axis, low: math.Inf(1), high: math.Inf(-1)}
}

func onScale(value float64, axis result.Axis) bool {
	return value-value == 0 && (value > 0 || axis.Scale != result.ScaleLog)
}

func (e *extent) empty() bool { return e.low > e.high }

func (e *extent) add(values ...float64) {
	for _, value := range values {
		if (value < e.low || value > e.high) && onScale(value, e.axis) {
			e.low, e.high = min(e.low, value), max(e.high, value)
		}
	}
}

// addCells leaves room for half a bar or cell at each end.
func (e *extent) addCells(centres []float64) {
	sorted := slices.DeleteFunc(slices.Clone(centres), func(value float64) bool { return !onScale(value, e.axis) })
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	e.add(sorted...)
	if last := len(sorted) - 1; last > 0 && e.axis.Scale != result.ScaleLog {
		e.add(sorted[0]-(sorted[1]-sorted[0])/2, sorted[last]+(sorted[last]-sorted[last-1])/2)
	}
}

// horizontal reports whether bars and whiskers run along x, as in a forest plot.
func horizontal(c *result.Chart) bool { return len(c.Y.Categories) > 0 && len(c.X.Categories) == 0 }

func extents(c *result.Chart) (x, y *extent) {
	x, y = newExtent(c.X), newExtent(c.Y)
	if c.Diagram != nil {
		x.add(0, 1)
		y.add(0, 1)
		x.tight, y.tight = true, true
		return x, y
	}
	if s := c.Surface; s != nil {
		x.addCells(s.X)
		y.addCells(s.Y)
		x.tight, y.tight = true, true
	}
	length := y
	if horizontal(c) {
		length = x
	}
	for i := range c.Series {
		s := &c.Series[i]
		x.add(s.X...)
		y.add(s.Y...)
		length.add(s.Low...)
		length.add(s.High...)
		for _, path := range s.Paths {
			y.add(path...)
		}
		if s.Mark == result.MarkBars {
			if !horizontal(c) {
				x.addCells(s.X)
			}
			if len(s.Low) == 0 {
				length.add(0)
				length.fromZero = true
			}
		}
	}
	for _, guide := range c.Guides {
		if guide.Vertical {
			x.add(float64(guide.At))
		} else {
			y.add(float64(guide.At))
		}
	}
	return x, y
}

// axis is a scale with its ends. Categories and dates lie on a linear scale, so that a mark can sit
// between two of them.
type axis struct {
	kind      string
	low, high float64
}

func newAxis(a result.Axis, e *extent) axis {
	if n := len(a.Categories); n > 0 {
		return axis{"category", -0.5, float64(n) - 0.5}
	}
	if e.empty() {
		e.add(1)
	}
	switch a.Scale {
	case result.ScaleLog:
		low, high := e.padded(math.Log(e.low), math.Log(e.high))
		return axis{"log", max(math.Exp(low), math.SmallestNonzeroFloat64), min(math.Exp(high), math.MaxFloat64)}
	case result.ScaleDate:
		if e.low == e.high {
			e.add(e.low-1, e.high+1)
		}
		low, high := e.padded(e.low, e.high)
		return axis{"time", low, high}
	}
	low, high := e.padded(e.low, e.high)
	if e.fromZero && e.low == 0 {
		low = 0
	}
	return axis{"value", low, high}
}

func (e *extent) padded(low, high float64) (float64, float64) {
	margin := 0.04*high - 0.04*low
	switch {
	case margin <= 1e-14*math.Abs(high) && high == 0:
		margin = 1
	case margin <= 1e-14*math.Abs(high):
		margin = math.Abs(high) / 10
	case e.tight:
		margin = 0
	}
	return max(low-margin, -math.MaxFloat64), min(high+margin, math.MaxFloat64)
}

// leastStep keeps the ticks of x whole where it counts something.
func leastStep(c *result.Chart) float64 {
	for i := range c.Series {
		if slices.ContainsFunc(c.Series[i].X, func(x float64) bool { return x != math.Trunc(x) }) {
			return 0
		}
	}
	return float64(min(len(c.Series), 1))
}
