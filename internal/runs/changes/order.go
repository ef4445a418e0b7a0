package changes

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gofreport/gofreport/result"
)

// comparableRuns leaves out the runs of another selection, whose verdicts were adjusted for other tests. A partial run
// with no earlier one like it is set beside the whole ones.
func comparableRuns(current *result.Result, earlier []*result.Result) []*result.Result {
	kept := slices.DeleteFunc(slices.Clone(earlier), func(r *result.Result) bool {
		return len(r.Spec.Only) > 0 && !slices.Equal(r.Spec.Only, current.Spec.Only)
	})
	if len(kept) == 0 {
		return earlier
	}
	return kept
}

// period is the value of the parameter that orders the history.
func period(r, current *result.Result) string { return r.Spec.Params[current.Spec.HistoryOrder] }

// inOrder gives the runs of the timeline, of which the current one is the last. Where a parameter orders the history,
// each of its values has its latest run, and later values are left out.
func inOrder(current *result.Result, earlier []*result.Result) []*result.Result {
	if current.Spec.HistoryOrder == "" {
		return append(slices.Clone(earlier), current)
	}
	latest := map[string]*result.Result{}
	for _, r := range earlier {
		value := period(r, current)
		if value != "" && comparePeriods(value, period(current, current)) < 0 &&
			(latest[value] == nil || len(r.Spec.Only) <= len(latest[value].Spec.Only)) {
			latest[value] = r
		}
	}
	var runs []*result.Result
	for _, value := range slices.SortedFunc(maps.Keys(latest), comparePeriods) {
		runs = append(runs, latest[value])
	}
	return append(runs, current)
}

// baseline is the run to compare with: the last one with the same parameters and selection, so that an old month that
// is run again meets its own earlier run. A run with new parameters meets the period before it. It is nil where there
// is none.
func baseline(current *result.Result, earlier, ordered []*result.Result) *result.Result {
	if again := lastLike(current.Spec.Params, current, earlier); again != nil {
		return again
	}
	if current.Spec.HistoryOrder != "" {
		if len(ordered) == 1 {
			return nil
		}
		return ordered[len(ordered)-2]
	}
	// Without a stated order, the period before is the one that was first run most recently.
	for k, r := range slices.Backward(earlier) {
		if lastLike(r.Spec.Params, current, earlier[:k]) == nil {
			return lastLike(r.Spec.Params, current, earlier)
		}
	}
	return nil
}

// lastLike finds the last run with some parameters, and prefers one with the current selection.
func lastLike(params map[string]string, current *result.Result, runs []*result.Result) *result.Result {
	var anySelection *result.Result
	for _, r := range slices.Backward(runs) {
		if maps.Equal(r.Spec.Params, params) {
			if anySelection = cmp.Or(anySelection, r); slices.Equal(r.Spec.Only, current.Spec.Only) {
				return r
			}
		}
	}
	return anySelection
}

// streaks says since when each finding has had its verdict or a worse one. A run that left it out does not end that.
func (t *timeline) streaks() (streaks []result.Streak) {
	for _, c := range t.current.Checks {
		if severity(c.Verdict) == 0 {
			continue
		}
		streak := result.Streak{Check: c.Name, Verdict: found(&c)}
		for at, earlier := range slices.Backward(t.checks[c.Name]) {
			if earlier == nil && len(t.runs[at].Spec.Only) > 0 {
				continue
			}
			if earlier == nil || severity(found(earlier)) < severity(streak.Verdict) {
				break
			}
			streak.Since, streak.Runs = t.runName(at), streak.Runs+1
		}
		streaks = append(streaks, streak)
	}
	return streaks
}

var digits = regexp.MustCompile(`\d+`)

// comparePeriods orders numbers by size, and texts with their digits read as numbers, so that 2026-9 is before 2026-10.
func comparePeriods(a, b string) int {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	if errA == nil && errB == nil {
		return cmp.Or(cmp.Compare(x, y), strings.Compare(a, b))
	}
	pad := func(number string) string { return strings.Repeat("0", max(0, 20-len(number))) + number }
	return cmp.Or(strings.Compare(digits.ReplaceAllStringFunc(a, pad), digits.ReplaceAllStringFunc(b, pad)),
		strings.Compare(a, b))
}
