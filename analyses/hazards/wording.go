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
)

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
			fmt.Sprintf("Until the model's owner refits it, the risks of subjects who differ in %s are misjudged, in one "+
				"way before time %s and in another after it. Check them with calibration at the horizon that you use.",
				e.Name, timeText(at))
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
	return summary, fmt.Sprintf("Let it change: give the model time_varying: %s. For a factor whose effect is "+
		"of no interest, use strata().", timeVarying(e.HazardEffect, at))
}

// timeVarying is the value of the key time_varying that lets an effect change at one more time.
func timeVarying(e model.HazardEffect, at float64) string {
	var times []string
	for _, time := range slices.Compact(slices.Sorted(slices.Values(append([]float64{at}, e.Changes...)))) {
		times = append(times, timeText(time))
	}
	return fmt.Sprintf("{%s: [%s]}", yamlKey(e.Term), strings.Join(times, ", "))
}

func timeText(time float64) string { return strconv.FormatFloat(time, 'f', -1, 64) }

// yamlKey quotes a term where YAML would not read it as one plain key.
func yamlKey(term string) string {
	if strings.ContainsAny(term, ",:[]{}#&*!|>'\"%@`") {
		return strconv.Quote(term)
	}
	return term
}
