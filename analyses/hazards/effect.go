package hazards

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/internal/content"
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

// describe says how the effect changes, and what to do, for the case that its test is significant.
// With refit its figures are those that the advice would give; otherwise they are one step towards them.
func (e effect) describe(ctx context.Context, refit bool) (summary, advice string) {
	at := e.turningPoint()
	before, after := e.scores.Split(e.index, at)
	if refit {
		if early, late, err := e.scores.Refit(ctx, e.index, at); err == nil {
			before, after = early, late
		}
	}
	found := fmt.Sprintf("about %s up to time %s and %s after that", content.Figure(before), timeText(at),
		content.Figure(after))
	if e.fit.Estimates().Frozen {
		given := "where the model has " + content.Figure(e.Estimate)
		if e.fit.Frame().Predicted != nil {
			given = "beyond what the predictions hold"
		}
		return fmt.Sprintf("The effect of %s is not the frozen one at all times: its log hazard ratio is %s, %s.", e.Name,
				found, given),
			"Refit the model on recent data, and check whether the effect then stays the same over time."
	}
	change := "weakens with"
	switch {
	case before*after < 0 && max(-before/after, -after/before) < 4:
		change = "reverses with"
	case math.Abs(after) > math.Abs(before):
		change = "grows with"
	}
	summary = fmt.Sprintf("The effect of %s %s time: its log hazard ratio is %s, where the model has %s.",
		e.Name, change, found, content.Figure(e.Estimate))
	var times []string
	for _, time := range slices.Compact(slices.Sorted(slices.Values(append([]float64{at}, e.Changes...)))) {
		times = append(times, timeText(time))
	}
	return summary, fmt.Sprintf("Let it change: give the model time_varying: {%s: [%s]}. For a factor whose effect is "+
		"of no interest, use strata().",
		yamlKey(e.Term), strings.Join(times, ", "))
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

func timeText(time float64) string { return strconv.FormatFloat(time, 'f', -1, 64) }

// yamlKey quotes a term where YAML would not read it as one plain key.
func yamlKey(term string) string {
	if strings.ContainsAny(term, ",:[]{}#&*!|>'\"%@`") {
		return strconv.Quote(term)
	}
	return term
}
