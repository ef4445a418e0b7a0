package hazards

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gofreport/gofreport/internal/model"
	"github.com/gofreport/gofreport/internal/numeric/cusum"
)

// effect is a coefficient with the test of its score process.
type effect struct {
	model.HazardEffect
	index  int // in scores
	scores model.ScoreProcesses
	test   *cusum.Result
	fit    model.Fit
}

// turningPoint is a round time at or just after that at which the score process is farthest from 0.
func (e effect) turningPoint() float64 {
	edges, path := e.test.Edges, e.test.Path
	last, peak := len(edges)-1, 0
	if last == 0 {
		return edges[0]
	}
	// A frozen model's path need not end at 0: its steady drift is no turn.
	away := func(bin int) float64 { return math.Abs(path[bin] - path[last]*float64(bin+1)/float64(last+1)) }
	for bin := range last {
		if away(bin) > away(peak) {
			peak = bin
		}
	}
	return roundest(edges[peak], edges[min(peak+1+last/50, last)])
}

// roundest is the positive number in [from, to) with the fewest digits.
func roundest(from, to float64) float64 {
	for exponent := int(math.Floor(math.Log10(to))); exponent > -300; exponent-- {
		digits := max(1, math.Ceil(from/math.Pow10(exponent)-1e-9))
		if round, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", digits, exponent), 64); round < to {
			return round
		}
	}
	return from
}
