package chart

import (
	"math"

	"github.com/gofreport/gofreport/result"
)

// packed holds many lines at two characters a point. Simulated paths are most of a report's numbers,
// and are only looked at, so 4,095 heights are enough.
type packed struct {
	Low   float64  `json:"low"` // on a log axis, its logarithm
	Step  float64  `json:"step"`
	Lines []string `json:"lines"`
}

const (
	digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
	gap    = len(digits)*len(digits) - 1 // the code of a missing point
)

func pack(paths []result.Numbers, axis result.Axis) *packed {
	e := newExtent(axis)
	for _, path := range paths {
		e.add(path...)
	}
	if e.empty() {
		e.add(1)
	}
	scaled := func(y float64) float64 {
		if axis.Scale == result.ScaleLog {
			return math.Log(y)
		}
		return y
	}
	const steps = float64(gap - 1)
	p := &packed{Low: scaled(e.low), Step: scaled(e.high)/steps - scaled(e.low)/steps}
	var line []byte
	for _, path := range paths {
		line = line[:0]
		for _, y := range path {
			code := 0
			if !onScale(y, axis) {
				code = gap
			} else if p.Step > 0 {
				code = int(min((scaled(y)-p.Low)/p.Step+0.5, steps))
			}
			line = append(line, digits[code/len(digits)], digits[code%len(digits)])
		}
		p.Lines = append(p.Lines, string(line))
	}
	return p
}
